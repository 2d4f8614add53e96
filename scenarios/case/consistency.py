"""What must hold between the cells and the tables of a case."""

from dataclasses import replace

from scenarios.case.schema import Case
from scenarios.case.terms import todays_terms
from scenarios.features.catalogue import FEATURES, multiplier_names
from scenarios.features.feature import Reading
from scenarios.markets.factors import fan_faults
from scenarios.tables.names import Names
from scenarios.tables.source import Source


def reconcile(reading: Reading) -> None:
    """Give each name one spelling, and leave a fault in the source for each contradiction."""
    classes, trades = reading.tables["classes"], reading.tables["trades"]
    if classes.complete and trades.complete:
        reading.multipliers = Names(multiplier_names(classes.records, trades.records))
    for feature in FEATURES:
        feature.check(reading)


def check_fan(source: Source, case: Case, settings_file: str | None) -> None:
    """The `[fan]` block can be checked only against a sound case."""
    if case.settings.fan and not source.faults:
        faults = fan_faults(case, multiplier_names(case.classes, case.trades))
        source.faults += [replace(fault, file=settings_file) for fault in faults]


def standing_warnings(case: Case) -> list[str]:
    """Of valid input that bends every plan, so that every command gives them."""
    terms = todays_terms(case)
    return [warning for feature in reversed(FEATURES) for warning in feature.warnings(terms)]
