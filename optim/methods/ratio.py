"""Return on capital employed, maximised by Dinkelbach's method.

If no plan has NPV − λ × capital above 0, then none has a ratio above λ. So each round charges for capital at
a price just above the best ratio so far, and either finds a better plan or proves that price to be a bound.
"""

import math
from dataclasses import replace

from optim.methods.method import Method, Outcome, Stopping
from optim.options import RiskLimits
from optim.program.formulation import Goal
from optim.program.problem import Problem
from optim.program.tally import Tally
from scenarios.core.errors import Fault, InputError
from scenarios.features.feature import MILLION

_FINEST = 2e-7
_FIRST_GAP = 0.03
_MOST_ROUNDS = 40
_MOST_MARGINS = 4
FREE_NEWBUILDS = (
    "roce-operating leaves out what a new ship costs, but counts what it fetches when it is sold or the "
    "plan ends. So it can order ships that lose money, only to sell them. Judge the result by its NPV."
)


def earnings(problem: Problem) -> Goal:
    """The ratio's numerator."""
    return Goal(counts_newbuilds=problem.objective != "roce-operating")


def ratio(tally: Tally) -> float | None:
    """None where capital is so near zero that a return on it means nothing."""
    problem = tally.formulation.problem
    earned = tally.value(earnings(problem))
    cheapest = min(ship_class.newbuild_price for ship_class in problem.case.classes) / MILLION
    return earned / tally.capital if tally.capital > max(1e-3 * cheapest, 1e-4 * abs(earned)) else None


def required_ratio(tally: Tally) -> float:
    if (found := ratio(tally)) is None:
        message = (
            f"A feasible plan employs next to no capital (${max(tally.capital, 0) * MILLION:,.0f}), "
            "so its return on capital has no meaningful value."
        )
        raise InputError(
            Fault(message, "Plan for profit, or limit sales and charters so that ships are owned.")
        )
    return found


def maximise_ratio(method: Method, limits: RiskLimits, stop: Stopping, known: Tally | None = None) -> Outcome:
    goal = earnings(method.formulation.problem)
    notes: tuple[str, ...] = ()
    if known is None:
        first = method.maximise(goal, limits, Stopping(max(stop.gap, _FIRST_GAP), 0.0, stop.deadline))
        if first.tally is None:
            return replace(first, bound=-math.inf if first.is_infeasible else math.inf)
        known, notes = first.tally, first.notes
    best, margin, jump, margins = required_ratio(known), 0.0, math.inf, 0
    deadline, timed_out = stop.with_share_of_time(0.8).deadline, False
    for _ in range(_MOST_ROUNDS):
        wanted = max(stop.gap * abs(best), stop.abs_gap / known.capital, _FINEST * max(abs(best), 0.01))
        price = best + max(0.999 * wanted, margin)
        # While the ratio still leaps, a rough plan serves as well as a good one.
        slack = max(price - best, min(jump, _FIRST_GAP * abs(best)) / 4) * known.capital
        search = Stopping(0.0, 0.999 * slack, stop.deadline if timed_out else deadline, enough=0.0)
        outcome = method.maximise(replace(goal, capital_price=price), limits, search, known)
        known, notes, timed_out = outcome.tally or known, outcome.notes, timed_out or outcome.timed_out
        jump, best = required_ratio(known) - best, required_ratio(known)
        if outcome.bound <= 0:
            return _outcome(known, max(price, best), timed_out, notes)
        if stop.seconds_left() == 0 or margins == _MOST_MARGINS or outcome.bound == math.inf:
            break
        # Where this price cannot be proven, or not in time, a higher one still gives a bound.
        is_stuck = timed_out or (jump <= 0.01 * wanted and not search.is_met(outcome.value, outcome.bound))
        margin = price - best + 1.2 * outcome.bound / known.capital if is_stuck else 0.0
        margins += is_stuck
    return _outcome(known, math.inf, timed_out, notes)


def _outcome(tally: Tally, bound: float, timed_out: bool, notes: tuple[str, ...]) -> Outcome:
    found = required_ratio(tally)
    half_width = (
        tally.half_width(replace(earnings(tally.formulation.problem), capital_price=found)) / tally.capital
    )
    return Outcome(tally, found, bound, timed_out, notes=notes, half_width=half_width)
