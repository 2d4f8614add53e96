"""What sailing takes and costs: days, speed, consumption and port dues."""

from collections.abc import Sequence
from typing import Annotated, Any, Protocol

from pydantic import Field

from scenarios.core.records import Amount, Positive, Record, Share, unit
from scenarios.core.scope import SCOPES, Scope, leg_scope, port_days_by_scope
from scenarios.features.feature import Feature
from scenarios.tables.records import RecordTable
from scenarios.tables.source import Source

Mileage = dict[Scope, tuple[float, float]]
"""By scope, the miles, with those in ballast counted as they burn, and the days in port."""


class VoyageKeys(Record):
    max_loop: Annotated[int, Field(ge=1)] = unit("trades", "Most trades in one loop.", 1)
    ballast_fuel_ratio: Share = unit("share", "Fuel in ballast relative to laden.", 1.0)
    speed_points: Annotated[int, Field(ge=1, le=25)] = unit("speeds", "Speeds to choose among.", 1)


class VoyageColumns(Record):
    speed: Positive = unit("knots", "Design speed.", 0.0, needed_with="trades")
    min_speed: Positive | None = unit("knots", "Slowest speed; the design speed if empty.", None)
    max_speed: Positive | None = unit("knots", "Fastest speed; the design speed if empty.", None)
    fuel_per_day: Amount = unit("tonnes a day", "Fuel at the design speed, laden.", 0.0, needed_with="trades")
    available_days: Annotated[float, Field(gt=0, le=366)] = unit("days a year", "Days in service.", 365.0)
    fuel_ageing: Amount = unit("share a year", "Rise in fuel with each year of age.", 0.0)
    days_ageing: Amount = unit("days a year", "Days lost with each year of age.", 0.0)


class Engine(Protocol):
    """A class of ship, as far as its fuel goes."""

    @property
    def speed(self) -> float: ...
    @property
    def fuel_per_day(self) -> float: ...


def sea_days(miles: float, knots: float) -> float:
    return miles / (24 * knots)


def fuel_tonnes(engine: Engine, miles: float, knots: float) -> float:
    """Fuel for a laden leg of a new ship. The daily burn rises with the cube of the speed."""
    return engine.fuel_per_day * (knots / engine.speed) ** 3 * sea_days(miles, knots)


def fuel_wear(ship_class: VoyageColumns, age: int) -> float:
    """Fuel burnt relative to a new ship."""
    return 1 + ship_class.fuel_ageing * age


def mileage(case: Any, trades: Sequence[Any] = (), ballast: Sequence[tuple[str, str, float]] = ()) -> Mileage:
    """Of a voyage on each of these trades, and of these legs in ballast, from a place to a place."""
    eu_places, ratio = case.settings.emissions.eu_places, case.settings.ballast_fuel_ratio
    laden, empty, in_port = (dict.fromkeys(SCOPES, 0.0) for _ in range(3))
    for trade in trades:
        ends = eu_places, trade.origin, trade.destination
        laden[leg_scope(*ends)] += trade.distance
        for scope, days in port_days_by_scope(*ends, trade.port_days).items():
            in_port[scope] += days
    for origin, destination, miles in ballast:
        empty[leg_scope(eu_places, origin, destination)] += miles
    parts = {scope: (laden[scope] + ratio * empty[scope], in_port[scope]) for scope in SCOPES}
    return {scope: part for scope, part in parts.items() if any(part)}


def fuel_needs(sailed: Mileage, ship_class: Any, knots: float, age: int = 0) -> dict[Scope, float]:
    """Tonnes of the class's first fuel, in each scope that has any. Those in port do not grow with age."""
    wear = fuel_wear(ship_class, age)
    return {
        scope: tonnes
        for scope, (miles, days) in sailed.items()
        if (tonnes := fuel_tonnes(ship_class, miles, knots) * wear + ship_class.port_fuel * days)
    }


def service_days(ship_class: VoyageColumns, age: int) -> float:
    return max(0.0, ship_class.available_days - ship_class.days_ageing * age)


def check_speeds(source: Source, classes: RecordTable[Any]) -> None:
    for index, ship_class in enumerate(classes.records):
        slowest, fastest = ship_class.min_speed or ship_class.speed, ship_class.max_speed or ship_class.speed
        if slowest > fastest > 0:
            message = f"The slowest speed, {slowest:g} knots, is above the fastest, {fastest:g}."
            column = "min_speed" if ship_class.min_speed else "max_speed"
            source.faults.append(classes.fault(index, column, message, "An empty one is the design speed."))


FEATURE = Feature(
    name="voyages",
    accounts=("port_costs",),
    check=lambda reading: check_speeds(reading.source, reading.tables["classes"]),
)
