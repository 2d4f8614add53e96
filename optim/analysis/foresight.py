"""The wait-and-see optimum: what could be earned if each scenario were known from the start."""

from dataclasses import dataclass, replace

import numpy as np

from optim.analysis.paths import Path, all_paths, estimate_mean, luck, sample_paths, tree_of
from optim.analysis.solving import Difference, Solver
from optim.renewal.problem import Problem
from optim.renewal.results import Plan

LEAST_SAMPLES = 20
_BATCHES = 10
_STEP = "Planning with foresight"


@dataclass(frozen=True)
class Foresight:
    """What plans with foresight earn, and the bound on it. Where `objective` is None, `reason` says why.

    Where scenarios were sampled, `samples` counts them and `half_width` is that of a 95% interval. Scenarios
    that a ratio or a CVaR limit ties together are then solved `batch` at a time, which adds a small bias.
    """

    objective: float | None
    bound: float | None = None
    samples: int | None = None
    half_width: float = 0.0
    batch: int = 1
    timed_out: bool = False
    reason: str = ""

    def gain_over(self, plan: Plan) -> Difference | None:
        """The expected value of perfect information. Its range allows for the gaps and for sampling."""
        if self.objective is None or plan.objective is None:
            return None
        value = max(0.0, self.objective - plan.objective)
        low = 0.0 if plan.bound is None else max(0.0, self.objective - self.half_width - plan.bound)
        high = None if self.bound is None else max(value, self.bound + self.half_width - plan.objective)
        return Difference(value, min(low, value), high)


def wait_and_see(problem: Problem, solver: Solver, samples: int, seed: int) -> Foresight:
    """Solve every scenario, or `samples` of them if the tree has more."""
    tied = problem.objective != "profit" or problem.limits.cvar_floor is not None
    if problem.tree.scenarios > samples:
        return _sampled(problem, solver, samples, tied, np.random.default_rng(seed))
    if tied:
        plans, weights = solver.solve_all(_STEP, [replace(problem, foresight=True)]), [1.0]
    else:
        paths = all_paths(problem.tree)
        plans, weights = _solve_batches(problem, solver, [(path,) for path in paths]), list(paths.values())
    if failure := _failure(plans):
        return failure
    objective = float(np.dot(weights, [plan.objective or 0.0 for plan in plans]))
    return Foresight(objective, _bound(objective, plans, weights), timed_out=any(p.timed_out for p in plans))


def _sampled(
    problem: Problem, solver: Solver, samples: int, tied: bool, random: np.random.Generator
) -> Foresight:
    size = samples // _BATCHES if tied else 1
    batches = [tuple(sample_paths(problem.tree, size, random)) for _ in range(samples // size)]
    plans = _solve_batches(problem, solver, batches)
    if failure := _failure(plans):
        return failure
    objective, half_width = estimate_mean([p.objective or 0.0 for p in plans], luck(problem.tree, batches))
    bound = _bound(objective, plans, [1 / len(plans)] * len(plans))
    return Foresight(objective, bound, size * len(plans), half_width, size, any(p.timed_out for p in plans))


def _solve_batches(problem: Problem, solver: Solver, batches: list[tuple[Path, ...]]) -> list[Plan]:
    distinct = list(dict.fromkeys(batches))
    problems = [
        replace(problem, tree=tree_of(problem.tree, each), foresight=len(each) > 1) for each in distinct
    ]
    found = dict(zip(distinct, solver.solve_all(_STEP, problems), strict=True))
    return [found[batch] for batch in batches]


def _failure(plans: list[Plan]) -> Foresight | None:
    failed = [plan for plan in plans if plan.objective is None]
    if not failed:
        return None
    reason = f"{len(failed)} of {len(plans)} solves with foresight gave no plan. {failed[0].reason}"
    return Foresight(None, reason=reason.strip(), timed_out=any(plan.timed_out for plan in failed))


def _bound(objective: float, plans: list[Plan], weights: list[float]) -> float | None:
    slack = [
        plan.bound - plan.objective for plan in plans if plan.bound is not None and plan.objective is not None
    ]
    return objective + float(np.dot(weights, slack)) if len(slack) == len(plans) else None
