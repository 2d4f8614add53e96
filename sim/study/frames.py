"""A study's results as tables. Money is in dollars, and a figure that is unknown is NaN."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar

import pandas as pd

from optim.options import FLOOR_KINDS
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.risk import is_below
from sim.study.manifest import Manifest
from sim.study.store import Store
from sim.world.history import Row
from sim.world.ledger import Entry

KEYS = ["policy", "replication", "variant"]
_MAY_BE_UNKNOWN = (
    "value",
    "adjusted_value",
    "roce",
    "irr",
    "mean_gap",
    "max_gap",
    "gap",
    "solve_seconds",
    "hindsight_bound",
    "breach_years",
)
_WHOLE = {"out_of_cash": "boolean", "shortfall_years": "Int64"}
FLOORED = {"cash_floor": "cash_flow", "reserve_floor": "balance"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StudyFrames:
    """What a folder holds, before anything is made of it."""

    name: str
    case_name: str
    start_year: int
    years: int
    seed: int
    operations: str
    replications: int
    confidence: float
    policies: tuple[str, ...]
    kinds: Mapping[str, str]
    variants: tuple[str, ...]
    capacities: Mapping[str, float]
    manifest: Mapping[str, Any]
    folder: Path
    results: pd.DataFrame
    yearly: pd.DataFrame
    fleet: pd.DataFrame
    failures: pd.DataFrame
    store: Store = field(repr=False)
    cii: pd.DataFrame = field(default_factory=lambda: _ratings([]))

    @property
    def missing(self) -> int:
        arms = self.store.manifest.arms
        asked = sum(arm.replications for arm in arms if arm.variant in self.variants)
        return asked - len(self.results) - len(self.failures)

    @property
    def has_factors(self) -> bool:
        """Whether its markets were drawn from the factors of `[fan]`."""
        return self.manifest.get("market") == "factors"

    @property
    def definitions(self) -> dict[str, Mapping[str, Any]]:
        """Each policy's tree and options."""
        stored = self.manifest.get("policies", {})
        return {name: stored[name]["definition"] if name in stored else {} for name in self.policies}

    def variant(self, name: str) -> Self:
        """The same study with one variant's rows alone."""
        _require("variant", name, self.variants)
        tables = {table: getattr(self, table) for table in ("results", "yearly", "fleet", "failures", "cii")}
        rows = {table: frame[frame.variant == name].reset_index(drop=True) for table, frame in tables.items()}
        policies = tuple(arm.policy for arm in self.store.manifest.arms if arm.variant == name)
        return replace(self, variants=(name,), policies=policies, **rows)

    def ledger(self, policy: str, replication: int = 0, variant: str | None = None) -> pd.DataFrame:
        """Every dollar and ship event of one replication. Its `present_value` sums to the value."""
        chosen = self.variant(variant or self.variants[0])
        _require("policy", policy, chosen.policies)
        if not ((chosen.results.policy == policy) & (chosen.results.replication == replication)).any():
            raise InputError(
                Fault(f"'{policy}' has no finished replication {replication}.", "They count from 0.")
            )
        entries = self.store.ledger((chosen.variants[0], policy), replication)
        return pd.DataFrame(entries, columns=Entry._fields).astype({"built": "Int64", "ships": "Int64"})


_Frames = TypeVar("_Frames", bound=StudyFrames)


def read_frames(store: Store, kind: type[_Frames]) -> _Frames:
    manifest = store.manifest
    tables: dict[str, list[Row]] = {"results": [], "yearly": [], "fleet": [], "failures": [], "cii": []}
    for arm in manifest.arms:
        floors = floors_of(manifest, arm.variant, arm.policy)
        adjustments = store.adjustments((arm.variant, arm.policy)) if manifest.adjust else {}
        for number in range(arm.replications):
            outcome = store.outcome((arm.variant, arm.policy), number)
            key = {"policy": arm.policy, "replication": number, "variant": arm.variant}
            if outcome and outcome.failure:
                message, infeasible, unknown = astuple(outcome.failure)
                tables["failures"].append(
                    key | {"error": message, "infeasible": infeasible, "unknown": unknown}
                )
            elif outcome:
                row = key | outcome.totals | {"breach_years": _breaches(floors, outcome.yearly)}
                if manifest.adjust:
                    adjusted = store.adjusted_value((arm.variant, arm.policy), number, outcome, adjustments)
                    row = key | {"value": row["value"], "adjusted_value": adjusted} | row
                tables["results"].append(row)
                tables["yearly"] += (key | row for row in outcome.yearly)
                tables["fleet"] += (key | row for row in outcome.fleet)
                tables["cii"] += (key | row for row in outcome.cii)
    settings = ("name", "case_name", "start_year", "years", "seed", "operations", "confidence", "capacities")
    return kind(
        **{setting: getattr(manifest, setting) for setting in settings},
        replications=max((arm.replications for arm in manifest.arms), default=0),
        policies=tuple(manifest.policies),
        kinds={name: policy.kind for name, policy in manifest.policies.items()},
        variants=tuple(manifest.variants),
        manifest=manifest.model_dump(mode="json"),
        folder=store.folder,
        results=_with_regret(_frame(tables["results"], "value", "hindsight_bound")),
        yearly=_frame(tables["yearly"], "year"),
        fleet=_frame(tables["fleet"], "year", "ship_class", "ships", "capacity"),
        failures=_frame(tables["failures"], "error", "infeasible", "unknown"),
        store=store,
        cii=_ratings(tables["cii"]),
    )


def floors_of(manifest: Manifest, variant: str, policy: str) -> dict[str, float]:
    """A policy's own, and the case's least balance where it has none."""
    least = manifest.variants[variant].case["settings"].get("min_balance")
    own = {key: floor for key, floor in manifest.policies[policy].definition.items() if key in FLOOR_KINDS}
    return ({} if least is None else {"reserve_floor": least}) | own


def _breaches(policy: Mapping[str, Any], yearly: list[Row]) -> int | None:
    """The years that ended below one of the policy's floors. A floor on CVaR is not one that a year can."""
    floors = {column: policy[kind] for kind, column in FLOORED.items() if kind in policy}
    below = (any(is_below(year[column], floor) for column, floor in floors.items()) for year in yearly)
    return sum(below) if floors and yearly else None


def _frame(rows: list[Row], *columns: str) -> pd.DataFrame:
    frame = pd.DataFrame(rows) if rows else pd.DataFrame(columns=[*KEYS, *columns])
    kinds: dict[str, Any] = {column: float for column in _MAY_BE_UNKNOWN if column in frame}
    # The bound has none of these, and pandas would make the other policies' 1.0 or objects.
    kinds |= {column: kind for column, kind in _WHOLE.items() if column in frame and frame[column].hasnans}
    return frame.astype(kinds)


def _ratings(rows: list[Row]) -> pd.DataFrame:
    return _frame(rows, "year", "class", "built", "miles", "attained", "required", "rating").astype(
        {"built": "Int64"}
    )


def _with_regret(results: pd.DataFrame) -> pd.DataFrame:
    bound = results.groupby(["variant", "replication"]).hindsight_bound.transform("min")
    return results.assign(hindsight_bound=bound, regret=bound - results.value)


def _require(noun: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise InputError(Fault(f"The study has no {noun} '{name}'.", suggest(name, known)))
