"""The fast method: a coarse pass, a fine one on the arcs that are left, and then branch and price."""

import math
from dataclasses import replace

import numpy as np

from optim.deployment.choices import list_choices
from optim.deployment.clock import Clock
from optim.deployment.greedy import greedy_itinerary
from optim.deployment.incumbent import Incumbent
from optim.deployment.network import Flags, Network, build_network
from optim.deployment.search import Search
from optim.deployment.stops import Stops, list_stops
from scenarios.deployment.schema import Instance, Prices

_KNOTS = 1200
"""About how many knots a fine relaxation has. More give a closer bound, but slower nodes."""
_MOST_SEGMENTS = 8
_FIRST_STRETCH = 20
_RESTART_SHARE = 0.7


def solve_auto(network: Network, gap: float, clock: Clock, node_limit: int | None = None) -> Incumbent:
    """A result without a schedule is either settled, so that there is none, or has timed out."""
    incumbent = Incumbent.empty(list_choices(network), gap, clock, node_limit)
    incumbent.offer(greedy_itinerary(network))
    try:
        if not incumbent.is_settled:
            _improve(network, incumbent)
    except TimeoutError:
        incumbent.timed_out = True
    return incumbent


def find_any_schedule(instance: Instance, clock: Clock, waived: frozenset[int] = frozenset()) -> Incumbent:
    """With nothing to earn, the least shortfall in a relaxation proves that a node holds no schedule."""
    voyages = [
        voyage.model_copy(update={"revenue": 0.0, "spot_cost": None if voyage.spot_cost is None else 0.0})
        for voyage in instance.voyages
    ]
    trades = [trade.model_copy(update={"port_cost": 0.0}) for trade in instance.trades]
    unpaid = replace(instance, prices=Prices(fuel_price=0), voyages=tuple(voyages), trades=tuple(trades))
    network = build_network(list_stops(unpaid, waived))
    incumbent = Incumbent.empty(list_choices(network), 0.0, clock)
    incumbent.offer(greedy_itinerary(network))
    if not incumbent.is_settled:
        search = Search(network, _segments(network), incumbent)
        search.dive()
        while not (search.is_finished or incumbent.is_settled):
            search.step()
        incumbent.prove(search.bound)
    return incumbent


def relaxation_bound(stops: Stops, clock: Clock) -> float:
    """A bound on the true curve, for methods whose own bound holds only for their linear model."""
    network = build_network(stops)
    incumbent = Incumbent.empty(list_choices(network), 0.0, clock)
    try:
        for segments in (1, _segments(network)):
            incumbent.prove(Search(network, segments, incumbent).bound)
    except TimeoutError:
        pass  # The last bound still holds.
    return incumbent.bound


def _improve(network: Network, incumbent: Incumbent) -> None:
    search = Search(network, 1, incumbent)
    incumbent.prove(search.bound)
    search.dive()
    if incumbent.schedule is None and not incumbent.is_settled:
        incumbent.offer(find_any_schedule(network.stops.instance, incumbent.clock).itinerary)
        if incumbent.schedule is None:
            return incumbent.prove(-math.inf)
    is_coarse, left_out, stretch = True, -math.inf, _FIRST_STRETCH
    while incumbent.may_branch and not search.is_finished:
        hopeful = search.arc_bounds > incumbent.cutoff
        if is_coarse or hopeful.mean() < _RESTART_SHARE:
            left_out = max(left_out, search.arc_bounds[~hopeful].max(initial=-math.inf))
            network = network.keeping(hopeful)
            search, is_coarse = Search(network, _segments(network), incumbent), False
            incumbent.prove(max(search.bound, left_out))
            search.dive()
        else:
            for _ in range(stretch):
                if incumbent.may_branch and not search.is_finished:
                    search.step()
                    incumbent.prove(max(search.bound, left_out))
            stretch *= 2
        if incumbent.may_branch and not search.is_finished:
            _polish(search, incumbent, stretch)


def _polish(search: Search, incumbent: Incumbent, nodes: int) -> None:
    """Search the small network of the best schedule's links and the arcs lately used by relaxations."""
    small = search.network.keeping(search.used | _arcs_of_best(search.network, incumbent))
    search.used[:] = False
    nearby = Search(small, 2, incumbent)
    nearby.dive()
    for _ in range(2 * nodes):
        if incumbent.may_branch and not nearby.is_finished:
            nearby.step()


def _arcs_of_best(network: Network, incumbent: Incumbent) -> Flags:
    linked = np.zeros((len(network.stops.all),) * 2, dtype=bool)
    for link in incumbent.itinerary.links if incumbent.itinerary else ():
        linked[link] = True
    return linked[network.tail_stop, network.head_stop]


def _segments(network: Network) -> int:
    return int(np.clip(_KNOTS // max(len(network.node_stop), 1), 2, _MOST_SEGMENTS))
