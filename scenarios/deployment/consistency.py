"""What must hold between the cells and the tables of a deployment instance."""

import math
from dataclasses import replace
from typing import NamedTuple

from scenarios.core.errors import Fault, Loss, suggest
from scenarios.core.scope import SCOPES
from scenarios.deployment.schema import (
    DOCKING_COLUMNS,
    SPOT,
    YARD_JOINER,
    Instance,
    Prices,
    Ship,
    SpeedClass,
    TradeRoute,
    Voyage,
    split_yards,
)
from scenarios.features.ets import known_eu_places
from scenarios.features.trades import Distance, check_distances
from scenarios.features.voyages import check_speeds
from scenarios.tables.names import Names, check_unique, names_in, respell
from scenarios.tables.records import RecordTable
from scenarios.tables.settings import Document
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, quoted


class InstanceTables(NamedTuple):
    classes: RecordTable[SpeedClass]
    ships: RecordTable[Ship]
    trades: RecordTable[TradeRoute]
    voyages: RecordTable[Voyage]
    distances: RecordTable[Distance]


def reconcile(source: Source, tables: InstanceTables) -> InstanceTables:
    """Give each name one spelling, and leave a fault in the source for each contradiction."""
    tables = _respell_places(source, _respell_names(source, tables))
    check_speeds(source, tables.classes)
    _check_ships(source, tables.ships)
    _check_voyages(source, tables)
    check_distances(source, tables.distances)
    return tables


def respell_eu_places(source: Source, document: Document, prices: Prices, tables: InstanceTables) -> Prices:
    """Against tables that are reconciled. A ship's position and its yards are places too."""
    emissions = prices.emissions
    if emissions.ets_price and not emissions.eu_places:
        remedy = "List them in emissions.eu_places."
        message = "It has no effect, as no place is in the EU."
        source.note(str(document.fault(("emissions", "ets_price"), message, remedy)))
    if not (
        emissions.eu_places and tables.trades.complete and tables.distances.complete and tables.ships.complete
    ):
        return prices
    places = [end for leg in tables.trades.records for end in (leg.origin, leg.destination)]
    places += [end for leg in tables.distances.records for end in (leg.origin, leg.destination)]
    places += [position for _, position in tables.ships.values("position")]
    docks = tables.ships.values("maintenance_place")
    places += [yard for _, written in docks for yard in split_yards(written, places.__contains__)]
    known = known_eu_places(source, document, emissions.eu_places, Names(places))
    return prices.model_copy(update={"emissions": emissions.model_copy(update={"eu_places": known})})


def note_idle_loads(source: Source, document: Document, prices: Prices, tables: InstanceTables) -> None:
    shares = (share for table in (tables.trades, tables.voyages) for _, share in table.values("load_share"))
    if prices.ballast_fuel_ratio == 1 and any(share != 1 for share in shares):
        message = "At 1, an empty ship burns as much as a full one, so load_share has no effect."
        source.note(Loss(str(document.fault(("ballast_fuel_ratio",), message, "Give a ratio such as 0.8."))))


def check_tariffs(source: Source, instance: Instance) -> None:
    """No bound would hold at a price below zero, where a ship gains by sailing faster."""
    for (name, scope), price in instance.tariffs.items():
        if name not in instance.class_named:
            message = f"A tariff names the class {quoted(name)}, and there is none."
            source.faults.append(Fault(message, suggest(name, instance.class_named)))
        if scope not in SCOPES or not 0 <= price < math.inf:
            message = f"The tariff of {quoted(name)} for the scope {scope:g} is {price:g}."
            source.faults.append(
                Fault(message, "Give a scope of 0, 0.5 or 1, and a price that is 0 or more.")
            )


def _respell_names(source: Source, tables: InstanceTables) -> InstanceTables:
    classes, ships, trades, voyages, distances = tables
    check_unique(source, classes, "name")
    check_unique(source, ships, "name")
    check_unique(source, trades, "name")
    if (class_names := names_in(classes)) is not None:
        ships = respell(source, ships, "ship_class", class_names, "class")
        trades = respell(source, trades, "classes", class_names, "class")
        voyages = respell(source, voyages, "classes", class_names, "class")
    if (ship_names := names_in(ships)) is not None:
        voyages = respell(source, voyages, "ships", ship_names, "ship")
    if (trade_names := names_in(trades)) is not None:
        voyages = respell(source, voyages, "trade", trade_names, "trade")
    return InstanceTables(classes, ships, trades, voyages, distances)


def _respell_places(source: Source, tables: InstanceTables) -> InstanceTables:
    classes, ships, trades, voyages, distances = tables
    places = Names()
    for end in ("origin", "destination"):
        trades = respell(source, trades, end, places, learn=True)
    for end in ("origin", "destination"):
        distances = respell(source, distances, end, places, learn=True)

    def note_if_unknown(row: int | None, column: str, place: str) -> None:
        if trades.complete and distances.complete and places.find(place) is None:
            message = f"No trade or distance names {quoted(place)}, so no ship can sail to or from it."
            source.note(str(ships.fault_at(row, column, message, places.suggest(place))))

    for row, position in ships.values("position"):
        note_if_unknown(row, "position", position)
    ships = respell(source, ships, "position", places, learn=True)
    for row, written in ships.values("maintenance_place"):
        if not (yards := split_yards(written, places.find)):
            remedy = f"Give a place, or several joined by {YARD_JOINER}."
            source.faults.append(ships.fault_at(row, "maintenance_place", "No yard is named.", remedy))
        for yard in yards:
            note_if_unknown(row, "maintenance_place", yard)
    ships = replace(ships, records=tuple(_respell_yards(ship, places) for ship in ships.records))
    return InstanceTables(classes, ships, trades, voyages, distances)


def _respell_yards(ship: Ship, places: Names) -> Ship:
    if ship.maintenance_place is None:
        return ship
    respelt = YARD_JOINER.join(map(places.learn, split_yards(ship.maintenance_place, places.find)))
    is_same = respelt in ("", ship.maintenance_place)
    return ship if is_same else ship.model_copy(update={"maintenance_place": respelt})


def _check_ships(source: Source, ships: RecordTable[Ship]) -> None:
    for index, ship in enumerate(ships.records):
        if fold(ship.name) == SPOT:
            message = f"In a schedule, '{SPOT}' stands for a hired ship."
            source.faults.append(ships.fault(index, "name", message, "Give this ship another name."))
        empty = [column for column in DOCKING_COLUMNS if getattr(ship, column) is None]
        if empty and any(getattr(ship, column) for column in DOCKING_COLUMNS):
            remedy = "Fill in all four maintenance columns, or none."
            source.faults.append(ships.fault(index, empty[0], "The docking is only partly given.", remedy))
        opens, closes = ship.maintenance_earliest, ship.maintenance_latest
        if opens is not None and closes is not None and opens > closes:
            source.faults.append(ships.fault(index, "maintenance_latest", *_backwards(opens, closes)))


def _check_voyages(source: Source, tables: InstanceTables) -> None:
    voyages = tables.voyages
    optional = {trade.name for trade in tables.trades.records if trade.optional}
    for index, voyage in enumerate(voyages.records):
        if voyage.earliest > voyage.latest:
            source.faults.append(voyages.fault(index, "latest", *_backwards(voyage.earliest, voyage.latest)))
        if voyage.spot_cost is not None and voyage.trade in optional:
            source.note(
                f"{voyages.file}: {quoted(voyage.trade)} is optional, so its spot costs have no effect."
            )


def _backwards(opens: float, closes: float) -> tuple[str, str]:
    return f"The latest start, day {closes:g}, is before the earliest, day {opens:g}.", "Swap them."
