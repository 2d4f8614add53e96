"""The records of a deployment instance. Time is in days from the start of the plan."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from scenarios.core.ballast import BallastDistances
from scenarios.core.records import Amount, Name, Positive, Record, Share, unit
from scenarios.core.scope import Scope
from scenarios.features.ets import EtsKeys
from scenarios.features.fuels import HEAVY_FUEL_OIL_CO2
from scenarios.features.trades import Distance

DOCKING_COLUMNS = ("maintenance_place", "maintenance_earliest", "maintenance_latest", "maintenance_days")
SPOT = "spot"
"""Stands in a schedule for a ship hired for one voyage, so no own ship may have this name."""
YARD_JOINER = "|"


class Prices(Record):
    """`case.toml`."""

    fuel_price: Amount = unit("$/tonne", "Price of fuel.")
    carbon_price: Amount = unit("$/tonne CO2", "Price of the own ships' emissions.", 0.0)
    ballast_fuel_ratio: Share = unit("share", "Fuel in ballast relative to a full load.", 1.0)
    emissions: EtsKeys = unit("", "The EU's emissions trading.", EtsKeys())

    def fuel_ratio(self, load_share: Any) -> Any:
        """Fuel relative to a full load, for a share of one or an array of them. It is linear in the load."""
        return self.ballast_fuel_ratio + (1 - self.ballast_fuel_ratio) * load_share


class SpeedClass(Record):
    """A row of `classes.csv`."""

    name: Name = unit("", "Name of the class.", alias="class")
    speed: Positive = unit("knots", "Design speed.")
    fuel_per_day: Amount = unit("tonnes a day", "Fuel at the design speed, with a full load.")
    min_speed: Positive | None = unit("knots", "Slowest speed; the design speed if empty.", None)
    max_speed: Positive | None = unit("knots", "Fastest speed; the design speed if empty.", None)
    co2_factor: Amount = unit("tonnes/tonne", "CO2 for each tonne of fuel.", HEAVY_FUEL_OIL_CO2)
    ets_factor: Amount | None = unit(
        "tonnes/tonne",
        "CO2e that needs allowances, for each tonne of fuel; the CO2 if empty.",
        None,
        later=True,
    )
    port_fuel: Amount = unit("tonnes a day", "Fuel on a voyage's port days.", 0.0, later=True)

    @property
    def slowest(self) -> float:
        return self.min_speed or self.speed

    @property
    def fastest(self) -> float:
        return self.max_speed or self.speed


class Ship(Record):
    """A row of `ships.csv`."""

    name: Name = unit("", "Name of the ship.", alias="ship")
    ship_class: Name = unit("", "A class in the classes table.", alias="class")
    position: Name | None = unit("", "Where it becomes free. Empty if it is delivered where needed.", None)
    available: float = unit("day", "When it becomes free.", 0.0)
    last_day: float | None = unit("day", "When all its work must be over, if it leaves the fleet.", None)
    fuel_factor: Positive = unit("× class", "Fuel relative to its class, as from age or fouling.", 1.0)
    maintenance_place: Name | None = unit(
        "", "Where it must dock, if it must. A choice of yards is joined by |.", None
    )
    maintenance_earliest: float | None = unit("day", "Earliest start of the docking.", None)
    maintenance_latest: float | None = unit("day", "Latest start of the docking.", None)
    maintenance_days: Amount | None = unit("days", "Time in dock.", None)

    @property
    def must_dock(self) -> bool:
        return self.maintenance_place is not None


class TradeRoute(Record):
    """A row of `trades.csv`."""

    name: Name = unit("", "Name of the trade.", alias="trade")
    origin: Name = unit("", "Where a voyage starts.")
    destination: Name = unit("", "Where a voyage ends.")
    distance: Positive = unit("nautical miles", "The laden leg.")
    port_days: Amount = unit("days a voyage", "Time in port.", 0.0)
    port_cost: Amount = unit("$ a voyage", "Port and canal dues, paid for spot ships too.", 0.0)
    separation: Amount = unit("days", "Least time between the starts of two sailed voyages.", 0.0)
    optional: bool = unit("yes/no", "Its voyages are sailed by an own ship or not at all.", False)
    classes: tuple[str, ...] = unit("", "Classes that may sail it, joined by |. Empty means all.", ())
    load_share: Share = unit(
        "share", "Cargo on board relative to a full load. Less burns less.", 1.0, later=True
    )


class Voyage(Record):
    """A row of `voyages.csv`."""

    trade: Name = unit("", "A trade in the trades table.")
    earliest: float = unit("day", "Earliest start.")
    latest: float = unit("day", "Latest start.")
    revenue: Amount = unit("$", "Earned if the voyage is sailed.")
    spot_cost: Amount | None = unit("$", "Hire of a spot ship, fuel included. Empty if there is none.", None)
    classes: tuple[str, ...] = unit("", "Narrows the trade's classes, joined by |. Empty means all.", ())
    ships: tuple[str, ...] = unit("", "Own ships that may sail it, joined by |. Empty means all.", ())
    load_share: Share | None = unit(
        "share", "Cargo on board relative to a full load; the trade's if empty.", None, later=True
    )


def split_yards(written: str, is_place: Callable[[str], object]) -> tuple[str, ...]:
    """The places in a `maintenance_place`. One that is itself a known place is not split."""
    if YARD_JOINER not in written or is_place(written):
        return (written,)
    return tuple(dict.fromkeys(filter(None, map(str.strip, written.split(YARD_JOINER)))))


class BurnCost(NamedTuple):
    """Dollars for some tonnes of fuel, by account."""

    fuel: float
    carbon: float = 0.0
    ets: float = 0.0

    @property
    def total(self) -> float:
        return self.fuel + self.carbon + self.ets


@dataclass(frozen=True, repr=False)
class Instance:
    """Ships and the voyages that they may sail."""

    name: str
    prices: Prices
    classes: tuple[SpeedClass, ...]
    ships: tuple[Ship, ...]
    trades: tuple[TradeRoute, ...]
    voyages: tuple[Voyage, ...]
    distances: tuple[Distance, ...] = ()
    notices: tuple[str, ...] = field(default=(), compare=False)
    tariffs: Mapping[tuple[str, Scope], float] = field(default_factory=dict, hash=False)
    """By class and scope, the whole cost of burning a tonne. It replaces fuel, carbon and ETS, as fuel."""

    @cached_property
    def class_named(self) -> dict[str, SpeedClass]:
        return {ship_class.name: ship_class for ship_class in self.classes}

    @cached_property
    def trade_named(self) -> dict[str, TradeRoute]:
        return {trade.name: trade for trade in self.trades}

    @cached_property
    def ballast(self) -> BallastDistances:
        return BallastDistances(self.trades, self.distances)

    @cached_property
    def numbers(self) -> tuple[int, ...]:
        """Each voyage's number on its trade: from 1 in order of `earliest`, and as listed where that ties."""
        counts: Counter[str] = Counter()
        numbers = [0] * len(self.voyages)
        for index, voyage in sorted(enumerate(self.voyages), key=lambda listed: listed[1].earliest):
            counts[voyage.trade] += 1
            numbers[index] = counts[voyage.trade]
        return tuple(numbers)

    @cached_property
    def _places(self) -> set[str | None]:
        legs: list[TradeRoute | Distance] = [*self.trades, *self.distances]
        ends = (end for leg in legs for end in (leg.origin, leg.destination))
        return {*ends, *(ship.position for ship in self.ships)}

    def yards(self, ship: Ship) -> tuple[str, ...]:
        """The places of which the ship must dock at one, if any."""
        written = ship.maintenance_place
        return () if written is None else split_yards(written, self._places.__contains__)

    def load_share(self, voyage: Voyage) -> float:
        return self.trade_named[voyage.trade].load_share if voyage.load_share is None else voyage.load_share

    def burn_cost(self, class_name: str, scope: Scope, tonnes: float = 1.0) -> BurnCost:
        """What a class pays to burn fuel within this scope, at sea or in port."""
        if (class_name, scope) in self.tariffs:
            return BurnCost(tonnes * self.tariffs[class_name, scope])
        ship_class, prices = self.class_named[class_name], self.prices
        ets_factor = ship_class.co2_factor if ship_class.ets_factor is None else ship_class.ets_factor
        return BurnCost(
            tonnes * prices.fuel_price,
            tonnes * ship_class.co2_factor * prices.carbon_price,
            tonnes * scope * ets_factor * prices.emissions.ets_price,
        )

    def admits(self, voyage: Voyage, ship: Ship) -> bool:
        restrictions = (
            (ship.ship_class, self.trade_named[voyage.trade].classes),
            (ship.ship_class, voyage.classes),
            (ship.name, voyage.ships),
        )
        return all(name in allowed for name, allowed in restrictions if allowed)

    def __repr__(self) -> str:
        return (
            f"<Instance '{self.name}': {len(self.ships)} ships, "
            f"{len(self.voyages)} voyages on {len(self.trades)} trades>"
        )


TABLES: dict[str, type[Record]] = {
    "classes": SpeedClass,
    "ships": Ship,
    "trades": TradeRoute,
    "voyages": Voyage,
    "distances": Distance,
}
