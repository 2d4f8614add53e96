"""The arc or the path model of Borander et al. written out in full, for HiGHS to solve."""

from pyomo.common.gc_manager import PauseGC

from optim.deployment.arc_flow import build_arc_flow
from optim.deployment.clock import Clock
from optim.deployment.linear_model import LinearModel
from optim.deployment.network import build_network
from optim.deployment.path_flow import build_path_flow
from optim.deployment.paths import PathRules
from optim.deployment.stops import Itinerary, Stops

_BUILDING_SHARE = 0.5
"""Of the time left. Compiling cannot be stopped, and may take as long as building did."""


def build_whole(
    stops: Stops, points: int, rules: PathRules | None, seed: Itinerary, clock: Clock
) -> LinearModel:
    """Without `rules` it is the arc model."""
    by_ship, building = build_network(stops, pooled=False), clock.share(_BUILDING_SHARE)
    with PauseGC():
        if rules is None:
            return build_arc_flow(by_ship, points, seed, building)
        return build_path_flow(by_ship, points, rules, seed, building)
