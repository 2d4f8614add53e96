"""The wait-and-see optimum: what could be earned if each scenario were known from the start."""

import math
from dataclasses import dataclass, replace

import numpy as np

from optim.analysis.foresight_ratio import best_ratio
from optim.analysis.paths import Average, all_paths, luck, tree_of
from optim.analysis.solving import SolveQueue
from optim.program.differences import Difference, spanning
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.core.errors import InputError
from scenarios.markets.sampling import Path, sample_paths

LEAST_SAMPLES = 40
_BATCHES = 10


@dataclass(frozen=True)
class Foresight:
    """What plans with foresight earn, and the bound on it. Where `objective` is None, `reason` says why.

    Where scenarios were sampled, `samples` counts them and `half_width` is that of a 95% interval. Scenarios
    that a CVaR limit ties together are then solved `batch` at a time, which adds a bias.
    """

    objective: float | None
    bound: float | None = None
    half_width: float = 0.0
    timed_out: bool = False
    samples: int | None = None
    batch: int = 1
    reason: str = ""

    def gain_over(self, plan: Plan) -> Difference | None:
        """The expected value of perfect information. Its range allows for the gaps and for sampling."""
        if self.objective is None or plan.objective is None:
            return None
        low = 0.0 if plan.bound is None else self.objective - self.half_width - plan.bound
        high = None if self.bound is None else self.bound + self.half_width - plan.objective + plan.half_width
        return spanning(self.objective - plan.objective, low, high, plan.objective)


def wait_and_see(problem: Problem, solver: SolveQueue, best: Plan, samples: int, seed: int) -> Foresight:
    """Solve every scenario, or `samples` of them if the tree has more. `best` is the stochastic plan."""
    tree, is_joint = problem.tree, problem.limits.cvar_floor is not None
    if tree.scenarios <= samples and is_joint:
        return _mean_of_solves([replace(problem, foresight=True)], Average(np.ones(1)), solver)
    if tree.scenarios <= samples:
        paths = all_paths(tree)
        return _foresee(
            problem, [(path,) for path in paths], Average(np.array([*paths.values()])), solver, best
        )
    size, random = samples // _BATCHES if is_joint else 1, np.random.default_rng(seed)
    batches = [tuple(sample_paths(tree, size, random)) for _ in range(samples // size)]
    found = _foresee(problem, batches, Average.of_sample(luck(tree, batches)), solver, best)
    return replace(found, samples=size * len(batches), batch=size)


def _foresee(
    problem: Problem, batches: list[tuple[Path, ...]], average: Average, solver: SolveQueue, best: Plan
) -> Foresight:
    posed = {
        each: replace(problem, tree=tree_of(problem.tree, each), foresight=len(each) > 1) for each in batches
    }
    problems = [posed[batch] for batch in batches]
    if problem.objective == "profit" or problem.limits.cvar_floor is not None:
        return _mean_of_solves(problems, average, solver)
    if ratio := best_ratio(problems, average, solver, best):
        return Foresight(ratio.objective, ratio.bound, ratio.half_width, ratio.timed_out)
    return Foresight(None, reason="With foresight, a scenario got no plan or next to no capital is employed.")


def _mean_of_solves(problems: list[Problem], average: Average, solver: SolveQueue) -> Foresight:
    try:
        plans = solver.solve_all("Planning with foresight", problems)
    except InputError as error:  # A model too large, say, must not cost the user the other answers.
        return Foresight(None, reason=str(error))
    timed_out, values = any(plan.timed_out for plan in plans), [plan.objective or 0.0 for plan in plans]
    if failed := [plan for plan in plans if plan.objective is None]:
        reason = f"{len(failed)} of {len(plans)} solves with foresight gave no plan. {failed[0].reason}"
        return Foresight(None, timed_out=timed_out, reason=reason.strip())
    bounds = np.array([math.inf if plan.bound is None else plan.bound for plan in plans])
    bound = average.of(values) + average.plain(bounds - values)
    return Foresight(
        average.of(values), bound if math.isfinite(bound) else None, average.half_width(values), timed_out
    )
