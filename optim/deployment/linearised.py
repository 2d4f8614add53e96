"""The methods `arc` and `path`: a linear model chooses the routes, and the true curve gives the bound."""

import math

from optim.deployment.auto import find_any_schedule, relaxation_bound
from optim.deployment.clock import Clock
from optim.deployment.greedy import greedy_itinerary
from optim.deployment.incumbent import Incumbent
from optim.deployment.network import Network
from optim.deployment.paths import PathRules
from optim.deployment.priced_model import solve_priced
from optim.deployment.schedule import ModelResult
from optim.deployment.speed_points import most_overcharged
from optim.deployment.stops import Itinerary
from optim.deployment.timing import time_itinerary

_BOUNDING_SHARE = 0.15
"""The most of the time that goes to the relaxation's bound."""
_MODEL_SHARE = 0.97
"""Of the time then left. The rest is for the search to stop, and for setting the speeds."""


def solve_linearised(
    network: Network, found: Incumbent, points: int, rules: PathRules | None, pricing: bool
) -> tuple[ModelResult | None, list[str]]:
    """The path model, or without `rules` the arc model. Leaves the schedule and the bound in `found`.

    Returns the model's own result, and any notices.
    """
    try:
        seed = _first_itinerary(network, found)
    except TimeoutError:
        return None, []
    if seed is None:
        found.prove(-math.inf)
        return None, []
    relaxed = relaxation_bound(network, found.clock.share(_BOUNDING_SHARE))
    found.prove(relaxed.bound)
    solve = solve_priced if pricing else _solve_whole
    try:
        itinerary, model = solve(network, points, rules, seed, found.gap, found.clock.share(_MODEL_SHARE))
    except TimeoutError:
        itinerary, model = None, ModelResult(None, None, stopped=True)
    found.timed_out = model.stopped or relaxed.timed_out
    if model.bound is not None and rules in (None, PathRules()):
        found.prove(model.bound + most_overcharged(network, points))
    found.offer(itinerary)
    is_rough = found.schedule is None or (model.stopped and _earns_the_same(found, seed))
    if found.schedule is None:
        found.offer(seed)
    if not is_rough or not len(network.tail):
        return model, []
    method = "arc" if rules is None else "path"
    cause = "in the time that it had" if model.stopped else "that can be sailed"
    return model, [f"The {method} model found nothing better {cause}, so this is a first, rough schedule."]


def _first_itinerary(network: Network, found: Incumbent) -> Itinerary | None:
    """None if there is proven to be none."""
    greedy = greedy_itinerary(network)
    if greedy and time_itinerary(network.stops, greedy):
        return greedy
    return find_any_schedule(network.stops.instance, found.clock).itinerary


def _earns_the_same(found: Incumbent, seed: Itinerary) -> bool:
    timed = time_itinerary(found.stops, seed)
    return timed is not None and abs(timed.profit - found.profit) <= found.precision


def _solve_whole(
    network: Network, points: int, rules: PathRules | None, seed: Itinerary, gap: float, clock: Clock
) -> tuple[Itinerary | None, ModelResult]:
    # Pyomo takes a second to import, which the other ways need not wait for.
    from optim.deployment.whole_model import build_whole

    return build_whole(network.stops, points, rules, seed, clock).solve(gap, clock)
