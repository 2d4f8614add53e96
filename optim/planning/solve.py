"""The renewal model's front door: a problem goes in, a plan comes out."""

import logging
import time
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from optim.errors import InfeasibleError
from optim.methods.charnes_cooper import maximise_ratio_at_once
from optim.methods.cut_pool import CutPool
from optim.methods.decomposition.search import Decomposition
from optim.methods.extensive import Extensive
from optim.methods.method import Method, Outcome, Stopping
from optim.methods.ratio import maximise_ratio
from optim.options import LINEARISATIONS, Effort, OptionKeywords, Options, RiskLimits, takes_options
from optim.planning.choice import Auto, choose_method
from optim.planning.diagnosis import why_infeasible
from optim.planning.explaining.explain import explained
from optim.planning.explaining.probing import Prober
from optim.planning.floors import least_violation, with_best_floors
from optim.planning.presenting import add_tables, present
from optim.processes.threads import on_threads
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem
from optim.program.results import Plan
from optim.program.tally import Tally
from optim.user_code.rules import read_rules
from scenarios.case.load import load_case
from scenarios.case.schema import Case, opening_state
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import State
from scenarios.futures.specs import tree_from
from scenarios.markets.tree import Tree

_log = logging.getLogger(__name__)


@takes_options
def plan(
    case: Case | str | Path,
    tree: Tree | str | Path,
    *,
    state: State | None = None,
    explain: bool = False,
    jobs: int | None = None,
    **options: Unpack[OptionKeywords],
) -> Plan:
    """What to order, buy, sell, scrap and fix this year. See `status`: having no plan raises nothing.

    With `explain`, its `explanation` has the alternatives, break-even prices, limits and signposts.
    A large case is solved on `jobs` threads, or on up to four cores. The plan is the same for any number.
    """
    with on_threads(jobs):
        return solve(*pose(case, tree, options, state), explain=explain)


def pose(
    case: Case | str | Path, tree: Tree | str | Path, keywords: OptionKeywords, state: State | None = None
) -> tuple[Problem, Effort]:
    """The question that a user's arguments ask, and how hard to work on it."""
    options, case = Options(**keywords), load_case(case)
    state = state or opening_state(case)
    future = tree if isinstance(tree, Tree) else tree_from(case, tree, state)
    limits = options.limits.with_least_balance(case.settings.min_balance)
    problem = Problem(case, future, state, options.objective, limits, rules=read_rules(options.rules))
    return problem, options.effort


def solve(problem: Problem, effort: Effort, *, explain: bool = False) -> Plan:
    return solve_in_full(problem, effort, explain=explain)[0]


def solve_in_full(problem: Problem, effort: Effort, *, explain: bool = False) -> tuple[Plan, Tally | None]:
    """The plan, and what it does in every node. Its explanation has a time limit of its own, as long."""
    if explain and problem.objective != "profit":
        remedy = "Leave out the objective, and see `frontier` for the profit that a higher ROCE costs."
        raise InputError(Fault("Only a plan for the most profit can be explained.", remedy))
    started, stop = time.monotonic(), Stopping.of(effort)
    _log.info(
        "Planning '%s' on %r for %s. Money is in millions.",
        problem.case.name,
        problem.tree,
        problem.objective,
    )
    method = choose_method(Formulation(problem), effort)
    outcome, reachable = _optimise(method, effort, problem.limits, stop), None
    if outcome.tally is None and problem.limits.floors and not outcome.timed_out:
        reachable, known = least_violation(method.formulation, problem.limits, stop)
        if reachable == problem.limits and not outcome.is_infeasible:
            outcome = _optimise(method, effort, problem.limits, stop, known)
    result = add_tables(present(method, effort, outcome, started), outcome)
    if outcome.tally is None and reachable and reachable != problem.limits:
        result = with_best_floors(result, problem.limits, reachable)
    elif outcome.is_infeasible:
        result = replace(result, reason=_why_none_exists(problem, effort))
    _log.info("%r, by %s in %.1f s", result, result.method, time.monotonic() - started)
    result = replace(result, seconds=time.monotonic() - started)
    if explain and outcome.tally:
        cuts = method.cuts if isinstance(method, Auto) else None
        prober = Prober(method.formulation, cuts, outcome, effort, Stopping.of(effort))
        result = replace(result, explanation=explained(prober))
    return result, outcome.tally


def decide(problem: Problem, effort: Effort, *, pool: CutPool | None = None, measure: bool = False) -> Plan:
    """Today's decisions for a simulation, as fast as may be and without the tables.

    Where a floor cannot be met, it is lowered as little as possible, by `shortfall`.
    """
    started, stop = time.monotonic(), Stopping.of(effort)
    pool = pool if CutPool.serves(problem) else None
    formulation = Formulation(problem, for_any_fleet=pool is not None and pool.collects, recurs=True)
    method = choose_method(formulation, effort, pool, in_simulation=True)
    limits = problem.limits
    if isinstance(method, Decomposition):
        outcome = method.decide(stop, measure)
    else:
        outcome = _optimise(method, effort, limits, stop)
    if outcome.tally is None and limits.floors:
        reachable, known = least_violation(method.formulation, limits, stop, is_hurried=effort.gap > 0)
        if reachable:
            limits, outcome = reachable, _optimise(method, effort, reachable, stop, known)
    if outcome.is_infeasible:
        raise InfeasibleError(_why_none_exists(problem, effort))
    result = present(method, effort, outcome, started)
    if outcome.tally is None and outcome.untried is None:
        raise InfeasibleError(result.reason, proven=False)
    _log.info("%d on '%s': %r", problem.state.year, problem.tree.spec, result)
    lowered = [floor - limits.floors[kind] for kind, floor in problem.limits.floors.items()]
    return replace(result, shortfall=max(lowered, default=0.0))


def _optimise(
    method: Method, effort: Effort, limits: RiskLimits, stop: Stopping, known: Tally | None = None
) -> Outcome:
    problem = method.formulation.problem
    if problem.objective == "profit" or problem.min_roce is not None:
        return method.maximise(Goal(), limits, stop, known)
    if effort.method in LINEARISATIONS and isinstance(method, Extensive):
        return maximise_ratio_at_once(method, LINEARISATIONS[effort.method], limits, stop)
    return maximise_ratio(method, limits, stop, known)


def _why_none_exists(problem: Problem, effort: Effort) -> str:
    def has_none(easier: Problem) -> bool:
        any_plan = Effort(gap=1.0, time_limit=effort.time_limit)
        return easier == problem or solve(easier, any_plan).status == "infeasible"

    plain = replace(problem, objective="profit", min_roce=None, limits=RiskLimits(), rules=())
    if has_none(plain):
        return why_infeasible(Formulation(plain))
    if problem.rules and has_none(replace(plain, rules=problem.rules)):
        alone = [rule for rule in problem.rules if has_none(replace(plain, rules=(rule,)))]
        names = ", ".join(f"'{rule.name}'" for rule in alone[:1] or problem.rules)
        reason = f"No plan serves the trades and keeps {'the rule' if alone else 'all of the rules'} {names}."
        if not problem.late_orders and not has_none(replace(plain, rules=problem.rules, late_orders=True)):
            reason += (
                " That takes an order which would arrive after the tree's last year. "
                "Use a longer tree, or ask for orders only `if year.orders`."
            )
        return reason
    if problem.min_roce is not None:
        return f"No plan has a ROCE of {problem.min_roce:.4g} or more within the limits."
    if problem.limits.floors:
        return "No plan meets the floors."
    return "No plan keeps the capital employed at 0 or more in every year."
