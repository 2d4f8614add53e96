"""A dry run: try each policy for a few years, and say how long the study will take."""

import time
from contextlib import closing
from dataclasses import dataclass

import pandas as pd

from sim.policies.recipes import HindsightRecipe, PlannerRecipe
from sim.study.design import Study
from sim.study.outcome import Failure
from sim.study.progress import Forecast, Reporter, duration
from sim.study.running import backlog
from sim.study.store import Store
from sim.study.tasks import Replication, failure_of
from sim.study.workers import Workers

_TRIAL_YEARS = 3


@dataclass(frozen=True, repr=False)
class Estimate:
    """`arms` has each policy's `replications` still to run, its `seconds` of one core, and any `error`."""

    arms: pd.DataFrame
    workers: int

    @property
    def seconds(self) -> float:
        """On the cautious side, as the trial has no cuts from earlier replications to start from."""
        return float(self.arms.seconds.sum()) / self.workers

    def __repr__(self) -> str:
        return (
            f"<Estimate: {self.arms.replications.sum():,} replications, up to about {duration(self.seconds)}>"
        )


def estimate(study: Study, store: Store, workers: Workers, reporter: Reporter) -> Estimate:
    work = backlog(study, store)
    counts = {arm.key: len(numbers) for arm, numbers in work}
    rows = {}
    forecast = Forecast(dict.fromkeys(counts, 1), workers.count)
    trials = (Replication(arm, 0) for arm, _ in work)
    with (
        reporter.watching("Trying policies", forecast),
        closing(workers.map(_seconds_a_year, trials)) as answers,
    ):
        for trial, answer in answers:
            recipe, count = trial.arm.recipe, counts[trial.arm.key]
            paths = count + (recipe.training if isinstance(recipe, PlannerRecipe) else 0)
            if isinstance(answer, float):
                rows[trial.arm.key] = count, answer * study.conditions.years * paths, ""
            else:
                rows[trial.arm.key] = count, float("nan"), answer.message
            forecast.record(trial.arm.key, 0.0)
    keys = [(variant.name, contender.name) for variant in study.variants for contender in study.contenders]
    columns = ["variant", "policy", "replications", "seconds", "error"]
    arms = pd.DataFrame([(*key, *rows.get(key, (0, 0.0, ""))) for key in keys], columns=columns)
    return Estimate(arms, max(1, min(workers.count, sum(counts.values()))))


def _seconds_a_year(trial: Replication) -> float | Failure:
    recipe, years = trial.arm.recipe, trial.arm.conditions.years
    if not isinstance(recipe, HindsightRecipe):  # Hindsight solves all its years at once.
        years = min(years, _TRIAL_YEARS)
    started = time.perf_counter()
    try:
        trial.live(recipe.start() if isinstance(recipe, PlannerRecipe) else trial.policy(), years)
    except Exception as error:
        return failure_of(error)
    return (time.perf_counter() - started) / years
