"""The pieces of work that go to a worker. Each carries all that it needs, and none raises."""

import time
import traceback
from dataclasses import dataclass, replace
from typing import NamedTuple

from optim.errors import InfeasibleError, SolverError
from optim.processes.parcels import Errand
from optim.whole_life.course import Course
from optim.whole_life.luck import Luck
from optim.whole_life.storage import pack_lessons
from optim.whole_life.training import Lessons, next_leg
from scenarios.core.errors import InputError
from scenarios.markets.process import MarketState
from sim.policies.hindsight import Hindsight
from sim.policies.planner import Trained
from sim.policies.recipes import (
    BoundRecipe,
    CustomRecipe,
    HindsightRecipe,
    PlannerRecipe,
    Recipe,
    TrainedRecipe,
)
from sim.study.design import CaseVariant, Conditions
from sim.study.outcome import Failure, pack_bound, pack_failure, pack_history
from sim.world.draws import Stream, generator
from sim.world.history import History
from sim.world.policy import Policy, PolicyError
from sim.world.simulation import simulate_path


@dataclass(frozen=True)
class Arm:
    """One policy on one variant of the case."""

    policy: str
    variant: CaseVariant
    recipe: Recipe
    conditions: Conditions

    @property
    def key(self) -> tuple[str, str]:
        return self.variant.name, self.policy

    @property
    def course(self) -> Course | None:
        """The training that it waits for, if any."""
        recipe, conditions = self.recipe, self.conditions
        if isinstance(recipe, TrainedRecipe) and recipe.lessons is None:
            return recipe.course(self.variant.assumed, conditions.years, conditions.rules)
        return conditions.luck_course(self.variant) if recipe == BoundRecipe() else None

    def taught(self, lessons: Lessons) -> "Arm":
        assert isinstance(self.recipe, TrainedRecipe | BoundRecipe)
        return replace(self, recipe=replace(self.recipe, lessons=lessons))


@dataclass(frozen=True)
class Replication:
    arm: Arm
    number: int

    def path(self) -> list[MarketState]:
        return self.arm.conditions.path(self.arm.variant, self.number)

    def policy(self) -> Policy:
        recipe = self.arm.recipe
        if isinstance(recipe, PlannerRecipe):
            return recipe.start(self._measured_year())
        if isinstance(recipe, HindsightRecipe):
            return Hindsight(self.arm.variant.actual, self.path(), recipe.effort, self.arm.conditions.rules)
        if isinstance(recipe, TrainedRecipe) and recipe.lessons:
            return Trained(recipe.lessons)
        if isinstance(recipe, CustomRecipe):
            return recipe.start()
        assert isinstance(recipe, Policy)
        return recipe

    def live(self, policy: Policy) -> History:
        variant, operator = self.arm.variant, self.arm.conditions.operator()
        return simulate_path(
            variant.actual,
            policy,
            self.path(),
            operator=operator,
            assumed=variant.assumed,
            rules=self.arm.conditions.rules,
        )

    def _measured_year(self) -> int | None:
        conditions = self.arm.conditions
        if not conditions.measure_every or self.number % conditions.measure_every:
            return None
        wait = generator(conditions.seed, self.number, Stream.GAP_SAMPLE).integers(conditions.years)
        return self.arm.variant.actual.settings.start_year + int(wait)


Task = Lessons | Arm | Errand
"""An errand is a replication: an arm, and a number."""


class Learnt(NamedTuple):
    """A leg's lessons and their file, which the worker packs, as that needs the compiled models."""

    lessons: Lessons
    packed: bytes


def perform(task: Task) -> Learnt | Arm | Failure | bytes:
    if isinstance(task, Errand):
        return replicate(Replication(task.parcel.content, task.detail))
    return prepare(task) if isinstance(task, Arm) else train_on(task)


def train_on(lessons: Lessons) -> Learnt | Failure:
    try:
        further = next_leg(lessons)
        return Learnt(further, pack_lessons(further))
    except Exception as error:
        return _failure_of(error)


def prepare(arm: Arm) -> Arm | Failure:
    """Do once what all of a planner's replications share."""
    assert isinstance(arm.recipe, PlannerRecipe)
    variant, years, has_factors = arm.variant, arm.conditions.years, arm.conditions.has_factors
    try:
        recipe = arm.recipe.prepared(variant.assumed, variant.actual, years, has_factors=has_factors)
        if known := arm.conditions.known_markets(variant):
            recipe = recipe.lived_through(variant.assumed, variant.actual, known)
    except Exception as error:
        return _failure_of(error)
    return replace(arm, recipe=recipe)


def replicate(replication: Replication) -> bytes:
    started = time.perf_counter()
    try:
        if isinstance(recipe := replication.arm.recipe, BoundRecipe) and recipe.lessons:
            earned, charged = Luck(recipe.lessons).bound(replication.path())
            year = recipe.lessons.course.calendar[0]
            return pack_bound(year, earned, charged, time.perf_counter() - started)
        policy = replication.policy()
        history = replication.live(policy)
        bound = policy.plan.bound if isinstance(policy, Hindsight) else None
        return pack_history(history, seconds=time.perf_counter() - started, hindsight_bound=bound)
    except Exception as error:
        return pack_failure(_failure_of(error))


def _failure_of(error: BaseException) -> Failure:
    if isinstance(error, InfeasibleError):
        return Failure(str(error), infeasible=error.proven, unknown=not error.proven)
    if isinstance(error, SolverError | PolicyError | InputError):
        return Failure(str(error))
    # SimPy raises a copy at each process that an error passes through; the first one knows the place.
    while type(error.__cause__) is type(error):
        error = error.__cause__ or error
    # The last line outside a library is the user's. Code that was sent by value has a module but no file.
    places = [
        f" ({frame.f_globals.get('__name__')}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if "site-packages" not in frame.f_code.co_filename
    ]
    return Failure(f"{type(error).__name__}: {error}{''.join(places[-1:])}")
