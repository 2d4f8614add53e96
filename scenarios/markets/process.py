"""How a market moves from year to year. Trees are grown, and paths drawn, from the same protocol."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from scenarios.markets.status import Market, Multipliers


class MarketState(NamedTuple):
    """One year's market. `memory` is whatever else its process needs in order to go on from it."""

    multipliers: Multipliers
    status: float | None = None
    memory: Any = None


Branches = Sequence[tuple[MarketState, float]]
"""Next year's markets, each with its probability, which is above 0."""


class MarketProcess(Protocol):
    """`year` counts from today, and is that of the market asked for."""

    @property
    def today(self) -> MarketState: ...

    @property
    def recombines(self) -> bool:
        """Whether markets of one status have one future, so that a tree may store them once."""

    def branches(self, now: MarketState, year: int) -> Branches:
        """What a tree shows of next year."""

    def draw(self, now: MarketState, year: int, quantile: float) -> MarketState:
        """What happens next year. A uniform `quantile` gives a sample."""


def draw_path(process: MarketProcess, quantiles: Iterable[float]) -> list[MarketState]:
    """The markets of years 1, 2, …, one for each quantile."""
    path = [process.today]
    for year, quantile in enumerate(quantiles, 1):
        path.append(process.draw(path[-1], year, quantile))
    return path[1:]


def at_status(market: Market, status: float) -> MarketState:
    return MarketState(market.multipliers(status), float(status))


@dataclass(frozen=True)
class StatusProcess:
    """The status of `[market]`. A tree has it at the midpoints of each year's equal `bins`."""

    market: Market
    status: float
    bins: Sequence[int] = ()
    _midpoints: dict[int, list[MarketState]] = field(default_factory=dict, compare=False, repr=False)
    recombines = True

    @property
    def today(self) -> MarketState:
        return at_status(self.market, self.status)

    def branches(self, now: MarketState, year: int) -> Branches:
        assert now.status is not None
        count = self.bins[year - 1]
        if count not in self._midpoints:
            self._midpoints[count] = [at_status(self.market, (index + 0.5) / count) for index in range(count)]
        odds = self.market.bin_probabilities(now.status, count).tolist()
        return [branch for branch in zip(self._midpoints[count], odds, strict=True) if branch[1] > 0]

    def draw(self, now: MarketState, year: int, quantile: float) -> MarketState:
        assert now.status is not None
        return at_status(self.market, self.market.next_status(now.status, quantile))


@dataclass(frozen=True)
class GivenPath:
    """Markets that are known beforehand, from year 0 on: a history that is replayed, or a forecast."""

    markets: Sequence[MarketState]
    recombines = False

    @classmethod
    def of_statuses(cls, market: Market, statuses: Iterable[float]) -> "GivenPath":
        return cls([at_status(market, status) for status in statuses])

    @property
    def today(self) -> MarketState:
        return self.markets[0]

    def branches(self, now: MarketState, year: int) -> Branches:
        return [(self.markets[year], 1.0)]

    def draw(self, now: MarketState, year: int, quantile: float) -> MarketState:
        return self.markets[year]
