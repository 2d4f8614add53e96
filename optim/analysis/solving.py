"""What every analysis shares: posing the problem, and solving many variants of it."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar

from joblib import effective_n_jobs

from optim.errors import InfeasibleError, SolverError
from optim.options import Effort
from optim.planning.solve import solve
from optim.processes.interrupt import heeding, marker
from optim.processes.workers import LocalWorkers, Lost
from optim.program.problem import Problem, Proposal
from optim.program.results import Plan
from optim.solver.gaps import relative_gap
from scenarios.case.schema import Case
from scenarios.core.state import Decision
from scenarios.features.feature import label_of
from scenarios.markets.tree import Tree

CaseSource = Case | str | Path
TreeSource = Tree | str | Path
Progress = Callable[[str, int, int], None]
"""Called with the name of a step, the solves done and the solves in all."""

_WORTH_WORKERS = 6.0
"""Seconds of work left that repay starting other processes."""
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class SolveQueue:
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
        distinct = list({id(item): item for item in items}.values())
        results: dict[int, _Result] = {}
        self.report(step, 0, len(distinct))
        for item, result in self._run(task, distinct):
            results[id(item)] = result
            self.report(step, len(results), len(distinct))
        return [results[id(item)] for item in items]

    def _run(self, task: Callable[[_Item], _Result], items: list[_Item]) -> Iterator[tuple[_Item, _Result]]:
        started = time.monotonic()
        for done, item in enumerate(items):
            left = len(items) - done
            jobs = min(effective_n_jobs(self.jobs or -1), left)
            is_long = done > 0 and (time.monotonic() - started) * left / done > _WORTH_WORKERS
            if jobs > 1 and (self.jobs or is_long):
                yield from self._in_workers(task, items[done:], jobs)
                return
            yield item, task(item)

    def _in_workers(
        self, task: Callable[[_Item], _Result], items: list[_Item], jobs: int
    ) -> Iterator[tuple[_Item, _Result]]:
        workers = LocalWorkers(jobs, logging.getLogger(__name__).warning)
        with closing(workers.map(partial(_in_worker, task, marker()), iter(items))) as answers:
            for item, answer in answers:
                if isinstance(answer, Lost):
                    raise SolverError(f"{Lost.message} Use --jobs 1, or a smaller tree.")
                yield item, answer

    def require(self, step: str, problem: Problem) -> Plan:
        """The plan on which an analysis rests, without which it cannot go on."""
        (plan,) = self.solve_all(step, [problem])
        if plan.objective is None:
            raise lack_of(plan)
        return plan


def lack_of(plan: Plan) -> InfeasibleError:
    """The error for a solve that found no plan."""
    return InfeasibleError(plan.reason, proven=plan.status == "infeasible")


def _in_worker(task: Callable[[_Item], _Result], interrupt: Path | None, item: _Item) -> _Result:
    with heeding(interrupt):
        return task(item)


def _solve(problem: Problem, effort: Effort) -> Plan:
    """The method that the user chose is for the main question; these side questions have only one."""
    has_no_choice = problem.foresight or problem.min_roce is not None
    return solve(problem, replace(effort, method="auto") if has_no_choice else effort)


def committed_to(problem: Problem, decisions: Iterable[Decision]) -> Problem:
    """The problem in which these decisions, and no others, are taken today."""
    return replace(problem, proposal=Proposal(tuple(decisions)))


def same_decisions(first: Plan, second: Plan) -> bool:
    ours, theirs = ({label_of(d): d.count for d in (*p.decisions, *p.repayments)} for p in (first, second))
    return ours == theirs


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
    gap = None if bound is None else relative_gap(best.objective - best.half_width, bound)
    is_optimal = plan.status == "optimal" or (gap is not None and gap <= effort.gap)
    status: Literal["optimal", "feasible"] = "optimal" if is_optimal else "feasible"
    ended: dict[str, Any] = {"timed_out": plan.timed_out, "interrupted": plan.interrupted}
    return replace(best, status=status, bound=bound, gap=gap, seconds=plan.seconds, **ended)


def status_of(plans: Sequence[Plan]) -> Literal["feasible", "infeasible", "unknown"]:
    """`infeasible` only if each of the problems is proven to have no plan."""
    if not plans or any(plan.objective is not None for plan in plans):
        return "feasible"
    return "infeasible" if all(plan.status == "infeasible" for plan in plans) else "unknown"
