"""The fast method: a coarse pass, a fine one on the arcs that are left, and then branch and price."""

import math
from dataclasses import replace

import numpy as np

from optim.deployment.choices import list_choices
from optim.deployment.clock import Clock
from optim.deployment.greedy import greedy_itinerary
from optim.deployment.incumbent import Incumbent
from optim.deployment.neighbourhoods import Neighbourhoods
from optim.deployment.network import Network, build_network
from optim.deployment.search import Search
from optim.deployment.stops import list_stops
from scenarios.deployment.schema import Instance, Prices

_KNOTS = 1200
"""About how many knots a fine relaxation has. More give a closer bound, but slower nodes."""
_MOST_SEGMENTS = 8
_STRETCH = 4
"""Steps of the tree from one dive to the next."""
_RESTART_SHARE = 0.7
"""Once no more than this share of the nodes can be in a better schedule, a smaller network pays."""
_WORTH_POLISHING = 1e-3
"""Within this share of the span of profits, the tree soon ends by itself."""


def solve_auto(network: Network, gap: float, clock: Clock, node_limit: int | None = None) -> Incumbent:
    """A result without a schedule is either settled, so that there is none, or has timed out."""
    incumbent = Incumbent.empty(list_choices(network), gap, clock, node_limit)
    incumbent.offer(greedy_itinerary(network))
    branch_and_price(network, incumbent)
    return incumbent


def branch_and_price(network: Network, incumbent: Incumbent) -> None:
    """On the network's own fuel curve and paths, until the incumbent is settled or one of its limits ends."""
    try:
        if not incumbent.is_settled:
            _improve(network, incumbent)
    except TimeoutError:
        incumbent.timed_out = True


def find_any_schedule(instance: Instance, clock: Clock, waived: frozenset[int] = frozenset()) -> Incumbent:
    """With nothing to earn, the least shortfall in a relaxation proves that a node holds no schedule."""
    voyages = [
        voyage.model_copy(update={"revenue": 0.0, "spot_cost": None if voyage.spot_cost is None else 0.0})
        for voyage in instance.voyages
    ]
    trades = [trade.model_copy(update={"port_cost": 0.0}) for trade in instance.trades]
    unpaid = replace(
        instance, prices=Prices(fuel_price=0), tariffs={}, voyages=tuple(voyages), trades=tuple(trades)
    )
    network = build_network(list_stops(unpaid, waived))
    incumbent = Incumbent.empty(list_choices(network), 0.0, clock)
    incumbent.offer(greedy_itinerary(network))
    if not incumbent.is_settled:
        search = Search(network, _segments(network), incumbent)
        search.dive()
        while search.may_go_on:
            search.step()
        incumbent.prove(search.bound)
    return incumbent


def relaxation_bound(network: Network, clock: Clock) -> Incumbent:
    """Only a bound on the true curve, for methods whose own bound holds only for their linear model."""
    incumbent = Incumbent.empty(list_choices(network), 0.0, clock)
    try:
        for segments in (1, _segments(network)) if network.stops.all else ():
            incumbent.prove(Search(network, segments, incumbent).bound)
    except TimeoutError:
        incumbent.timed_out = True  # The last bound still holds.
    return incumbent


def _improve(network: Network, incumbent: Incumbent) -> None:
    search = Search(network, 1, incumbent)
    incumbent.prove(search.bound)
    search.dive()
    if incumbent.schedule is None and not incumbent.is_settled:
        some = find_any_schedule(network.stops.instance, incumbent.clock).itinerary
        if some is None:
            return incumbent.prove(-math.inf)
        incumbent.offer(some)
    neighbourhoods = Neighbourhoods(incumbent)
    is_coarse, left_out = True, -math.inf
    while search.may_go_on:
        # Neighbourhoods need the best schedule's own arcs.
        kept = network.on_links(incumbent.itinerary.links if incumbent.itinerary else ())
        kept |= search.arc_bounds > incumbent.cutoff
        smaller = network.keeping(kept)
        if is_coarse or len(smaller.node_stop) < _RESTART_SHARE * len(network.node_stop):
            left_out = max(left_out, search.arc_bounds[~kept].max(initial=-math.inf))
            network, search, is_coarse = smaller, Search(smaller, _segments(smaller), incumbent), False
            incumbent.prove(max(search.bound, left_out))
        else:
            for _ in search.steps(_STRETCH):
                incumbent.prove(max(search.bound, left_out))
        if search.may_go_on:
            search.dive()
        if incumbent.schedule and search.bound - incumbent.profit > _WORTH_POLISHING * search.span:
            neighbourhoods.polish(search)
    incumbent.prove(max(search.bound, left_out))


def _segments(network: Network) -> int:
    return int(np.clip(_KNOTS // max(len(network.node_stop), 1), 2, _MOST_SEGMENTS))
