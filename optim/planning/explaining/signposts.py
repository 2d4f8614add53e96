"""What the plan does next year in a weak, a middling and a strong market."""

from collections import defaultdict

import numpy as np

from optim.planning.explaining.probing import deals_of
from optim.program.explanation import Signpost
from optim.program.tally import Tally
from scenarios.case.gauges import gauges_of
from scenarios.features.catalogue import DEALS
from scenarios.features.feature import decision_of

_QUANTILES = {"weak": 0.1, "middling": 0.5, "strong": 0.9}


def signposts(tally: Tally) -> tuple[Signpost, ...]:
    """For each regime. A market is as strong as its status or, in a tree with none, as the year's income."""
    problem, visits, model = tally.formulation.problem, tally.visits[1], tally.formulation.models[1]
    if problem.tree.years < 2:
        return ()
    nodes = [problem.tree.nodes[node] for node in visits.nodes]
    income = tally.total(visits.figures, tally.formulation.accounts)
    by_regime, posts = defaultdict(list), []
    for visit in sorted(range(len(nodes)), key=lambda visit: (nodes[visit].status or 0.0, income[visit])):
        by_regime[nodes[visit].regime].append(visit)
    for regime, members in by_regime.items():
        reached = np.cumsum(visits.probability[members])
        places = {
            name: int(np.searchsorted(reached, share * reached[-1] - 1e-12))
            for name, share in _QUANTILES.items()
        }
        # Where two fall on one market, it is the middling one only if that is all there is.
        ends = places["weak"], places["strong"]
        names = (
            ["middling"]
            if ends[0] == ends[1]
            else [n for n in places if n != "middling" or places[n] not in ends]
        )
        for name in names:
            visit = members[places[name]]
            counts = zip(model.whole, np.rint(visits.choices[visit]).astype(int).tolist(), strict=True)
            decisions = deals_of(decision_of(label, n) for label, n in counts if n and label.kind in DEALS)
            terms = problem.terms(nodes[visit])
            rates = {key: float(gauge.read(terms)) for key, gauge in gauges_of(problem.case).items()}
            posts.append(
                Signpost(name, regime if len(by_regime) > 1 else None, float(reached[-1]), rates, decisions)
            )
    return tuple(posts)
