"""A study as the user writes it: the keys of a study file, which flags and arguments override."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.limits import MAX_YEARS
from scenarios.core.records import Amount, Count, Name, Record, unit
from scenarios.tables.settings import read_toml

DEFAULT_POLICIES = ("flat:2", "mean:3", "20", "20,20")
FACTOR_POLICIES = ("flat:5", "mean:5", "fan:20")
MAIN_JOB = (*DEFAULT_POLICIES, "trained", "bound")
"""What the command compares if it is given no policy, where the bound covers them."""
DEFAULT_YEARS = 15
DEFAULT_REPLICATIONS = 40
BASE = "base"
MarketKind = Literal["status", "factors"]


class VariantSettings(Record):
    """One `[[variants]]` block: the same study on a changed case."""

    name: Name = unit("", "Name of the variant.")
    changes: dict[str, Any] = unit("", "New values in the case, by dotted key.", {})
    true_market: dict[str, Any] = unit("", "Changes to the market that the planner does not know of.", {})


class StudySettings(Record):
    """A study file. `case` and each policy may also be an object, when it is made in Python."""

    name: str | None = unit("", "Title of the report.", None)
    case: Any = unit("", "A folder, a workbook or a bundled case.", "liner")
    policies: tuple[Any, ...] = unit("", "Trees and policies; the first is the baseline.", ())
    rules: tuple[Any, ...] = unit("", "Your own rules, as module:function. They hold for every policy.", ())
    years: Annotated[int, Field(ge=1, le=MAX_YEARS)] | None = unit("years", "Length of a simulation.", None)
    replications: Annotated[int, Field(ge=1, le=100_000)] | None = unit("paths", "Sampled markets.", None)
    seed: Count = unit("", "Seed of the market paths.", 0)
    gap: Amount = unit("share", "Gap of each solve, unless a policy has its own.", 0.001)
    measure_every: Count = unit("replications", "Measure one solve's gap this often; 0 is never.", 7)
    confidence: Annotated[float, Field(ge=0, lt=1)] = unit("share", "Level of the reported CVaR.", 0.95)
    market: MarketKind = unit("", "What is drawn: the status of [market], or the factors of [fan].", "status")
    market_path: Path | None = unit("", "A file of statuses to replay instead of sampling.", None)
    operations: Literal["aggregate", "voyage"] = unit("", "How a year is sailed.", "aggregate")
    voyage: dict[str, Any] = unit("", "Settings of voyage operations.", {})
    true_market: dict[str, Any] = unit("", "Changes to the market that the planner does not know of.", {})
    adjust: bool = unit("yes/no", "Take the market's luck out of the values, as trained and bound do.", False)
    variants: tuple[VariantSettings, ...] = ()


def read_settings(file: str | Path | None, overrides: Mapping[str, Any]) -> StudySettings:
    """An override replaces the file's key, unless it is None. Policies and rules add to the file's."""
    stated = _from_file(Path(file)) if file is not None else {}
    given = {key: value for key, value in overrides.items() if value is not None}
    added = [policy for policy in given.pop("policies", ()) if policy not in stated.get("policies", ())]
    policies = (*stated.get("policies", ()), *added)
    rules = given.get("rules", ())
    rules = [rules] if isinstance(rules, str) or callable(rules) else rules
    given["rules"] = (
        *stated.get("rules", ()),
        *(rule for rule in rules if rule not in stated.get("rules", ())),
    )
    if "market_path" in given:
        stated.pop("replications", None)  # They would all be the same.
    usual = FACTOR_POLICIES if (stated | given).get("market") == "factors" else DEFAULT_POLICIES
    try:
        return StudySettings.model_validate({**stated, **given, "policies": policies or usual})
    except ValidationError as error:
        raise InputError(*map(_fault, error.errors())) from None


def _from_file(path: Path) -> dict[str, Any]:
    if not path.is_file():
        remedy = "To simulate a case, use --case." if path.exists() or not path.suffix else "Check its name."
        raise InputError(Fault("There is no such study file.", remedy, str(path)))
    settings = read_toml(path, StudySettings)
    stated = {key: getattr(settings, key) for key in settings.model_fields_set}
    for key in ("case", "market_path"):
        if key in stated and (beside := path.parent / str(stated[key])).exists():
            stated[key] = beside
    return {"name": path.stem, **stated}


def _fault(detail: Mapping[str, Any]) -> Fault:
    key = str(detail["loc"][0])
    if detail["type"] == "extra_forbidden" and len(detail["loc"]) == 1:
        return Fault(f"A study has no setting '{key}'.", suggest(key, StudySettings.model_fields))
    return Fault(f"'{key}' cannot be {detail['input']!r}.", f"{detail['msg']}.")
