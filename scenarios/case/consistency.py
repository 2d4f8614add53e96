"""What must hold between the cells and the tables of a case: each feature's checks, and the market's."""

from collections.abc import Iterable
from dataclasses import replace

from scenarios.case.schema import Case
from scenarios.features.catalogue import FEATURES, Settings, Trade, multiplier_names
from scenarios.features.feature import Reading
from scenarios.markets.factors import fan_faults
from scenarios.tables.names import Names
from scenarios.tables.settings import Document
from scenarios.tables.source import Source


def reconcile(reading: Reading) -> None:
    """Give each name one spelling, and leave a fault in the source for each contradiction."""
    for feature in FEATURES:
        feature.check(reading)
    trades = reading.tables["trades"]
    if reading.settings and trades.complete:
        reading.settings = _respell_effects(
            reading.source, reading.document, reading.settings, trades.records
        )


def check_fan(source: Source, case: Case, settings_file: str | None) -> None:
    """The `[fan]` block can be checked only against a sound case."""
    if case.settings.fan and not source.faults:
        faults = fan_faults(case, multiplier_names(case.trades))
        source.faults += [replace(fault, file=settings_file) for fault in faults]


def standing_warnings(case: Case) -> list[str]:
    """Of valid input that bends every plan, so that every command gives them."""
    return [warning for feature in reversed(FEATURES) for warning in feature.warnings(case)]


def _respell_effects(
    source: Source, document: Document, settings: Settings, trades: Iterable[Trade]
) -> Settings:
    names = Names(multiplier_names(trades))
    effects: dict[str, tuple[float, float]] = {}
    for name, ends in settings.market.effects.items():
        known, key = names.find(name), ("market", "effects", name)
        if known is None:
            source.faults.append(document.fault(key, "There is no such multiplier.", names.suggest(name)))
        elif known in effects:
            source.faults.append(document.fault(key, f"It repeats '{known}'.", "Keep one."))
        else:
            effects[known] = ends
    return settings.model_copy(update={"market": settings.market.model_copy(update={"effects": effects})})
