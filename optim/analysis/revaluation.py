"""The part of a plan's NPV that comes from a new valuation of the ships that the company has already.

A ship's second-hand value follows its class's newbuild price or quotes, so dearer ships can raise the NPV.
"""

from dataclasses import replace

import numpy as np

from optim.program.tally import Tally
from optim.solver.highs import Floats
from scenarios.case.schema import Case
from scenarios.core.state import Cohort
from scenarios.features.fleet import discount
from scenarios.features.retrofits import RETROFIT, kin
from scenarios.features.ship_trading import LEAVING
from scenarios.features.values import curve_points


def revalues_fleet(case: Case, base: Case) -> bool:
    def basis(each: Case, name: str) -> tuple[object, ...]:
        ship_class = each.class_named[name]
        ends = ship_class.newbuild_price, ship_class.scrap_value, ship_class.lifetime
        return ends, curve_points(each, ship_class)

    held = (Cohort(row.ship_class, row.built) for row in case.fleet if row.count)
    owned = {each.ship_class for cohort in held for each in kin(case, cohort)}
    return any(basis(case, name) != basis(base, name) for name in owned)


def revaluation(tally: Tally, base: Case) -> float:
    """What today's ships bring when sold or scrapped, or at the plan's end, less that at `base`'s values.

    In dollars, expected and discounted. Of a cohort that the plan adds to, today's ships are the first to go.
    """
    problem = tally.formulation.problem
    before = replace(problem.case, classes=base.classes, values=base.values)
    cohorts = list(
        dict.fromkeys(each for cohort in problem.state.fleet for each in kin(problem.case, cohort))
    )
    left, gain = np.array([[float(problem.state.fleet.get(cohort, 0)) for cohort in cohorts]]), 0.0
    for depth, visits in enumerate(tally.visits):
        terms = {node: problem.terms(problem.tree.nodes[node]) for node in set(visits.nodes)}
        pairs = {node: (new, replace(new, case=before)) for node, new in terms.items()}
        weights, left = visits.probability * discount(before.settings, depth), visits.inherit(left)
        for action in LEAVING:
            gone = np.minimum(tally.deals(depth, action, cohorts), left)
            rise = {
                n: [a.price(action, c) - b.price(action, c) for c in cohorts] for n, (a, b) in pairs.items()
            }
            gain += weights @ (gone * np.array([rise[node] for node in visits.nodes])).sum(axis=1)
            left = left - gone
        left = _after_retrofits(tally, depth, cohorts, left)
        if depth == len(tally.visits) - 1:
            rise = {
                n: [a.sunset_value(c) - b.sunset_value(c) for c in cohorts] for n, (a, b) in pairs.items()
            }
            gain += weights @ (left * np.array([rise[node] for node in visits.nodes])).sum(axis=1)
    return float(gain)


def _after_retrofits(tally: Tally, depth: int, cohorts: list[Cohort], left: Floats) -> Floats:
    staying, arriving = left.copy(), np.zeros_like(left)
    for place, label in enumerate(tally.formulation.models[depth].whole):
        if label.kind == RETROFIT.name and label.cohort in cohorts:
            old, new = cohorts.index(label.cohort), cohorts.index(Cohort(label.detail, label.cohort.built))
            turned = np.minimum([choices[place] for choices in tally.visits[depth].choices], staying[:, old])
            staying[:, old] -= turned
            arriving[:, new] += turned
    return staying + arriving
