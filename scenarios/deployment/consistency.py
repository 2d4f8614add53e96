"""What must hold between the cells and the tables of a deployment instance."""

from typing import Any, NamedTuple

from scenarios.case.schema import Distance
from scenarios.deployment.schema import SPOT, Ship, SpeedClass, TradeRoute, Voyage
from scenarios.tables.names import Names, check_unique, respell
from scenarios.tables.records import Table
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, quoted

_DOCKING = ("maintenance_place", "maintenance_earliest", "maintenance_latest", "maintenance_days")


class InstanceTables(NamedTuple):
    classes: Table[SpeedClass]
    ships: Table[Ship]
    trades: Table[TradeRoute]
    voyages: Table[Voyage]
    distances: Table[Distance]


def reconcile(source: Source, tables: InstanceTables) -> InstanceTables:
    """Give each name one spelling, and leave a fault in the source for each contradiction."""
    tables = _respell_places(source, _respell_names(source, tables))
    _check_speeds(source, tables.classes)
    _check_ships(source, tables.ships)
    _check_voyages(source, tables)
    _check_distances(source, tables.distances)
    return tables


def _respell_names(source: Source, tables: InstanceTables) -> InstanceTables:
    classes, ships, trades, voyages, distances = tables
    if (class_names := _names_in(source, classes)) is not None:
        ships = respell(source, ships, "ship_class", class_names, "class")
        trades = respell(source, trades, "classes", class_names, "class")
        voyages = respell(source, voyages, "classes", class_names, "class")
    if (ship_names := _names_in(source, ships)) is not None:
        voyages = respell(source, voyages, "ships", ship_names, "ship")
    if (trade_names := _names_in(source, trades)) is not None:
        voyages = respell(source, voyages, "trade", trade_names, "trade")
    return InstanceTables(classes, ships, trades, voyages, distances)


def _names_in(source: Source, table: Table[Any]) -> Names | None:
    """None if some name could not be read, as then no reference to it can be called wrong."""
    check_unique(source, table, "name")
    names = [name for _, name in table.values("name")]
    return Names(names) if table.whole and len(names) == len(table.records) + len(table.rejected) else None


def _respell_places(source: Source, tables: InstanceTables) -> InstanceTables:
    classes, ships, trades, voyages, distances = tables
    places = Names()
    for end in ("origin", "destination"):
        trades = respell(source, trades, end, places, learn=True)
    for end in ("origin", "destination"):
        distances = respell(source, distances, end, places, learn=True)
    for column in ("position", "maintenance_place"):
        for row, place in ships.values(column):
            if trades.complete and distances.complete and places.find(place) is None:
                message = f"No trade or distance names {quoted(place)}, so no ship can sail to or from it."
                source.note(str(ships.fault_at(row, column, message, places.suggest(place))))
        ships = respell(source, ships, column, places, learn=True)
    return InstanceTables(classes, ships, trades, voyages, distances)


def _check_speeds(source: Source, classes: Table[SpeedClass]) -> None:
    for index, ship_class in enumerate(classes.records):
        if ship_class.slowest > ship_class.fastest:
            slowest, fastest = ship_class.slowest, ship_class.fastest
            message = f"The slowest speed, {slowest:g} knots, is above the fastest, {fastest:g}."
            column = "min_speed" if ship_class.min_speed else "max_speed"
            source.faults.append(classes.fault(index, column, message, "An empty one is the design speed."))


def _check_ships(source: Source, ships: Table[Ship]) -> None:
    for index, ship in enumerate(ships.records):
        if fold(ship.name) == SPOT:
            message = f"In a schedule, '{SPOT}' stands for a hired ship."
            source.faults.append(ships.fault(index, "name", message, "Give this ship another name."))
        empty = [column for column in _DOCKING if getattr(ship, column) is None]
        if empty and any(getattr(ship, column) for column in _DOCKING):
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


def _check_distances(source: Source, distances: Table[Distance]) -> None:
    first: dict[frozenset[str], Distance] = {}
    for index, leg in enumerate(distances.records):
        earlier = first.setdefault(frozenset((leg.origin, leg.destination)), leg)
        if earlier.distance != leg.distance:
            message = f"{leg.origin} to {leg.destination} is listed before as {earlier.distance:g} miles."
            source.faults.append(distances.fault(index, "distance", message, "It is the same both ways."))
