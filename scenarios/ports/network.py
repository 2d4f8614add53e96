"""The shortest way by sea between two ports."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from scenarios.ports.directory import Port
from scenarios.ports.searoute_data import Position, lanes
from scenarios.ports.sphere import Points, great_circle, miles_off, points_at

FARTHEST_FROM_A_LANE = 60
"""Miles. The way to the lane is a straight line, and a longer one is likely to cross land."""
_CANALS = {"Panama": (-79.77, 9.118), "Suez": (32.47, 30.266)}
_CORINTH_CANAL = (22.985, 37.935)
"""The lanes go through it, but it is too narrow for all but the smallest cargo ships."""
_IN_A_CANAL = 1
"""Miles from its middle."""


class SeaRoute(NamedTuple):
    miles: float
    canals: tuple[str, ...] = ()


class _Approach(NamedTuple):
    """From a port to the two ends of the nearest lane, which passes `gap` miles off."""

    point: Points
    gap: float
    junctions: NDArray[np.intp]
    miles: NDArray[np.float64]


class SeaNetwork:
    def __init__(self, stretches: list[tuple[Position, Position]]) -> None:
        positions, numbers = np.unique(np.reshape(stretches, (-1, 2)), axis=0, return_inverse=True)
        self._points = points_at(positions)
        ends = np.unique(np.sort(numbers.reshape(-1, 2), axis=1), axis=0)
        self._keep(ends[ends[:, 0] != ends[:, 1]])
        is_open = self._miles_off(_CORINTH_CANAL) > _IN_A_CANAL
        # Waters that only the closed passages lead to would give no route.
        waters = connected_components(self._graph, directed=False)[1]
        self._keep(self._lanes[is_open & (waters[self._lanes[:, 0]] == np.bincount(waters).argmax())])
        self._canals = {
            frozenset(lane): name
            for name, middle in _CANALS.items()
            for lane in self._lanes[self._miles_off(middle) <= _IN_A_CANAL].tolist()
        }
        self._approach = cache(self._find_approach)
        self._ways_from = cache(self._search)

    def why_unreachable(self, port: Port) -> str:
        """Empty if distances from it can be trusted."""
        if port.position is None:
            return f"The port list has {port} in two places far apart."
        if (gap := self._approach(port.position).gap) > FARTHEST_FROM_A_LANE:
            return f"{port} is {gap:,.0f} miles from the nearest known sea lane."
        return ""

    def route(self, origin: Position, destination: Position) -> SeaRoute:
        """From quay to quay, and so never shorter than the great circle."""
        start, end = self._approach(origin), self._approach(destination)
        straight = float(great_circle(start.point, end.point))
        if (start.junctions == end.junctions).all() or straight <= start.gap + end.gap:
            return SeaRoute(straight)  # Neighbours would otherwise sail out to a junction and back.
        miles, previous = self._ways_from(origin)
        totals = miles[end.junctions] + end.miles
        return SeaRoute(float(totals.min()), self._canals_before(end.junctions[totals.argmin()], previous))

    def _keep(self, kept: NDArray[np.intp]) -> None:
        self._lanes = kept
        self._ends = self._points[kept[:, 0]], self._points[kept[:, 1]]
        self._graph = csr_matrix((great_circle(*self._ends), kept.T), shape=(len(self._points),) * 2)

    def _miles_off(self, position: Position) -> NDArray[np.float64]:
        return miles_off(points_at(position), *self._ends)

    def _find_approach(self, position: Position) -> _Approach:
        point, gaps = points_at(position), self._miles_off(position)
        junctions = self._lanes[gaps.argmin()]
        return _Approach(point, float(gaps.min()), junctions, great_circle(self._points[junctions], point))

    def _search(self, position: Position) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """The miles to every junction, and the junction before each. One search serves all destinations."""
        start = self._approach(position)
        miles, previous = dijkstra(self._graph, False, start.junctions, return_predecessors=True)
        miles += start.miles[:, None]
        return miles.min(axis=0), np.where(miles[0] <= miles[1], *previous)

    def _canals_before(self, junction: int, previous: NDArray[np.int32]) -> tuple[str, ...]:
        passed = set()
        while (before := previous.item(junction)) >= 0:
            passed.add(self._canals.get(frozenset((before, junction))))
            junction = before
        return tuple(name for name in _CANALS if name in passed)


@cache
def sea_network() -> SeaNetwork:
    return SeaNetwork(list(lanes()))
