"""Better schedules near the best one, from short searches of small networks."""

import random
from itertools import pairwise

import numpy as np

from optim.deployment.incumbent import Incumbent
from optim.deployment.network import Flags, Network
from optim.deployment.search import Search

_SEGMENTS = 2
_STEPS = 3
"""For one neighbourhood. It grows if they are enough to finish, and shrinks if not."""
_FIRST_SIZE, _LEAST_SIZE = 32, 8
_PATIENCE = 2
_LARGEST_SHARE = 0.7
"""To cut more of the links than this is to repeat the main search."""

Link = tuple[int, int]


class Neighbourhoods:
    """Cuts some links of the best schedule, in turn those of a few ships and those of a few weeks."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._polished: float | None = None
        self._draw = random.Random(0)
        self._sizes = {self._of_some_ships: _FIRST_SIZE, self._of_some_weeks: _FIRST_SIZE}

    def polish(self, search: Search) -> None:
        """Cut links until some turns are idle: fewer if this schedule has been polished before."""
        incumbent = self._incumbent
        if not search.may_go_on or len(self._links()) * _LARGEST_SHARE < _FIRST_SIZE:
            return
        patience = 1 if incumbent.profit == self._polished else _PATIENCE
        fruitless, largest = 0, int(len(self._links()) * _LARGEST_SHARE)
        while fruitless < patience and search.may_go_on:
            before = incumbent.profit
            for choose, size in self._sizes.items():
                arcs = _loosened(search.network, set(self._links()) - set(choose(size)))
                finished = self._search(search.network, arcs & (search.arc_bounds > incumbent.cutoff))
                self._sizes[choose] = min(size + 2, largest) if finished else max(size - 4, _LEAST_SIZE)
            fruitless = 0 if incumbent.profit > before else fruitless + 1
        self._polished = incumbent.profit

    def _search(self, network: Network, arcs: Flags) -> bool:
        """Search these arcs and the best schedule's links. True if the steps were enough."""
        small = network.keeping(arcs | network.on_links(self._links()))
        search = Search(small, _SEGMENTS, self._incumbent)
        self._incumbent.nodes += 1
        search.dive()
        for _ in search.steps(_STEPS):
            pass
        return search.is_finished

    def _links(self) -> list[Link]:
        assert self._incumbent.itinerary is not None
        return self._incumbent.itinerary.links

    def _of_some_ships(self, size: int) -> list[Link]:
        assert self._incumbent.itinerary is not None
        routes = list(self._incumbent.itinerary.routes)
        self._draw.shuffle(routes)
        cut: list[Link] = []
        while routes and len(cut) < size:
            route = routes.pop()
            cut += pairwise(route)
        return cut

    def _of_some_weeks(self, size: int) -> list[Link]:
        stops = self._incumbent.stops.all
        links = sorted(self._links(), key=lambda link: stops[link[0]].earliest)
        middle = self._draw.randint(0, len(links))
        first = max(0, min(middle - size // 2, len(links) - size))
        return links[first : first + size]


def _loosened(network: Network, kept: set[Link]) -> Flags:
    """The arcs that could stand beside these links."""
    tails, heads = np.array(sorted(kept), dtype=int).reshape(-1, 2).T
    return ~np.isin(network.tail_stop, tails) & (
        network.is_end[network.head] | ~np.isin(network.head_stop, heads)
    )
