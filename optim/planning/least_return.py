"""The most profit at each of several least returns on capital, from one sweep over the price of capital.

A plan with ratio r or more has capital <= NPV / r. So if no plan has NPV − λ × capital above B, none with
that ratio has an NPV above B × r / (r − λ). Each price gives an efficient plan, and such a bound for every r.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optim.methods.decomposition.search import Decomposition
from optim.methods.method import Outcome, Stopping
from optim.methods.ratio import ratio
from optim.options import Effort
from optim.planning.presenting import add_tables, present
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.features.feature import MILLION

_PRICES = 16


def sweep_returns(problem: Problem, ratios: Sequence[float], effort: Effort, npv: float) -> list[Plan]:
    """A plan for each least ratio, which may be far from its bound. `npv` scales the gap."""
    started = time.monotonic()
    # The decomposition leaves the least ratio out, but tracks capital because of it.
    method = Decomposition(Formulation(replace(problem, min_roce=0.0)))
    priced, known = {}, None
    for price in np.linspace(0, max([0.0, *ratios]), _PRICES, endpoint=False).tolist():
        stop = replace(
            Stopping.of(effort), gap=0.0, abs_gap=max(effort.gap * abs(npv), effort.abs_gap) / MILLION / 2
        )
        priced[price] = method.maximise(Goal(price), problem.limits, stop, known)
        known = priced[price].tally
    found = [outcome.tally for outcome in priced.values() if outcome.tally]
    plans = []
    for least in ratios:
        bounds = (
            outcome.bound * least / (least - price) for price, outcome in priced.items() if price < least
        )
        best = Outcome(bound=min(bounds, default=math.inf))
        for tally in found:
            if (reached := ratio(tally)) is not None and reached >= least:
                best = best.merged(Outcome.of(tally, Goal()))
        plans.append(add_tables(present(method, effort, best, started), best))
    return plans
