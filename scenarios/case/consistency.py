"""What must hold between the cells and the tables of a case."""

from collections.abc import Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from scenarios.case.emissions import caveats
from scenarios.case.schema import Case
from scenarios.case.terms import todays_terms
from scenarios.features.catalogue import FEATURES, Settings, multiplier_names
from scenarios.features.reading import Reading
from scenarios.markets.factor_faults import fan_faults
from scenarios.tables.names import Names
from scenarios.tables.records import RecordTable
from scenarios.tables.source import Source


def named_multipliers(settings: Settings | None, tables: Mapping[str, RecordTable[Any]]) -> list[str] | None:
    """Those of a case that is being read. None where a part that lends them its names could not be."""
    parts = {name: tables[name] for name in ("classes", "trades", "fuels")}
    if not all(table.complete for table in parts.values()):
        return None
    records = {name: table.records for name, table in parts.items()}
    return multiplier_names(SimpleNamespace(settings=settings or Settings.model_construct(), **records))


def reconcile(reading: Reading) -> None:
    """Give each name one spelling, and leave a fault in the source for each contradiction."""
    if (names := named_multipliers(reading.settings, reading.tables)) is not None:
        reading.multipliers = Names(names)
    for feature in FEATURES:
        feature.check(reading)


def check_fan(source: Source, case: Case, settings_file: str | None) -> None:
    """The `[fan]` block can be checked only against a sound case."""
    if case.settings.fan and not source.faults:
        faults = fan_faults(case, multiplier_names(case))
        source.faults += [replace(fault, file=settings_file) for fault in faults]


def standing_warnings(case: Case) -> list[str]:
    """Of valid input that bends every plan, so that every command gives them."""
    terms = todays_terms(case)
    return [warning for feature in reversed(FEATURES) for warning in feature.warnings(terms)]


def standing_notices(case: Case) -> list[str]:
    return [*caveats(case), *standing_warnings(case)]
