"""A study with every input read and checked, ready to run."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import simpy

from optim.program.formulation import Formulation
from optim.program.problem import Problem
from optim.user_code.rules import Rule, read_rules
from optim.whole_life.course import Course
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.case.schema import Case, opening_state
from scenarios.core.errors import Fault, InputError
from scenarios.futures.market_path import read_market_path
from scenarios.markets.factors import fan_settings
from scenarios.markets.process import MarketState
from scenarios.markets.tree import path_tree
from sim.policies.recipes import Contender, TrainedRecipe
from sim.policies.specs import Setting, read_policy
from sim.study.settings import (
    BASE,
    DEFAULT_REPLICATIONS,
    DEFAULT_YEARS,
    MarketKind,
    StudySettings,
    VariantSettings,
)
from sim.study.truth import true_case
from sim.world.draws import factor_path, replayed_path, sample_path
from sim.world.ledger import Ledger
from sim.world.operator import AggregateOperator, OperatorFactory


@dataclass(frozen=True)
class CaseVariant:
    """The case as the planner has it, and as it really is. They differ in the market alone, if at all."""

    name: str
    assumed: Case
    actual: Case


@dataclass(frozen=True)
class Conditions:
    """What all the replications of a study have in common."""

    years: int
    seed: int
    market_path: tuple[float, ...] | None
    operations: str
    voyage: Mapping[str, Any]
    measure_every: int
    rules: tuple[Rule, ...] = ()
    regime_path: tuple[str | None, ...] | None = None
    market: MarketKind = "status"

    @property
    def has_factors(self) -> bool:
        return self.market == "factors"

    def path(self, variant: CaseVariant, number: int) -> list[MarketState]:
        if self.market_path is not None:
            return replayed_path(variant.actual, self.market_path, self.regime_path)
        draw = factor_path if self.has_factors else sample_path
        return draw(variant.actual, self.years, self.seed, number)

    def known_markets(self, variant: CaseVariant) -> list[MarketState]:
        """Those of the first years that decide and go alike in every replication, if there are any."""
        is_certain = self.operations == "aggregate" and len(variant.actual.settings.regimes) < 2
        if not (self.has_factors and is_certain):
            return []
        return self.path(variant, 0)[: min(fan_settings(variant.actual).known_years, self.years - 1)]

    def luck_course(self, variant: CaseVariant) -> Course:
        """Luck and the bound are of the market as it really is, and hold under any floors or none."""
        return Course(variant.actual, self.years, self.rules)

    def operator(self) -> OperatorFactory:
        if self.operations == "aggregate":
            return AggregateOperator
        # This brings in all of deployment, which few studies need.
        from sim.voyages.operator import VoyageOperator

        return partial(VoyageOperator, **self.voyage)


@dataclass(frozen=True)
class Study:
    name: str
    case: Case
    conditions: Conditions
    variants: tuple[CaseVariant, ...]
    contenders: tuple[Contender, ...]
    replications: int
    confidence: float
    adjust: bool = False


def design_study(settings: StudySettings, folder: Path = Path()) -> Study:
    """Read the case, the policies and the path, or raise all their faults. `folder` is the study file's."""
    if not isinstance(settings.case, str | Path | Case):
        raise InputError(Fault(f"The case is {settings.case!r}.", "Give a folder, a workbook or a name."))
    case = load_case(settings.case)
    faults: list[Fault] = []
    path = regimes = None
    if settings.market_path is not None:
        with _collecting(faults):
            rows = read_market_path(settings.market_path, case, settings.years)
            path = tuple(row.status for row in rows)
            regimes = tuple(row.regime for row in rows) if any(row.regime for row in rows) else None
    years = settings.years or (len(path) if path else DEFAULT_YEARS)
    voyage = settings.voyage if settings.operations == "voyage" else {}
    rules: tuple[Rule, ...] = ()
    with _collecting(faults):
        rules = read_rules(settings.rules, [folder, Path()])
        check_rules(rules, case, years, settings.operations)
    conditions = Conditions(
        years,
        settings.seed,
        path,
        settings.operations,
        voyage,
        settings.measure_every,
        rules,
        regimes,
        settings.market,
    )
    with _collecting(faults):
        _check_operator(conditions, case)

    contenders, variants = [], []
    for entry in settings.policies:
        with _collecting(faults):
            contenders.append(read_policy(entry, Setting(case, years, settings.gap, folder, rules)))
    for variant in settings.variants or [VariantSettings(name=BASE)]:
        with _collecting(faults):
            variants.append(_variant(case, variant, settings.true_market, settings.market))
    faults += _repeats("policy", [contender.name for contender in contenders])
    faults += _repeats("variant", [variant.name for variant in variants])
    faults += _unsound(settings, contenders, variants)
    faults += _beyond_factors(settings, contenders) if settings.market == "factors" else ()
    if faults:
        raise InputError(*dict.fromkeys(faults))
    replications = settings.replications or (1 if path else DEFAULT_REPLICATIONS)
    name = settings.name or case.name
    knows_luck = path is None and settings.market == "status"
    adjust = knows_luck and (settings.adjust or any(c.kind in ("trained", "bound") for c in contenders))
    return Study(
        name, case, conditions, (*variants,), (*contenders,), replications, settings.confidence, adjust
    )


def _unsound(
    settings: StudySettings, contenders: list[Contender], variants: list[CaseVariant]
) -> Iterator[Fault]:
    replayed = "A replayed market path was drawn from no known market, so it has no"
    if settings.market_path is not None and settings.adjust:
        yield Fault(f"{replayed} adjusted value.", "Leave out --adjust, or the market path.")
    for contender in contenders:
        if settings.market_path is not None and contender.kind == "bound":
            yield Fault(f"{replayed} bound.", "On one path the yardstick is --policy hindsight.")
        lessons = contender.recipe.lessons if isinstance(contender.recipe, TrainedRecipe) else None
        if lessons and any(each.assumed.fingerprint != lessons.course.case.fingerprint for each in variants):
            remedy = "Give the policy as 'trained', and the study trains one for each variant."
            yield Fault(f"'{contender.name}' was trained on another case than the study's.", remedy)


def _beyond_factors(settings: StudySettings, contenders: list[Contender]) -> Iterator[Fault]:
    if settings.market_path is not None:
        yield Fault("A market path replays statuses, so no factors are drawn.", "Leave out one of the two.")
    reason = "Luck is measured on the status alone, so a market of factors has no"
    if settings.adjust:
        yield Fault(f"{reason} adjusted value.", "Leave out --adjust.")
    if any(contender.kind == "bound" for contender in contenders):
        yield Fault(f"{reason} bound.", "Its yardstick is --policy hindsight.")


def _variant(
    case: Case, settings: VariantSettings, true_market: Mapping[str, Any], market: MarketKind
) -> CaseVariant:
    assumed = change(case, settings.changes) if settings.changes else case
    return CaseVariant(
        settings.name, assumed, true_case(assumed, (true_market, settings.true_market), market)
    )


def check_rules(rules: tuple[Rule, ...], case: Case, years: int, operations: str) -> None:
    """Write them on every year, so that a fault is told once and not by every replication."""
    if not rules:
        return
    tree = path_tree("trial", [{}] * (years + 1))
    trial = Formulation(Problem(case, tree, opening_state(case), late_orders=True, rules=rules))
    for node in range(years + 1):
        trial.numbers(node)
    if operations == "voyage" and any(model.template.reads_sailing for model in trial.models):
        message = "A rule reads how the fleet sails, which voyage operations would not keep to."
        raise InputError(Fault(message, "Use aggregate operations."))


def _check_operator(conditions: Conditions, case: Case) -> None:
    env = simpy.Environment()
    conditions.operator()(env, case, Ledger(env, case.settings))


def _repeats(noun: str, names: list[str]) -> list[Fault]:
    twice = [name for name, count in Counter(names).items() if count > 1]
    return [Fault(f"The {noun} '{name}' is listed twice.", "Remove or rename one.") for name in twice]


@contextmanager
def _collecting(faults: list[Fault]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults += error.faults
