"""How each replication gets a fresh policy. A recipe is frozen data that can be sent to a worker."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from optim.errors import InfeasibleError
from optim.methods.cut_pool import CutPool
from optim.options import Effort, RiskLimits
from optim.processes.search_clock import search_time
from optim.user_code.rules import Rule
from optim.whole_life.course import POINTS, Course
from optim.whole_life.training import Lessons
from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import Terms
from scenarios.markets.process import MarketState
from sim.policies.custom import unpack
from sim.policies.evidence import Evidence
from sim.policies.planner import Planner, Solved, Strategy
from sim.policies.replace_at_age import ReplaceAtAge
from sim.world.draws import opening_market, sample_path
from sim.world.history import ClosedYear
from sim.world.policy import Policy, PolicyError
from sim.world.simulation import simulate_path

Kind = Literal["deterministic", "stochastic", "rule", "custom", "hindsight", "trained", "bound"]
_TRAINING_SEED = 0
"""Not the study's seed, and a stream of its own: a pool never learns from a path that it is judged on."""


@dataclass(frozen=True)
class PlannerRecipe:
    """A planner whose first solves, and whose cuts from `training` paths, all replications share."""

    strategy: Strategy
    training: int
    pool: CutPool | None = None
    solved: Mapping[int, Solved] = field(default_factory=dict)

    def prepared(
        self, assumed: Case, actual: Case, years: int, *, has_factors: bool = False
    ) -> "PlannerRecipe":
        trained = replace(self, pool=self._train(assumed, years)) if self.training else self
        today = opening_market(actual, has_factors=has_factors)
        state = replace(opening_state(actual), factors=today.factors)
        terms = Terms(assumed, state.year, today.multipliers)
        started = search_time()
        opening = trained.start().decide(state, terms)
        return replace(trained, solved={state.year: (replace(opening, seconds=search_time() - started), ())})

    def lived_through(self, assumed: Case, actual: Case, known: Sequence[MarketState]) -> "PlannerRecipe":
        """With the years solved whose markets are `known` to be these in every replication."""
        closed: list[ClosedYear] = []
        # A path's last year decides nothing, so one is added. The replications will tell of any failure.
        with suppress(InfeasibleError, PolicyError):
            path, rules = [*known, known[-1]], self.strategy.rules
            simulate_path(actual, self.start(), path, assumed=assumed, rules=rules, on_close=closed.append)
        later = {
            year.state.year: (year.choice, tuple(sorted(year.state.entered - before.state.entered)))
            for before, year in pairwise(closed)
            if year.choice
        }
        return replace(self, solved={**self.solved, **later})

    def start(self, measured_year: int | None = None) -> Planner:
        return Planner(self.strategy, pool=self.pool, solved=self.solved, measured_year=measured_year)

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
