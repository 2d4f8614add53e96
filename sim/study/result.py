"""A study's results as tables. Money is in dollars, and a figure that is unknown is NaN."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.core.errors import Fault, InputError, suggest
from sim.output.files import refuse_to_overwrite
from sim.output.spreadsheets import write_workbook
from sim.study.store import Store, read_store
from sim.world.history import Row
from sim.world.ledger import Entry

KEYS = ["policy", "replication", "variant"]
_MAY_BE_UNKNOWN = (
    "value",
    "roce",
    "mean_gap",
    "max_gap",
    "gap",
    "solve_seconds",
    "hindsight_bound",
    "breach_years",
)
_FLOORED = {"cash_floor": "cash_flow", "reserve_floor": "balance"}
_TEN_DOLLARS = 10.0
"""To within which a plan keeps a floor."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StudyResult:
    """Each table starts with `policy` and `replication`; equal replications had the same market.

    `results` has a row for each finished replication, `yearly` for each of its years, and `fleet` for each
    year and class. `failures` lists those that failed, and `missing` counts those not yet run.
    """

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

    @property
    def missing(self) -> int:
        arms = self.store.manifest.arms
        asked = sum(arm.replications for arm in arms if arm.variant in self.variants)
        return asked - len(self.results) - len(self.failures)

    @property
    def definitions(self) -> dict[str, Mapping[str, Any]]:
        """Each policy's tree and options."""
        stored = self.manifest.get("policies", {})
        return {name: stored[name]["definition"] if name in stored else {} for name in self.policies}

    def variant(self, name: str) -> "StudyResult":
        """The same study with one variant's rows alone."""
        _require("variant", name, self.variants)
        tables = {table: getattr(self, table) for table in ("results", "yearly", "fleet", "failures")}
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

    def summary(self) -> pd.DataFrame:
        """A row for each policy: its mean, its paired difference from the first, its risk and its solves."""
        from sim.study.summary import summary_frame  # The report imports this module.

        return summary_frame(self)

    def to_excel(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write the summary and the tables as one workbook."""
        from sim.study.summary import study_sheets

        refuse_to_overwrite(Path(path), overwrite)
        write_workbook(path, study_sheets(self))

    def __repr__(self) -> str:
        from sim.output.formats import money, plural
        from sim.study.verdict import verdict

        size = f"{plural(self.replications, 'replication')} of {plural(self.years, 'year')}"
        lines = [f"<StudyResult '{self.name}': {size}; mean values"]
        names = self.results.policy
        if len(self.variants) > 1:
            names = self.results.variant + ": " + names
        for name, values in self.results.value.groupby(names, sort=False):
            short = f" ({len(values)} finished)" if len(values) < self.replications else ""
            lines.append(f"  {name:<{max(map(len, names))}}  {money(values.mean()):>10}{short}")
        if len(self.failures) or self.missing:
            lines.append(f"  {len(self.failures)} failed and {self.missing} not yet run; see .failures")
        return "\n".join([*lines, f"{verdict(self)}>"])


def load_study(folder: str | Path) -> StudyResult:
    """The study in a folder, as far as it has come."""
    return result_of(read_store(Path(folder)))


def result_of(store: Store) -> StudyResult:
    manifest = store.manifest
    tables: dict[str, list[Row]] = {"results": [], "yearly": [], "fleet": [], "failures": []}
    for arm in manifest.arms:
        floors = manifest.policies[arm.policy].definition
        for number in range(arm.replications):
            outcome = store.outcome((arm.variant, arm.policy), number)
            key = {"policy": arm.policy, "replication": number, "variant": arm.variant}
            if outcome and outcome.failure:
                message, infeasible, unknown = astuple(outcome.failure)
                tables["failures"].append(
                    key | {"error": message, "infeasible": infeasible, "unknown": unknown}
                )
            elif outcome:
                tables["results"].append(
                    key | outcome.totals | {"breach_years": _breaches(floors, outcome.yearly)}
                )
                tables["yearly"] += (key | row for row in outcome.yearly)
                tables["fleet"] += (key | row for row in outcome.fleet)
    settings = ("name", "case_name", "start_year", "years", "seed", "operations", "confidence", "capacities")
    return StudyResult(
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
    )


def _breaches(policy: Mapping[str, Any], yearly: list[Row]) -> int | None:
    """The years that ended below one of the policy's floors. A floor on CVaR is not one that a year can."""
    floors = {column: policy[kind] for kind, column in _FLOORED.items() if kind in policy}
    below = (any(year[column] < floor - _TEN_DOLLARS for column, floor in floors.items()) for year in yearly)
    return sum(below) if floors else None


def _frame(rows: list[Row], *columns: str) -> pd.DataFrame:
    frame = pd.DataFrame(rows) if rows else pd.DataFrame(columns=[*KEYS, *columns])
    return frame.astype({column: float for column in _MAY_BE_UNKNOWN if column in frame})


def _with_regret(results: pd.DataFrame) -> pd.DataFrame:
    bound = results.groupby(["variant", "replication"]).hindsight_bound.transform("min")
    return results.assign(hindsight_bound=bound, regret=bound - results.value)


def _require(noun: str, name: str, known: Iterable[str]) -> None:
    if name not in known:
        raise InputError(Fault(f"The study has no {noun} '{name}'.", suggest(name, known)))
