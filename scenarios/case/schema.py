"""The records of a renewal case. A field's alias, or else its name, is its column or key."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Annotated

from pydantic import Field

from scenarios.core.records import Amount, CalendarYear, Name, Positive, Record, Share, unit
from scenarios.markets.factor_settings import FanSettings
from scenarios.markets.status import Market

HEAVY_FUEL_OIL_CO2 = 3.114


class CharterLevel(Record):
    """Ships to charter, per class, once the ordinary market is used up."""

    price: Positive = unit("× rate", "Multiple of the class's charter rate.")
    ships: Annotated[float, Field(ge=0, allow_inf_nan=True)] = unit("ships", "Per class; inf is allowed.")


class FleetLimits(Record):
    """Yearly limits on all classes together. One that is left out does not apply."""

    max_newbuilds: Amount | None = unit("ships a year", "Orders.", None)
    max_purchases: Amount | None = unit("ships a year", "Second-hand purchases.", None)
    max_sales: Amount | None = unit("ships a year", "Second-hand sales.", None)
    max_charter_in: Amount | None = unit("ships", "Charters in at the ordinary rate.", None)
    max_charter_out: Amount | None = unit("ships", "Charters out.", None)


class Settings(Record):
    """`case.toml`."""

    start_year: CalendarYear = unit("year", "Calendar year of year 0.")
    fuel_price: Amount = unit("$/tonne", "Price of fuel.")
    carbon_price: Amount = unit("$/tonne CO2", "Price of emissions.", 0.0)
    discount_rate: Share = unit("share a year", "Cash in year t is divided by (1 + rate)^t.", 0.0)
    brokerage: Share = unit("share", "Added to a second-hand purchase and taken off a sale.", 0.0)
    budget: Amount | None = unit("$ a year", "Cap on orders + purchases − sales − scrap income.", None)
    budgets: dict[CalendarYear, Amount] = unit("$ a year", "The budget from a given year on.", {})
    sunset_factor: Amount = unit("share", "Share of its value at which the final fleet counts.", 1.0)
    max_loop: Annotated[int, Field(ge=1)] = unit("trades", "Most trades in one loop.", 1)
    ballast_fuel_ratio: Share = unit("share", "Fuel in ballast relative to laden.", 1.0)
    speed_points: Annotated[int, Field(ge=1, le=25)] = unit("speeds", "Speeds to choose among.", 1)
    instalments: Annotated[int, Field(ge=1, le=50)] = unit("years", "Equal payments for an order.", 1)
    purchase_instalments: Annotated[int, Field(ge=1, le=50)] = unit("years", "The same for a purchase.", 1)
    interest_rate: Share = unit("share a year", "Interest on instalments.", 0.0)
    opening_cash: float = unit("$", "Added to year 0's cash flow for the risk limits.", 0.0)
    depreciation: Share = unit("share a year", "Write-down of capital employed.", 0.05)
    charter_levels: tuple[CharterLevel, ...] = ()
    fleet_limits: FleetLimits = FleetLimits()
    market: Market = Market()
    fan: FanSettings | None = None


class ShipClass(Record):
    """A row of `classes.csv`. `cargo_capacity` holds the `capacity_<cargo>` columns."""

    name: Name = unit("", "Name of the class.", alias="class")
    capacity: Positive = unit("cargo units", "Cargo on one voyage, all types together.")
    cargo_capacity: dict[str, Amount] = unit("cargo units", "Room for one cargo type.", {})
    speed: Positive = unit("knots", "Design speed.")
    min_speed: Positive | None = unit("knots", "Slowest speed; the design speed if empty.", None)
    max_speed: Positive | None = unit("knots", "Fastest speed; the design speed if empty.", None)
    fuel_per_day: Amount = unit("tonnes a day", "Fuel at the design speed, laden.")
    co2_factor: Amount = unit("tonnes/tonne", "CO2 for each tonne of fuel.", HEAVY_FUEL_OIL_CO2)
    newbuild_price: Amount = unit("$", "Price of a new ship.")
    opex: Amount = unit("$ a year", "Running cost of a new ship.")
    lifetime: Annotated[int, Field(ge=1, le=200)] = unit("years", "Age of a ship's last year.")
    scrap_value: Amount = unit("$", "Income from scrapping.", 0.0)
    lead_time: Annotated[int, Field(ge=1, le=50)] = unit("years", "From order to delivery.", 2)
    available_days: Annotated[float, Field(gt=0, le=366)] = unit("days a year", "Days in service.", 365.0)
    opex_ageing: Amount = unit("share a year", "Rise in opex with each year of age.", 0.0)
    fuel_ageing: Amount = unit("share a year", "Rise in fuel with each year of age.", 0.0)
    days_ageing: Amount = unit("days a year", "Days lost with each year of age.", 0.0)
    layup_saving: Amount = unit("$ a year", "Saved by a ship in lay-up.", 0.0)
    charter_in_rate: Amount | None = unit("$ a year", "Empty if it cannot be chartered in.", None)
    charter_out_rate: Amount = unit("$ a year", "Earned by a ship chartered out.", 0.0)
    max_newbuilds: Amount = unit("ships a year", "Most orders.", 0.0)
    max_purchases: Amount = unit("ships a year", "Most second-hand purchases.", 0.0)
    max_sales: Amount = unit("ships a year", "Most second-hand sales.", 0.0)
    max_charter_in: Amount = unit("ships", "Most charters in at the ordinary rate.", 0.0)
    max_charter_out: Amount = unit("ships", "Most charters out.", 0.0)

    def capacity_for(self, cargo: str) -> float:
        return self.cargo_capacity.get(cargo, self.capacity)


class FleetRow(Record):
    """A row of `fleet.csv`: some ships of one cohort, or one named ship."""

    ship_class: Name = unit("", "A class in the classes table.", alias="class")
    built: CalendarYear = unit("year", "Build year. A future year means on order and paid for.")
    count: Annotated[int, Field(ge=0, le=100_000)] = unit(
        "ships", "0 lists a cohort for sale without owning it.", 1
    )
    instalment: Amount = unit("$ a ship and year", "Debt that falls due from next year on.", 0.0)
    instalments_left: Annotated[int, Field(ge=0, le=100)] = unit("years", "Payments still due.", 0)
    ship: str | None = unit("", "Name of the ship, where a row is one ship.", None)
    imo: str | None = unit("", "IMO number, which tells ships of one name apart.", None, code=True)


class Trade(Record):
    """A row of `trades.csv`. `cargo_demand` and `cargo_space_charter_cost` hold the per-cargo columns."""

    name: Name = unit("", "Name of the trade.", alias="trade")
    origin: Name = unit("", "Where a voyage starts.")
    destination: Name = unit("", "Where a voyage ends.")
    distance: Positive = unit("nautical miles", "The laden leg.")
    port_days: Amount = unit("days a voyage", "Time in port.", 0.0)
    port_cost: Amount = unit("$ a voyage", "Port and canal dues.", 0.0)
    frequency: Amount = unit("voyages a year", "Least number of voyages.", 0.0)
    demand: Amount = unit("cargo units a year", "Contracted cargo, where there is one type.", 0.0)
    cargo_demand: dict[str, Amount] = unit("cargo units a year", "Contracted cargo of one type.", {})
    freight_rate: Amount = unit("$ a unit", "Earned by contracted cargo.", 0.0)
    spot_demand: Amount = unit("cargo units a year", "Spot cargo on offer.", 0.0)
    spot_rate: Amount = unit("$ a unit", "Earned by spot cargo.", 0.0)
    growth: Annotated[float, Field(gt=-1, le=1)] = unit("share a year", "Growth of all demand.", 0.0)
    optional: bool = unit("yes/no", "Served only once the company enters it.", False)
    space_charter_cost: Amount | None = unit("$ a unit", "Empty if space cannot be chartered.", None)
    cargo_space_charter_cost: dict[str, Amount] = unit("$ a unit", "The same for one cargo type.", {})
    missed_voyage_cost: Amount | None = unit("$ a voyage", "Empty if none may be missed.", None)
    classes: tuple[str, ...] = unit("", "Classes that may sail it, joined by |. Empty means all.", ())
    first_year: CalendarYear | None = unit("year", "First year of the contract.", None)
    last_year: CalendarYear | None = unit("year", "Last year of the contract.", None)

    @property
    def demands(self) -> dict[str, float]:
        """Demand by cargo type. Cargo without a type has the empty name."""
        return self.cargo_demand or {"": self.demand}

    def admits(self, ship_class: str) -> bool:
        return not self.classes or ship_class in self.classes


class TradeChange(Record):
    """A row of `trade_changes.csv`: new terms for a trade from one year on. An empty cell changes nothing."""

    trade: Name = unit("", "A trade in the trades table.")
    year: CalendarYear = unit("year", "First year of the new terms.")
    frequency: Amount | None = unit("voyages a year", "Least number of voyages.", None)
    demand_scale: Amount | None = unit("× demand", "Contracted demand relative to the trades table.", None)
    freight_rate: Amount | None = unit("$ a unit", "Earned by contracted cargo.", None)


class Distance(Record):
    """A row of `distances.csv`: a ballast leg, the same both ways."""

    origin: Name = unit("", "One place.")
    destination: Name = unit("", "The other place.")
    distance: Amount = unit("nautical miles", "Distance in ballast.")


TABLES: dict[str, type[Record]] = {
    "classes": ShipClass,
    "fleet": FleetRow,
    "trades": Trade,
    "distances": Distance,
    "trade_changes": TradeChange,
}
"""The record of each table, by the name of its file and of its field in a case."""


@dataclass(frozen=True, repr=False)
class Case:
    """A company, its trades and its market. `source` is the folder or workbook that it was read from."""

    name: str
    settings: Settings
    classes: tuple[ShipClass, ...]
    fleet: tuple[FleetRow, ...]
    trades: tuple[Trade, ...]
    distances: tuple[Distance, ...] = ()
    trade_changes: tuple[TradeChange, ...] = ()
    source: Path | None = field(default=None, compare=False)
    notices: tuple[str, ...] = field(default=(), compare=False)

    @cached_property
    def class_named(self) -> dict[str, ShipClass]:
        return {ship_class.name: ship_class for ship_class in self.classes}

    @cached_property
    def trade_named(self) -> dict[str, Trade]:
        return {trade.name: trade for trade in self.trades}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for cases with equal numbers, wherever they were read from."""
        tables = ([self.settings], self.classes, self.fleet, self.trades, self.distances, self.trade_changes)
        # Defaults are left out so that a new optional column does not change a stored fingerprint.
        # So is the IMO number, which studies were stored without.
        text = repr(
            [[row.model_dump(exclude_defaults=True, exclude={"imo"}) for row in table] for table in tables]
        )
        return hashlib.sha256(text.encode()).hexdigest()

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        counts = [
            (sum(row.count for row in self.fleet), "ship", "ships"),
            (len(self.classes), "class", "classes"),
            (len(self.trades), "trade", "trades"),
        ]
        sizes = ", ".join(f"{count} {one if count == 1 else many}" for count, one, many in counts)
        return f"<Case '{self.name}' from {self.settings.start_year}: {sizes}>"
