"""The part of a plan's NPV that comes from a new valuation of the ships that the company has already.

A ship's second-hand value follows its class's newbuild price or quotes, so dearer ships can raise the NPV.
"""

from dataclasses import replace

import numpy as np

from optim.program.tally import Tally
from scenarios.case.schema import Case
from scenarios.features.fleet import discount
from scenarios.features.ship_trading import LEAVING
from scenarios.features.values import curve_points


def revalues_fleet(case: Case, base: Case) -> bool:
    def basis(each: Case, name: str) -> tuple[object, ...]:
        ship_class = each.class_named[name]
        ends = ship_class.newbuild_price, ship_class.scrap_value, ship_class.lifetime
        return ends, curve_points(each, ship_class)

    owned = {row.ship_class for row in case.fleet if row.count}
    return any(basis(case, name) != basis(base, name) for name in owned)


def revaluation(tally: Tally, base: Case) -> float:
    """What today's ships bring when sold or scrapped, or at the plan's end, less that at `base`'s values.

    In dollars, expected and discounted. Of a cohort that the plan adds to, today's ships are the first to go.
    """
    problem = tally.formulation.problem
    before = replace(problem.case, classes=base.classes, values=base.values)
    cohorts = list(problem.state.fleet)
    left, gain = np.array([[float(problem.state.fleet[cohort]) for cohort in cohorts]]), 0.0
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
        if depth == len(tally.visits) - 1:
            rise = {
                n: [a.sunset_value(c) - b.sunset_value(c) for c in cohorts] for n, (a, b) in pairs.items()
            }
            gain += weights @ (left * np.array([rise[node] for node in visits.nodes])).sum(axis=1)
    return float(gain)
