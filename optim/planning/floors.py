"""How near a plan can come to floors that it cannot meet."""

import math
from dataclasses import replace

from optim.methods.method import Method, Outcome, Stopping
from optim.options import NO_FLOOR, FloorKind, RiskLimits
from optim.planning.choice import Auto
from optim.program.formulation import Formulation
from optim.program.results import Plan
from optim.program.tally import Tally
from scenarios.features.feature import MILLION

_FINEST_GAP = 1e-4
_NAMES = {"cash_floor": "cash floor", "cvar_floor": "CVaR floor", "reserve_floor": "reserve floor"}


def tighten(method: Method, kind: FloorKind, limits: RiskLimits, stop: Stopping) -> Outcome:
    """A floor may lie near 0, where a relative gap means nothing, so a quarter's income sets the scale."""
    problem = method.formulation.problem
    terms = problem.terms_today
    income = sum(terms.freight(trade) for trade in problem.case.trades) or sum(
        ships * terms.charter_out_rate(problem.case.class_named[cohort.ship_class])
        for cohort, ships in problem.state.fleet.items()
    )
    quarter = income / 4 / MILLION
    return method.tighten(kind, limits, replace(stop, abs_gap=max(stop.abs_gap, stop.gap * quarter)))


def least_violation(
    formulation: Formulation, limits: RiskLimits, stop: Stopping, *, is_hurried: bool = False
) -> tuple[RiskLimits | None, Tally | None]:
    """Raise each floor in turn as near to its target as those before it allow. Returns a plan that does."""
    method = Auto(formulation, settles_for_any_plan=is_hurried)
    stop = replace(stop, gap=max(stop.gap, _FINEST_GAP))
    reachable, known = limits.with_all_floors(NO_FLOOR), None
    for kind, floor in limits.floors.items():
        known = tighten(method, kind, reachable, stop).tally or known
        if known is None:
            return None, None
        reached = in_whole_dollars(known.floor_reached(kind, limits.confidence))
        reachable = reachable.with_floor(kind, min(floor, reached))
    return reachable, known


def with_best_floors(plan: Plan, asked: RiskLimits, reachable: RiskLimits) -> Plan:
    best: dict[FloorKind, float] = {
        kind: floor for kind, floor in reachable.floors.items() if floor < asked.floors[kind]
    }
    verdict = "cannot be met" if plan.status == "infeasible" else "was met by no plan that was found"
    reasons = (
        f"The {_NAMES[kind]} of {_dollars(asked.floors[kind])} {verdict}; "
        f"the best found is {_dollars(floor)}."
        for kind, floor in best.items()
    )
    return replace(plan, reason=" ".join(reasons), best_floors=best)


def in_whole_dollars(floor: float) -> float:
    """Rounded down past the solver's tolerance, so that asking for it again succeeds."""
    return float(math.floor(floor * MILLION) - 2)


def _dollars(amount: float) -> str:
    return f"{'-' if amount < 0 else ''}${abs(amount):,.0f}"
