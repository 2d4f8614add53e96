"""How each replication gets a fresh policy. A recipe is frozen data that can be sent to a worker."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from optim.errors import InfeasibleError
from optim.methods.cut_pool import CutPool
from optim.options import Effort, RiskLimits
from optim.user_code.rules import Rule
from optim.whole_life.course import POINTS, Course
from optim.whole_life.training import Lessons
from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import Terms
from sim.policies.custom import unpack
from sim.policies.evidence import Evidence
from sim.policies.planner import Planner, Strategy
from sim.policies.replace_at_age import ReplaceAtAge
from sim.world.draws import opening_market, sample_path
from sim.world.policy import Choice, Policy
from sim.world.simulation import simulate_path

Kind = Literal["deterministic", "stochastic", "rule", "custom", "hindsight", "trained", "bound"]
_TRAINING_SEED = 0
"""Not the study's seed, and a stream of its own: a pool never learns from a path that it is judged on."""


@dataclass(frozen=True)
class PlannerRecipe:
    """A planner whose first solve, and whose cuts from `training` paths, all replications share."""

    strategy: Strategy
    training: int
    pool: CutPool | None = None
    opening: Choice | None = None

    def prepared(
        self, assumed: Case, actual: Case, years: int, *, has_factors: bool = False
    ) -> "PlannerRecipe":
        trained = replace(self, pool=self._train(assumed, years)) if self.training else self
        today = opening_market(actual, has_factors=has_factors)
        state = replace(opening_state(actual), factors=today.factors)
        terms = Terms(assumed, state.year, today.multipliers)
        started = time.perf_counter()
        opening = trained.start().decide(state, terms)
        return replace(trained, opening=replace(opening, seconds=time.perf_counter() - started))

    def start(self, measured_year: int | None = None, *, reuse_opening: bool = True) -> Planner:
        opening = self.opening if reuse_opening else None
        return Planner(self.strategy, pool=self.pool, opening=opening, measured_year=measured_year)

    def _train(self, case: Case, years: int) -> CutPool:
        pool = CutPool()
        for index in range(self.training):
            path = sample_path(case, years, _TRAINING_SEED, index, for_training=True)
            # A training path that cannot be served is no result, and the cuts up to there still hold.
            with suppress(InfeasibleError):
                simulate_path(case, Planner(self.strategy, pool=pool), path, rules=self.strategy.rules)
        return pool.frozen()


@dataclass(frozen=True)
class CustomRecipe:
    packed: bytes

    def start(self) -> Policy:
        return unpack(self.packed)


@dataclass(frozen=True)
class HindsightRecipe:
    effort: Effort


@dataclass(frozen=True)
class TrainedRecipe:
    """It can start once it has its `lessons`."""

    limits: RiskLimits = RiskLimits()
    points: int = POINTS
    passes: int | None = None
    lessons: Lessons | None = None

    def course(self, case: Case, years: int, rules: tuple[Rule, ...]) -> Course:
        limits = self.limits.with_least_balance(case.settings.min_balance)
        return Course(case, years, rules, limits, self.points, self.passes)


@dataclass(frozen=True)
class BoundRecipe:
    """Its `lessons` are those that measure the study's luck."""

    lessons: Lessons | None = None


Recipe = PlannerRecipe | CustomRecipe | HindsightRecipe | TrainedRecipe | BoundRecipe | ReplaceAtAge


@dataclass(frozen=True)
class Contender:
    """One policy of a study. `definition` is plain data, equal for policies that give equal results.

    `size` is the number of nodes that it plans on, as a guide to which work to start first. A user's
    policy has `evidence` of what it is.
    """

    name: str
    kind: Kind
    definition: Mapping[str, Any]
    recipe: Recipe
    size: int = 0
    evidence: Evidence | None = None
