"""What must hold between the cells and the tables of a case."""

from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, NamedTuple

from scenarios.case.schema import Case, Distance, FleetRow, Settings, ShipClass, Trade, TradeChange
from scenarios.core.errors import Fault
from scenarios.markets.factors import fan_faults
from scenarios.markets.status import MULTIPLIERS
from scenarios.tables.names import Names, check_unique, names_in, respell
from scenarios.tables.records import RecordTable
from scenarios.tables.settings import Document
from scenarios.tables.ship_names import each_ship_once
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, is_one_slip, quoted


class CaseTables(NamedTuple):
    classes: RecordTable[ShipClass]
    fleet: RecordTable[FleetRow]
    trades: RecordTable[Trade]
    distances: RecordTable[Distance]
    trade_changes: RecordTable[TradeChange]


def multiplier_names(trades: Iterable[Trade]) -> list[str]:
    """Every multiplier that a tree or a market effect may set."""
    names = list(MULTIPLIERS)
    for trade in trades:
        names += [f"demand:{trade.name}", *(f"demand:{trade.name}:{cargo}" for cargo in trade.cargo_demand)]
    return names


def reconcile(
    source: Source, document: Document, settings: Settings | None, tables: CaseTables
) -> tuple[Settings | None, CaseTables]:
    """Give each name one spelling, and leave a fault in the source for each contradiction."""
    tables = _respell(source, tables)
    check_speeds(source, tables.classes)
    _check_trades(source, tables.trades)
    _check_cargoes(source, tables)
    check_distances(source, tables.distances)
    _note_unserved_places(source, tables)
    _check_changes(source, tables.trade_changes)
    if settings and tables.trades.complete:
        settings = _respell_effects(source, document, settings, tables.trades.records)
    return settings, tables


def check_fan(source: Source, case: Case, settings_file: str | None) -> None:
    """The `[fan]` block can be checked only against a sound case."""
    if case.settings.fan and not source.faults:
        source.faults += [replace(fault, file=settings_file) for fault in fan_faults(case)]


def _respell(source: Source, tables: CaseTables) -> CaseTables:
    classes, fleet, trades, distances, changes = tables
    check_unique(source, classes, "name")
    check_unique(source, trades, "name")
    for table in (classes, trades):
        if table.complete and not table.records:
            source.faults.append(Fault("The table has no rows.", "Add at least one.", table.file))
    if classes.values("name") and (class_names := names_in(classes)):
        fleet = respell(source, fleet, "ship_class", class_names, "class")
        trades = respell(source, trades, "classes", class_names, "class")
    fleet = each_ship_once(source, fleet)
    if trade_names := names_in(trades):
        changes = respell(source, changes, "trade", trade_names, "trade")
    if fleet.complete and not fleet.records:
        source.note(f"{fleet.file}: There are no rows, so the company starts without ships.")
    places = Names()
    for end in ("origin", "destination"):
        trades = respell(source, trades, end, places, learn=True)
    for end in ("origin", "destination"):
        distances = respell(source, distances, end, places, learn=True)
    return CaseTables(classes, fleet, trades, distances, changes)


def check_speeds(source: Source, classes: RecordTable[Any]) -> None:
    for index, ship_class in enumerate(classes.records):
        slowest, fastest = ship_class.min_speed or ship_class.speed, ship_class.max_speed or ship_class.speed
        if slowest > fastest:
            message = f"The slowest speed, {slowest:g} knots, is above the fastest, {fastest:g}."
            column = "min_speed" if ship_class.min_speed else "max_speed"
            source.faults.append(classes.fault(index, column, message, "An empty one is the design speed."))


def _check_trades(source: Source, trades: RecordTable[Trade]) -> None:
    if trades.headings and not any(name.startswith("demand") for name in trades.headings):
        reported = any(fault.file == trades.file and "'demand" in fault.remedy for fault in source.faults)
        if not reported:
            remedy = "Add it, or one column demand_<cargo> for each type of cargo."
            source.faults.append(Fault("The column 'demand' is missing.", remedy, trades.file))
    for index, trade in enumerate(trades.records):
        if trade.demand and trade.cargo_demand:
            message = f"The trade has both a demand and a demand_{next(iter(trade.cargo_demand))}."
            source.faults.append(
                trades.fault(index, "demand", message, "Give it by cargo type or in all, not both.")
            )
        if trade.first_year and trade.last_year and trade.first_year > trade.last_year:
            message = f"The contract ends in {trade.last_year}, before it starts in {trade.first_year}."
            source.faults.append(trades.fault(index, "last_year", message))


def _check_cargoes(source: Source, tables: CaseTables) -> None:
    """A misspelt cargo would quietly get the whole ship's capacity."""
    if not tables.trades.complete:
        return
    carried = {cargo for trade in tables.trades.records for cargo in trade.cargo_demand}
    uses: list[tuple[RecordTable[Any], str]] = [
        (tables.classes, "capacity"),
        (tables.trades, "space_charter_cost"),
    ]
    for table, stem in uses:
        given = {cargo for record in table.records for cargo in getattr(record, f"cargo_{stem}")}
        for cargo in sorted(given - carried):
            message = f"No trade has a demand_{cargo}."
            if close := get_close_matches(cargo, sorted(carried - given), n=1, cutoff=0.5):
                remedy = f"Did you mean '{stem}_{close[0]}'?"
                source.faults.append(table.fault_at(None, f"{stem}_{cargo}", message, remedy))
            else:
                source.note(
                    str(table.fault_at(None, f"{stem}_{cargo}", message, "The column has no effect."))
                )


def check_distances(source: Source, distances: RecordTable[Distance]) -> None:
    first: dict[frozenset[str], int] = {}
    reported = set()
    for index, leg in enumerate(distances.records):
        pair = frozenset((leg.origin, leg.destination))
        earlier = distances.records[first.setdefault(pair, index)]
        if earlier.distance != leg.distance:
            message = f"{leg.origin} to {leg.destination} is listed before as {earlier.distance:g} miles."
            remedy = "Two places have one distance, the same both ways: keep the route that your ships take."
            if pair not in reported:
                source.faults.append(distances.fault(index, "distance", message, remedy))
            reported.add(pair)


def _note_unserved_places(source: Source, tables: CaseTables) -> None:
    distances, ends = tables.distances, ("origin", "destination")
    served = {place for end in ends for _, place in tables.trades.values(end)}
    listed = {place for end in ends for _, place in distances.values(end)}
    if tables.trades.complete and len(served) * len(listed) <= 1_000_000:
        for place in sorted(listed - served):
            if meant := next((p for p in sorted(served) if is_one_slip(fold(place), fold(p))), None):
                source.note(f"{distances.file}: No trade calls at {quoted(place)}. Did you mean '{meant}'?")


def _check_changes(source: Source, changes: RecordTable[TradeChange]) -> None:
    first: dict[tuple[str, int], int] = {}
    for index, change in enumerate(changes.records):
        if first.setdefault((change.trade, change.year), index) != index:
            message = f"{quoted(change.trade)} changes twice in {change.year}."
            source.faults.append(changes.fault(index, "year", message, "Put both changes in one row."))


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
