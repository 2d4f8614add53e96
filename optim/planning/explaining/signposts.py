"""What the plan does next year in a weak, a middling and a strong market."""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from optim.program.explanation import Signpost
from optim.program.tally import Tally
from optim.solver.highs import Floats
from scenarios.case.dealing import deals_of
from scenarios.case.gauges import gauges_of
from scenarios.features.catalogue import DEALS
from scenarios.features.feature import decision_of

_QUANTILES = (0.1, 0.5, 0.9)
_SIGNS_OF_STRENGTH = ("hire", "freight", "spot_rate", "demand", "secondhand_price")


def signposts(tally: Tally) -> tuple[Signpost, ...]:
    """For each regime. A market is as strong as its status or, where more moves it, as its rates."""
    problem, visits, model = tally.formulation.problem, tally.visits[1], tally.formulation.models[1]
    if problem.tree.years < 2:
        return ()
    nodes = [problem.tree.nodes[node] for node in visits.nodes]
    gauges = gauges_of(problem.case)
    rates = [{key: float(gauge.read(problem.terms(node))) for key, gauge in gauges.items()} for node in nodes]
    by_regime, posts = defaultdict(list), []
    statuses = [node.status if problem.tree.follows_status else 0.0 for node in nodes]
    for visit in sorted(range(len(nodes)), key=lambda visit: (statuses[visit], _strength(rates[visit]))):
        by_regime[nodes[visit].regime].append(visit)
    for regime, members in by_regime.items():
        reached = np.cumsum(visits.probability[members])
        for name, place in _places(reached).items():
            visit = members[place]
            counts = zip(model.whole, np.rint(visits.choices[visit]).astype(int).tolist(), strict=True)
            decisions = deals_of(decision_of(label, n) for label, n in counts if n and label.kind in DEALS)
            posts.append(
                Signpost(
                    name, regime if len(by_regime) > 1 else None, float(reached[-1]), rates[visit], decisions
                )
            )
    return tuple(posts)


def _strength(rates: Mapping[str, float]) -> float:
    """A product, so that a tenth more of any of them counts alike."""
    return math.prod(rates[key] for key in _SIGNS_OF_STRENGTH if rates.get(key))


def _places(reached: Floats) -> dict[str, int]:
    """Among markets in rising order. Where the middling one is very likely, its neighbours stand in."""
    if len(reached) == 2:
        return {"weak": 0, "strong": 1}
    weak, middle, strong = np.searchsorted(reached, np.array(_QUANTILES) * reached[-1] - 1e-12).tolist()
    places = {"weak": min(weak, middle - 1), "middling": middle, "strong": max(strong, middle + 1)}
    return {name: place for name, place in places.items() if 0 <= place < len(reached)}
