"""The methods `arc` and `path`: a linear model chooses the routes, and the true curve gives the bound."""

import math

from optim.deployment.auto import find_any_schedule, relaxation_bound
from optim.deployment.greedy import greedy_itinerary
from optim.deployment.incumbent import Incumbent
from optim.deployment.network import Network, build_network
from optim.deployment.paths import PathRules
from optim.deployment.schedule import ModelResult
from optim.deployment.speed_points import most_overcharged
from optim.deployment.stops import Itinerary
from optim.deployment.timing import time_itinerary

_BOUNDING_SHARE = 0.15
"""The most of the time that goes to the relaxation's bound."""
_MODEL_SHARE = 0.97
"""Of the time then left. The rest is for HiGHS to stop, and for setting the speeds."""


def solve_linearised(
    network: Network, found: Incumbent, method: str, points: int, rules: PathRules
) -> tuple[ModelResult | None, list[str]]:
    """Leaves the schedule and the bound in `found`. Returns the model's own result, and any notices."""
    try:
        seed = _first_itinerary(network, found)
    except TimeoutError:
        return None, []
    if seed is None:
        found.prove(-math.inf)
        return None, []
    found.prove(relaxation_bound(network, found.clock.share(_BOUNDING_SHARE)))
    by_ship = build_network(network.stops, pooled=False)
    itinerary, model = _run_model(by_ship, method, points, rules, seed, found)
    found.timed_out = model.stopped
    if model.bound is not None and rules == PathRules():
        found.prove(model.bound + most_overcharged(by_ship, points))
    modelled = found.offer(itinerary)
    if model.stopped or found.schedule is None:
        found.offer(seed)
    if found.profit <= modelled or not len(by_ship.tail):
        return model, []
    cause = "in the time that it had" if model.stopped else "that can be sailed"
    return model, [f"The {method} model found nothing better {cause}, so this is a first, rough schedule."]


def _first_itinerary(network: Network, found: Incumbent) -> Itinerary | None:
    """None if there is proven to be none."""
    greedy = greedy_itinerary(network)
    if greedy and time_itinerary(network.stops, greedy):
        return greedy
    return find_any_schedule(network.stops.instance, found.clock).itinerary


def _run_model(
    network: Network, method: str, points: int, rules: PathRules, seed: Itinerary, found: Incumbent
) -> tuple[Itinerary | None, ModelResult]:
    # Pyomo takes a second to import, which the default method need not wait for.
    from pyomo.common.gc_manager import PauseGC

    from optim.deployment.arc_flow import solve_arc_flow
    from optim.deployment.path_flow import solve_path_flow

    clock = found.clock.share(_MODEL_SHARE)
    try:
        with PauseGC():
            if method == "arc":
                return solve_arc_flow(network, points, seed, found.gap, clock)
            return solve_path_flow(network, points, rules, seed, found.gap, clock)
    except TimeoutError:
        return None, ModelResult(None, None, stopped=True)
