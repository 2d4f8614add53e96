"""What a study folder holds: its inputs, seed and versions. It decides what may be added to the folder."""

import hashlib
import json
import platform
from collections.abc import Collection, Iterator
from importlib.metadata import PackageNotFoundError, version
from typing import Any, Literal

from pydantic import Field

from scenarios.case.emissions import caveats
from scenarios.case.schema import Case
from scenarios.core.records import Count, Record
from scenarios.features.cii import CiiColumns
from scenarios.futures.factor_doubts import simulated_doubts
from scenarios.markets.factors import fan_settings
from sim.policies.recipes import Contender, Kind
from sim.study.design import Study
from sim.study.settings import MarketKind

IDENTITY = "identity"
"""The key of a user's policy that is renewed at each run. The rest names its folder, and so stays."""

_LATER_CONDITIONS = ("rules", "regime_path", "market")
_PACKAGES = ("fleethorizon", "highspy", "numba", "pyomo", "simpy", "numpy", "scipy")


class StoredPolicy(Record):
    kind: Kind
    definition: dict[str, Any]

    @property
    def lasting(self) -> dict[str, Any]:
        return {key: value for key, value in self.definition.items() if key != IDENTITY}


class StoredVariant(Record):
    """Fingerprints of the case as assumed and as it is, then the same in full."""

    assumed: str
    actual: str
    case: dict[str, Any]
    true_market: dict[str, Any]
    caveats: tuple[str, ...] = ()
    true_fan: dict[str, Any] | None = None
    doubts: tuple[str, ...] = ()

    @property
    def rated(self) -> list[list[Any]]:
        """They change no value, so a fingerprint may leave them out."""
        typed = (each for each in self.case.get("classes", ()) if "ship_type" in each)
        return [[each.get(column) for column in CiiColumns.model_fields] for each in typed]


class StoredArm(Record):
    variant: str
    policy: str
    replications: Count


class Manifest(Record):
    format_version: Literal[1] = 1
    name: str
    case_name: str
    start_year: int
    years: int
    seed: int
    market_path: tuple[float, ...] | None
    operations: str
    voyage: dict[str, Any]
    measure_every: int
    confidence: float
    capacities: dict[str, float]
    policies: dict[str, StoredPolicy]
    arms: tuple[StoredArm, ...]
    versions: dict[str, str]
    variants: dict[str, StoredVariant]
    rules: dict[str, str] = Field(default_factory=dict)
    regime_path: tuple[str | None, ...] | None = None
    adjust: bool = False
    market: MarketKind = "status"

    def conditions(self) -> dict[str, Any]:
        """All that a value depends on, besides its policy and its variant."""
        keys = {"years", "seed", "market_path", "operations", "voyage", "measure_every"}
        # Later keys count only where they are used, so that older folders keep their names.
        return self.model_dump(include=keys) | self.model_dump(
            include=set(_LATER_CONDITIONS), exclude_defaults=True
        )

    def arm_digest(self, variant: str, policy: str) -> str:
        """Names the folder of an arm's replications: no name becomes a path, and no stale file is read."""
        case = self.variants[variant]
        inputs = [
            self.conditions(),
            variant,
            case.assumed,
            case.actual,
            policy,
            self.policies[policy].lasting,
        ]
        return digest(inputs)[:16]

    def conflicts(self, stored: "Manifest") -> Iterator[str]:
        """The ways in which this is not the same study as `stored`, or more of it."""
        theirs = stored.conditions()
        if changed := sorted({name for name, _ in self.rules.items() ^ stored.rules.items()}):
            yield f"other rules, or other code or data in them ({', '.join(changed)})"
        if self.regime_path != stored.regime_path:
            yield "another market path"
        if self.market != stored.market:
            yield f"market = {stored.market}, not {self.market}"
        for key, ours in self.conditions().items():
            if key not in _LATER_CONDITIONS and ours != theirs[key]:
                yield "another market path" if key == "market_path" else f"{key} = {theirs[key]}, not {ours}"
        shared = [name for name in self.variants if name in stored.variants]
        if not shared and not any(v.assumed in stored.cases() for v in self.variants.values()):
            yield "another case"
        for name in shared:
            if self.variants[name].assumed != stored.variants[name].assumed:
                yield "another case" if len(self.variants) == 1 else f"another case in the variant '{name}'"
            elif (rated := stored.variants[name].rated) and rated != self.variants[name].rated:
                yield "other ship types or sizes for the CII"
            elif self.variants[name].actual != stored.variants[name].actual:
                yield "another true market"
        for name, policy in self.policies.items():
            if name in stored.policies and (then := stored.policies[name].lasting) != policy.lasting:
                now = policy.lasting
                keys = sorted(key for key in {*now, *then} if now.get(key) != then.get(key))
                yield f"'{name}' with another {' and '.join(keys)}"

    def cases(self) -> set[str]:
        return {variant.assumed for variant in self.variants.values()}

    def only(self, arms: Collection[StoredArm]) -> "Manifest":
        policies = {name: p for name, p in self.policies.items() if any(a.policy == name for a in arms)}
        variants = {name: v for name, v in self.variants.items() if any(a.variant == name for a in arms)}
        return self.model_copy(update={"arms": tuple(arms), "policies": policies, "variants": variants})

    def added_to(self, stored: "Manifest") -> "Manifest":
        """A folder only grows: it keeps the policies, variants and replications that it has."""
        arms = {(arm.variant, arm.policy): arm for arm in stored.arms}
        for arm in self.arms:
            known = arms.get((arm.variant, arm.policy), arm)
            arms[arm.variant, arm.policy] = max(arm, known, key=lambda either: either.replications)
        policies, variants = _union(stored.policies, self.policies), _union(stored.variants, self.variants)
        ordered = tuple(arms[v, p] for v in variants for p in policies if (v, p) in arms)
        grown = {"policies": policies, "variants": variants, "arms": ordered}
        return self.model_copy(update=grown | {"adjust": self.adjust or stored.adjust})


def manifest_of(study: Study) -> Manifest:
    has_factors = study.conditions.has_factors
    variants = {
        variant.name: StoredVariant(
            assumed=variant.assumed.fingerprint,
            actual=variant.actual.fingerprint,
            case=_in_full(variant.assumed),
            true_market=variant.actual.settings.market.model_dump(mode="json"),
            caveats=tuple(caveats(variant.assumed)),
            true_fan=fan_settings(variant.actual).model_dump(mode="json") if has_factors else None,
            doubts=tuple(simulated_doubts(variant.actual)) if has_factors else (),
        )
        for variant in study.variants
    }
    policies = {c.name: StoredPolicy(kind=c.kind, definition=_definition(c)) for c in study.contenders}
    arms = [
        StoredArm(variant=v, policy=p, replications=study.replications) for v in variants for p in policies
    ]
    rules = {rule.name: rule.identity for rule in study.conditions.rules}
    conditions: dict[str, Any] = {**vars(study.conditions), "rules": rules}
    manifest = Manifest(
        name=study.name,
        case_name=study.case.name,
        start_year=study.case.settings.start_year,
        confidence=study.confidence,
        capacities={ship_class.name: ship_class.capacity for ship_class in study.case.classes},
        policies=policies,
        arms=tuple(arms),
        versions=installed_versions(),
        variants=variants,
        adjust=study.adjust,
        **conditions,
    )
    return Manifest.model_validate_json(manifest.model_dump_json())  # So that it equals its stored self.


def _definition(contender: Contender) -> dict[str, Any]:
    return {**contender.definition, **({IDENTITY: contender.evidence.identity} if contender.evidence else {})}


def installed_versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        try:
            versions[package] = version(package)
        except PackageNotFoundError:
            versions[package] = "not installed"
    return versions


def digest(inputs: Any) -> str:
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()


def _union(stored: dict[str, Any], asked: dict[str, Any]) -> dict[str, Any]:
    """In the order asked for if that names them all, so that the baseline can be changed."""
    return asked if stored.keys() <= asked.keys() else stored | asked


def _in_full(case: Case) -> dict[str, Any]:
    def plain(record: Record) -> Any:
        return json.loads(record.model_dump_json(by_alias=True, exclude_defaults=True))

    tables = {table: [plain(row) for row in rows] for table, rows in case.tables.items()}
    return {"settings": plain(case.settings), **tables}
