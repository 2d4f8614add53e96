"""The arc and path models of Borander et al., by branch and price on their own speed points and paths."""

from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from optim.deployment.auto import branch_and_price
from optim.deployment.choices import list_choices
from optim.deployment.chords import on_speed_points
from optim.deployment.clock import Clock
from optim.deployment.incumbent import Incumbent
from optim.deployment.network import Network
from optim.deployment.paths import Path, PathRules, list_paths, routes_of
from optim.deployment.schedule import ModelResult
from optim.deployment.stops import Itinerary


def solve_priced(
    network: Network, points: int, rules: PathRules | None, seed: Itinerary, gap: float, clock: Clock
) -> tuple[Itinerary | None, ModelResult]:
    """Without `rules` it is the arc model. The seed counts only if it is a schedule of the model."""
    network = replace(network, passages=on_speed_points(network.passages, points))
    best = replace(Incumbent.empty(list_choices(network), gap, clock), points=points)
    if rules is not None:
        paths = list_paths(network, rules, clock)
        best.routes = frozenset(routes_of(network, paths))
        network = _confined(network, paths)
    best.offer(seed)
    branch_and_price(network, best)
    objective = best.profit if best.schedule else None
    bound = None if best.is_settled and objective is None else float(best.proven)
    count = None if best.routes is None else len(best.routes)
    return best.itinerary, ModelResult(objective, bound, best.timed_out, count)


def _confined(network: Network, paths: list[Path]) -> Network:
    arcs = np.fromiter(chain.from_iterable(path.arcs for path in paths), dtype=int)
    firsts = np.cumsum([0, *(len(path.arcs) for path in paths)])
    matrix = csr_array((np.ones(len(arcs)), arcs, firsts), shape=(len(paths), len(network.tail)))
    return replace(network, paths=matrix).keeping(np.ones(len(network.tail), dtype=bool))
