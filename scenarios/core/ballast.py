"""How far it is to sail empty from one place to another."""

from collections.abc import Iterable
from typing import Protocol


class Route(Protocol):
    @property
    def origin(self) -> str: ...
    @property
    def destination(self) -> str: ...
    @property
    def distance(self) -> float: ...


class BallastDistances:
    """The listed distance, the same both ways, or else that of the shortest trade between the places."""

    def __init__(self, trades: Iterable[Route], distances: Iterable[Route]) -> None:
        longest_first = sorted(trades, key=lambda trade: -trade.distance)
        self._miles = {
            frozenset((leg.origin, leg.destination)): leg.distance for leg in (*longest_first, *distances)
        }

    def between(self, origin: str, destination: str) -> float | None:
        """None where the distance is unknown, so that the leg cannot be sailed."""
        return 0.0 if origin == destination else self._miles.get(frozenset((origin, destination)))
