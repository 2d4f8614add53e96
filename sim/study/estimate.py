"""A dry run: try each policy for a few years, and say how long the study will take."""

import math
import time
from contextlib import closing
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import pandas as pd

from optim.processes.workers import Workers
from optim.solver.warm import compiled_simplex
from optim.whole_life.course import Course
from optim.whole_life.training import Lessons
from sim.policies.recipes import BoundRecipe, HindsightRecipe, PlannerRecipe, TrainedRecipe
from sim.study.design import Study
from sim.study.outcome import Failure, unpack_outcome
from sim.study.progress import Forecast, Reporter, duration
from sim.study.running import backlog, courses_needed
from sim.study.school import saved_lessons
from sim.study.store import Store
from sim.study.tasks import Arm, Replication, prepare, replicate, train_on

_TRIAL_YEARS = 3
_TRIALS = 2
_TRIAL_PASSES, _USUAL_PASSES = 3, 80
"""The first passes start cold, and so take about twice as long as later ones."""


@dataclass(frozen=True, repr=False)
class Estimate:
    """`arms` has each policy's `replications` still to run, its `seconds` of one core, and any `error`.

    `training` has the seconds of one core that the trainings still need.
    """

    arms: pd.DataFrame
    workers: int
    training: float = 0.0

    @property
    def seconds(self) -> float:
        """Rough: later years may be harder than the first few, and measuring gaps is left out."""
        return (float(self.arms.seconds.sum()) + self.training) / self.workers

    def __repr__(self) -> str:
        return f"<Estimate: {self.arms.replications.sum():,} replications, about {duration(self.seconds)}>"


def estimate(study: Study, store: Store, workers: Workers, reporter: Reporter) -> Estimate:
    work = backlog(study, store)
    counts = {arm.key: len(numbers) for arm, numbers in work}
    forecast = Forecast(dict.fromkeys(counts, 1), workers.count)
    rows = {}
    with (
        reporter.watching("Trying policies", forecast),
        closing(workers.map(_rehearse, (arm for arm, _ in work))) as answers,
    ):
        for arm, answer in answers:
            count = counts[arm.key]
            if isinstance(answer, _Pace):
                rows[arm.key] = count, answer.preparation + count * answer.replication, ""
            else:
                rows[arm.key] = count, math.nan, answer.message
            forecast.record(arm.key, answer.trial if isinstance(answer, _Pace) else 0.0)
    keys = [(variant.name, contender.name) for variant in study.variants for contender in study.contenders]
    columns = ["variant", "policy", "replications", "seconds", "error"]
    arms = pd.DataFrame([(*key, *rows.get(key, (0, 0.0, ""))) for key in keys], columns=columns)
    due = [c for c in courses_needed(study, store, work) if not saved_lessons(store, c).is_finished]
    with closing(workers.map(_time_training, iter(due))) as times:
        training = sum(seconds for _, seconds in times if isinstance(seconds, float))
    return Estimate(arms, max(1, min(workers.count, sum(counts.values()))), training)


def _time_training(course: Course) -> float:
    course.formulation()  # A worker compiles the model, and the simplex method, only once.
    compiled_simplex()
    started = time.perf_counter()
    train_on(Lessons(replace(course, passes=_TRIAL_PASSES)))
    return (time.perf_counter() - started) * (course.passes or _USUAL_PASSES) / (2 * _TRIAL_PASSES)


class _Pace(NamedTuple):
    """Seconds at the study's full length, and those that the trial itself took."""

    preparation: float
    replication: float
    trial: float


def _rehearse(arm: Arm) -> _Pace | Failure:
    """The arm as it will be run, but for a few years. What spans all years at once is tried on all."""
    years, course, known = arm.conditions.years, arm.course, len(arm.conditions.known_markets(arm.variant))
    tried = (
        years
        if isinstance(arm.recipe, HindsightRecipe | TrainedRecipe | BoundRecipe)
        else min(years, known + _TRIAL_YEARS)
    )
    path = arm.conditions.market_path
    short = replace(arm.conditions, years=tried, market_path=path and path[:tried], measure_every=0)
    if course or isinstance(arm.recipe, PlannerRecipe):
        compiled_simplex()
    started = time.perf_counter()
    ready = replace(arm, conditions=short)
    if isinstance(arm.recipe, PlannerRecipe):
        prepared = prepare(ready)
        if isinstance(prepared, Failure):
            return prepared
        ready = prepared
    elif course:
        learnt = train_on(Lessons(replace(course, passes=1)))
        if isinstance(learnt, Failure):
            return learnt
        ready = ready.taught(learnt.lessons)
    preparation = time.perf_counter() - started
    # The first replication also compiles the model, which a worker does only once.
    outcomes = [unpack_outcome(replicate(Replication(ready, number))) for number in range(_TRIALS + 1)]
    if failure := next((outcome.failure for outcome in outcomes if outcome.failure), None):
        return failure
    seconds = fmean(outcome.totals["seconds"] for outcome in outcomes[1:])
    # A planner's first solves are shared, so a replication has fewer solves than it has years.
    shared = known + 1 if isinstance(arm.recipe, PlannerRecipe) and tried > known + 1 else 0
    solves = (years - shared) / (tried - shared)
    trains = isinstance(arm.recipe, PlannerRecipe) and arm.recipe.training
    longer = years / tried if trains else 1
    return _Pace(preparation * longer, seconds * solves, time.perf_counter() - started)
