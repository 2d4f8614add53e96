"""Whether other trees, of other sizes and seeds, promise the same and lead to decisions as good."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from optim.analysis.plan_figures import describe_decisions
from optim.analysis.solving import SolveQueue, committed_to
from optim.program.differences import difference, figures_of
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.futures.fan import fan_sizes
from scenarios.futures.specs import build_tree
from scenarios.markets.factor_settings import FanSettings
from scenarios.markets.tree import Tree


@dataclass(frozen=True)
class Trial:
    """The plan on one tree, and what its decisions for today earn on the reference tree.

    A tree that is not sampled has no `seed`. Without a plan in sample there is none out of sample.
    """

    tree: str
    seed: int | None
    in_sample: Plan
    out_of_sample: Plan | None


def trial_trees(problem: Problem, specs: Sequence[str], seeds: int) -> dict[tuple[str, int | None], Tree]:
    """Each fan once for each seed, none of which is the case's own, and any other tree once."""
    case, fan = problem.case, problem.case.settings.fan or FanSettings()
    trees: dict[tuple[str, int | None], Tree] = {}
    for spec in specs:
        if fan_sizes(spec) is None:
            trees[spec, None] = build_tree(case, spec)
            continue
        for seed in range(fan.seed + 1, fan.seed + 1 + seeds):
            settings = case.settings.model_copy(update={"fan": fan.model_copy(update={"seed": seed})})
            trees[spec, seed] = build_tree(replace(case, settings=settings), spec)
    return trees


def run_trials(
    problem: Problem, solver: SolveQueue, best: Plan, trees: dict[tuple[str, int | None], Tree]
) -> tuple[Trial, ...]:
    """Plan on each tree, then value each different decision once on the problem's own."""
    plans = solver.solve_all("Planning on other trees", [replace(problem, tree=t) for t in trees.values()])
    choices = {frozenset(plan.decisions): plan.decisions for plan in plans if plan.objective is not None}
    choices.pop(frozenset(best.decisions), None)
    fixed = solver.solve_all("Valuing their decisions", [committed_to(problem, d) for d in choices.values()])
    valued = dict(zip(choices, fixed, strict=True)) | {frozenset(best.decisions): best}
    return tuple(
        Trial(spec, seed, plan, None if plan.objective is None else valued[frozenset(plan.decisions)])
        for (spec, seed), plan in zip(trees, plans, strict=True)
    )


def trial_table(trials: Sequence[Trial], best: Plan) -> pd.DataFrame:
    """A row for each trial. `loss` is against the best plan on the reference tree."""
    rows = []
    for trial in trials:
        outside = trial.out_of_sample
        loss = difference(best, outside) if outside else None
        gaps = [plan.gap for plan in (trial.in_sample, outside) if plan and plan.objective is not None]
        rows.append(
            {
                "tree": trial.tree,
                "seed": trial.seed,
                "in_sample": trial.in_sample.objective,
                "out_of_sample": outside.objective if outside else None,
                **figures_of(loss, "loss"),
                "gap": None if None in gaps or not gaps else max(gap or 0.0 for gap in gaps),
                "today": describe_decisions(trial.in_sample),
                "reason": (outside or trial.in_sample).reason if loss is None else "",
            }
        )
    figures = dict.fromkeys(("in_sample", "out_of_sample", "loss", "gap"), float)
    span = dict.fromkeys(("loss_low", "loss_high"), float)
    columns = ["tree", "seed", *figures, "today", "reason", *span, "loss_tie"]
    return pd.DataFrame(rows, columns=columns).astype({**figures, **span, "seed": "Int64"})


def stability_table(trials: pd.DataFrame) -> pd.DataFrame:
    """A row for each tree of `trial_table`. Means leave out the `failed` trials, which have no value."""
    return (
        trials.assign(
            failed=trials["out_of_sample"].isna(), choice=trials["today"].where(trials["in_sample"].notna())
        )
        .groupby("tree", sort=False)
        .agg(
            trials=("failed", "size"),
            failed=("failed", "sum"),
            decisions=("choice", "nunique"),
            in_sample=("in_sample", "mean"),
            in_sample_deviation=("in_sample", "std"),
            out_of_sample=("out_of_sample", "mean"),
            out_of_sample_deviation=("out_of_sample", "std"),
            mean_loss=("loss", "mean"),
            worst_loss=("loss", "max"),
            worst_loss_low=("loss_low", "max"),
            worst_loss_high=("loss_high", "max"),
        )
        .reset_index()
    )
