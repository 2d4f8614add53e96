"""ROCE with foresight. The ratio ties the scenarios together, but at a price on capital each stands alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from optim.analysis.paths import Average
from optim.analysis.solving import SolveQueue
from optim.methods.method import Stopping
from optim.methods.ratio import earnings
from optim.options import Effort
from optim.planning.choice import choose_method
from optim.program.formulation import Formulation
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.features.feature import MILLION

_FINEST = 2e-7
_MOST_ROUNDS = 12


@dataclass(frozen=True)
class Ratio:
    objective: float
    bound: float | None
    half_width: float
    timed_out: bool


@dataclass(frozen=True)
class _Priced:
    """One scenario's plan, in millions. No plan beats it by more than `slack` at the price asked."""

    earned: float
    capital: float
    slack: float
    timed_out: bool


def best_ratio(
    scenarios: Sequence[Problem], average: Average, solver: SolveQueue, start: Plan
) -> Ratio | None:
    """Dinkelbach's method over all the scenarios, from the stochastic plan. None if it finds no ratio."""
    assert start.objective is not None and start.capital is not None
    effort, best = solver.effort, None
    price, capital = start.objective, start.capital / MILLION
    for attempt in range(1, _MOST_ROUNDS + 1):
        wanted = max(
            effort.gap * abs(price), effort.abs_gap / MILLION / capital, _FINEST * max(abs(price), 0.01)
        )
        price += wanted
        task = partial(_solve_at_price, effort=effort, price=price, slack=wanted * capital / 2)
        found = solver.map(f"Planning with foresight, round {attempt}", task, scenarios)
        plans = [plan for plan in found if plan]
        if len(plans) < len(found):
            break
        earned, capitals = np.array([(plan.earned, plan.capital) for plan in plans]).T
        capital = average.of(capitals)
        if capital <= 1e-4 * abs(average.of(earned)):
            return None
        ratio, timed_out = average.of(earned) / capital, any(plan.timed_out for plan in plans)
        if best is None or ratio > best.objective:
            best = Ratio(ratio, None, average.half_width(earned - ratio * capitals) / capital, timed_out)
        is_bound = (ratio - price) * capital + average.plain([plan.slack for plan in plans]) <= 0
        if is_bound and price - best.objective <= 1.01 * wanted:
            return replace(best, bound=max(price, best.objective))
        if timed_out:
            return replace(best, timed_out=True)
        price = best.objective
    return best


def _solve_at_price(problem: Problem, effort: Effort, price: float, slack: float) -> _Priced | None:
    goal, stop = earnings(problem), replace(Stopping.of(effort), gap=0.0, abs_gap=slack)
    method = choose_method(Formulation(problem), effort)
    outcome = method.maximise(replace(goal, capital_price=price), problem.limits, stop)
    if outcome.tally is None:
        return None
    left = outcome.bound - outcome.value if math.isfinite(outcome.bound) else math.inf
    return _Priced(outcome.tally.value(goal), outcome.tally.capital, max(left, 0.0), outcome.timed_out)
