"""The renewal model's front door: a problem goes in, a plan comes out."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from optim.errors import InfeasibleError
from optim.renewal.block.year import MILLION
from optim.renewal.charnes_cooper import maximise_ratio_at_once
from optim.renewal.choice import choose_method
from optim.renewal.cut_pool import CutPool
from optim.renewal.decomposition.search import Decomposition
from optim.renewal.diagnosis import why_infeasible
from optim.renewal.extensive import Extensive
from optim.renewal.formulation import Formulation, Goal
from optim.renewal.method import Method, Outcome, Stop
from optim.renewal.presenting import add_tables, present
from optim.renewal.problem import NO_FLOOR, Effort, FloorKind, Objective, Problem, RiskLimits
from optim.renewal.problem import Method as MethodName
from optim.renewal.results import Plan
from optim.renewal.returns import maximise_ratio
from optim.renewal.tally import Tally
from scenarios.case.load import load_case
from scenarios.case.schema import Case
from scenarios.state import State, opening_state
from scenarios.tree import Tree
from scenarios.tree_specs import build_tree


def plan(
    case: Case | str | Path,
    tree: Tree | str | Path,
    *,
    state: State | None = None,
    method: MethodName = "auto",
    objective: Objective = "profit",
    cash_floor: float | None = None,
    cvar_floor: float | None = None,
    confidence: float = RiskLimits.confidence,
    reserve_floor: float | None = None,
    gap: float = Effort.gap,
    abs_gap: float = 0.0,
    time_limit: float | None = None,
) -> Plan:
    """What to order, buy, sell and scrap this year. Look at `status`: a case with no plan raises nothing."""
    limits = RiskLimits(
        cash_floor=cash_floor, cvar_floor=cvar_floor, confidence=confidence, reserve_floor=reserve_floor
    )
    effort = Effort(method=method, gap=gap, abs_gap=abs_gap, time_limit=time_limit)
    case = load_case(case)
    state = state or opening_state(case)
    future = tree if isinstance(tree, Tree) else build_tree(case, tree, state.status)
    return solve(Problem(case, future, state, objective, limits), effort)


def solve(problem: Problem, effort: Effort) -> Plan:
    started, stop = time.monotonic(), Stop.of(effort)
    method = choose_method(Formulation(problem), effort)
    outcome = _optimise(method, effort, problem.limits, stop)
    result = add_tables(present(method, effort, outcome, started), outcome)
    if outcome.is_infeasible:
        result = _explain(result, method, effort, stop)
    return replace(result, seconds=time.monotonic() - started)


def tightest_floor(problem: Problem, kind: FloorKind, effort: Effort) -> float | None:
    """The highest floor that a plan was found to meet, within the other limits. None if no plan was found."""
    problem = replace(problem, limits=problem.limits.with_floor(kind, 0.0))
    outcome = choose_method(Formulation(problem), effort).tighten(kind, problem.limits, Stop.of(effort))
    return _in_whole_dollars(outcome.value) if outcome.tally else None


def solve_floors(problem: Problem, kind: FloorKind, floors: Sequence[float], effort: Effort) -> list[Plan]:
    """A plan for each floor. They share one model, and a plan for a tight floor starts the looser ones."""
    if not floors:
        return []
    method = choose_method(Formulation(replace(problem, limits=problem.limits.with_floor(kind, 0.0))), effort)
    plans, known = {}, None
    for floor in sorted(set(floors), reverse=True):
        started = time.monotonic()
        outcome = _optimise(method, effort, problem.limits.with_floor(kind, floor), Stop.of(effort), known)
        plans[floor], known = add_tables(present(method, effort, outcome, started), outcome), outcome.tally
    return [plans[floor] for floor in floors]


def decide(problem: Problem, effort: Effort, *, pool: CutPool | None = None, measure: bool = False) -> Plan:
    """Today's decisions for a simulation, as fast as may be and without the tables.

    Where a floor cannot be met, it is lowered as little as possible, by `shortfall`.
    """
    started, stop = time.monotonic(), Stop.of(effort)
    pool = pool if CutPool.serves(problem) else None
    method = choose_method(Formulation(problem), effort, pool, in_simulation=True)
    limits = problem.limits
    if isinstance(method, Decomposition) and problem.objective == "profit" and not limits.floors:
        outcome = method.decide(stop, measure)
    else:
        outcome = _optimise(method, effort, limits, stop)
    if outcome.tally is None and limits.floors:
        limits, known = _least_violation(method, limits, stop)
        outcome = _optimise(method, effort, limits, stop, known) if known else outcome
    if outcome.is_infeasible:
        raise InfeasibleError(why_infeasible(method.formulation))
    result = present(method, effort, outcome, started)
    if outcome.tally is None and outcome.untried is None:
        raise InfeasibleError(result.reason)
    lowered = [floor - limits.floors[kind] for kind, floor in problem.limits.floors.items()]
    return replace(result, shortfall=max(lowered, default=0.0))


def _optimise(
    method: Method, effort: Effort, limits: RiskLimits, stop: Stop, known: Tally | None = None
) -> Outcome:
    problem = method.formulation.problem
    if problem.objective == "profit" or problem.min_roce is not None:
        return method.maximise(Goal(), limits, stop, known)
    if effort.method == "charnes-cooper" and isinstance(method, Extensive):
        return maximise_ratio_at_once(method, limits, stop)
    return maximise_ratio(method, limits, stop, known)


def _least_violation(method: Method, limits: RiskLimits, stop: Stop) -> tuple[RiskLimits, Tally | None]:
    """Raise each floor in turn as near to its target as those before it allow."""
    reachable = limits.with_all_floors(NO_FLOOR)
    known = None
    for kind, floor in limits.floors.items():
        outcome = method.tighten(kind, reachable, stop)
        known = outcome.tally or known
        if known is None:
            return limits, None
        reached = _in_whole_dollars(known.floor_reached(kind, limits.confidence))
        reachable = reachable.with_floor(kind, min(floor, reached))
    return reachable, known


def _explain(result: Plan, method: Method, effort: Effort, stop: Stop) -> Plan:
    problem = method.formulation.problem
    reachable, known = _least_violation(method, problem.limits, stop)
    if known is not None:
        best = {
            kind: floor for kind, floor in reachable.floors.items() if floor < problem.limits.floors[kind]
        }
        reasons = [
            f"The {_FLOOR_NAMES[kind]} of {_dollars(problem.limits.floors[kind])} cannot be met; "
            f"the best that can is {_dollars(floor)}."
            for kind, floor in best.items()
        ]
        return replace(result, reason=" ".join(reasons), best_floors=best)
    if method.formulation.tracking.capital or (problem.limits.floors and stop.seconds_left() == 0):
        plain = replace(problem, objective="profit", min_roce=None, limits=RiskLimits())
        if solve(plain, Effort(gap=1.0, time_limit=effort.time_limit)).status != "infeasible":
            return replace(result, reason=_unmet_condition(problem))
    return replace(result, reason=why_infeasible(method.formulation))


def _unmet_condition(problem: Problem) -> str:
    if problem.min_roce is not None:
        return f"No plan has a ROCE of {problem.min_roce:.4g} or more within the limits."
    if problem.limits.floors:
        return "The floors cannot be met."
    return "No plan keeps the capital employed at 0 or more in every year."


_FLOOR_NAMES = {"cash_floor": "cash floor", "cvar_floor": "CVaR floor", "reserve_floor": "reserve floor"}


def _dollars(amount: float) -> str:
    return f"{'-' if amount < 0 else ''}${abs(amount):,.0f}"


def _in_whole_dollars(floor: float) -> float:
    """Rounded down past the solver's tolerance, so that asking for it again succeeds."""
    return float(math.floor(floor * MILLION) - 2)
