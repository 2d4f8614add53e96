"""What every analysis shares: posing the problem, and solving many variants of it."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, TypedDict, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from optim.errors import InfeasibleError
from optim.gaps import relative_gap
from optim.renewal.planning import solve
from optim.renewal.problem import Effort, Method, Objective, Problem, Proposal, RiskLimits
from optim.renewal.results import Plan
from scenarios.case.load import load_case
from scenarios.case.schema import Case
from scenarios.state import Decision, opening_state
from scenarios.tree import Tree
from scenarios.tree_specs import build_tree

CaseSource = Case | str | Path
TreeSource = Tree | str | Path
Progress = Callable[[str, int, int], None]
"""Called with the name of a step, the solves done and the solves in all."""

_WORTH_WORKERS = 6.0
"""Seconds of work left that repay starting other processes."""
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Group = TypeVar("_Group", RiskLimits, Effort)


class PlanOptions(TypedDict, total=False):
    """The keywords of `plan`, with the same meanings."""

    objective: Objective
    cash_floor: float | None
    cvar_floor: float | None
    confidence: float
    reserve_floor: float | None
    method: Method
    gap: float
    abs_gap: float
    time_limit: float | None


def pose(case: CaseSource, tree: TreeSource, options: PlanOptions) -> tuple[Problem, Effort]:
    if unknown := sorted(set(options) - PlanOptions.__optional_keys__):
        raise TypeError(f"Unexpected keyword argument '{unknown[0]}'.")
    loaded = load_case(case)
    built = tree if isinstance(tree, Tree) else build_tree(loaded, tree)
    objective, limits = options.get("objective", "profit"), _gather(RiskLimits, options)
    return Problem(loaded, built, opening_state(loaded), objective, limits), _gather(Effort, options)


def _gather(group: type[_Group], options: Any) -> _Group:
    return group(**{field.name: options[field.name] for field in fields(group) if field.name in options})


@dataclass(frozen=True)
class Solver:
    """Solves independent problems in up to `jobs` processes; None means every core, once the work is long."""

    effort: Effort
    jobs: int | None = 1
    progress: Progress | None = None

    def report(self, step: str, done: int, total: int) -> None:
        if self.progress and total:
            self.progress(step, done, total)

    def solve_all(self, step: str, problems: Sequence[Problem]) -> list[Plan]:
        return self.map(step, partial(_solve, effort=self.effort), problems)

    def map(self, step: str, task: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
        """The results in the order of the items. One that is listed twice is solved once."""
        distinct = {id(item): item for item in items}
        results: dict[int, _Result] = {}
        self.report(step, 0, len(distinct))
        for key, result in zip(distinct, self._run(task, list(distinct.values())), strict=True):
            results[key] = result
            self.report(step, len(results), len(distinct))
        return [results[id(item)] for item in items]

    def _run(self, task: Callable[[_Item], _Result], items: list[_Item]) -> Iterator[_Result]:
        started = time.monotonic()
        for done, item in enumerate(items):
            left = len(items) - done
            jobs = min(effective_n_jobs(self.jobs or -1), left)
            is_long = done > 0 and (time.monotonic() - started) * left / done > _WORTH_WORKERS
            if jobs > 1 and (self.jobs or is_long):
                yield from Parallel(jobs, return_as="generator")(map(delayed(task), items[done:]))
                return
            yield task(item)

    def require(self, step: str, problem: Problem) -> Plan:
        """The plan on which an analysis rests, without which it cannot go on."""
        (plan,) = self.solve_all(step, [problem])
        if plan.objective is None:
            raise InfeasibleError(plan.reason)
        return plan


def _solve(problem: Problem, effort: Effort) -> Plan:
    """The method that the user chose is for the main question; these side questions have only one."""
    has_no_choice = problem.foresight or problem.min_roce is not None
    return solve(problem, replace(effort, method="auto") if has_no_choice else effort)


def committed_to(problem: Problem, decisions: Iterable[Decision]) -> Problem:
    """The problem in which these decisions, and no others, are taken today."""
    return replace(problem, proposal=Proposal(tuple(decisions)))


def same_decisions(first: Plan, second: Plan) -> bool:
    return set(first.decisions) == set(second.decisions)


def best_of(plan: Plan, rivals: Iterable[Plan], effort: Effort, bounds: Iterable[float | None] = ()) -> Plan:
    """`plan`, or a better one of `rivals`. They must be feasible for its problem, and `bounds` valid for it.

    A solve that stops at a gap can be beaten by the solve of a narrower problem.
    """
    valued = [each for each in (plan, *rivals) if each.objective is not None]
    if not valued:
        return plan
    best = max(valued, key=lambda each: each.objective or 0.0)
    assert best.objective is not None
    proven = [bound for bound in (plan.bound, *bounds) if bound is not None]
    bound = max(min(proven), best.objective) if proven else None
    gap = None if bound is None else relative_gap(best.objective, bound)
    is_optimal = plan.status == "optimal" or (gap is not None and gap <= effort.gap)
    status = "optimal" if is_optimal else "feasible"
    return replace(best, status=status, bound=bound, gap=gap, seconds=plan.seconds, timed_out=plan.timed_out)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Difference:
    """How much more one problem's optimum is than a narrower one's, in the objective's unit.

    `value` compares the plans found. The true difference lies from `low` to `high`, which allow for the
    solver's gaps; `high` is None where no bound was proven.
    """

    value: float
    low: float
    high: float | None

    @property
    def is_exact(self) -> bool:
        return self.high is not None and self.high - self.low <= 1e-6 * max(1.0, self.value)


def difference(wide: Plan, narrow: Plan) -> Difference | None:
    """None unless both plans exist. Every plan of `narrow`'s problem must be feasible for `wide`'s."""
    if wide.objective is None or narrow.objective is None:
        return None
    value = max(0.0, wide.objective - narrow.objective)
    low = 0.0 if narrow.bound is None else min(value, max(0.0, wide.objective - narrow.bound))
    return Difference(value, low, None if wide.bound is None else max(value, wide.bound - narrow.objective))
