"""A renewal case, put together from the features."""

import hashlib
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from scenarios.core.records import Record
from scenarios.core.state import Cohort, Contract, State, debts_after, owed_by_year
from scenarios.features.catalogue import (
    DESCRIPTIVE,
    FEATURES,
    LATER_TABLES,
    TABLES,
    EmissionKeys,
    FleetLimits,
    FleetRow,
    Settings,
    ShipClass,
    Trade,
)
from scenarios.features.daily_rates import YEARLY
from scenarios.features.fuels import FuelRow
from scenarios.features.market import TrendYear
from scenarios.features.payments import Payment
from scenarios.features.period_charters import PeriodCharter
from scenarios.features.reading import Assumptions
from scenarios.features.retrofits import Retrofit
from scenarios.features.trades import Distance, TradeChange
from scenarios.features.values import QuotedValue
from scenarios.tables.columns import columns_of

_STORED_ORDER = {
    Settings: (
        "start_year fuel_price carbon_price discount_rate brokerage budget budgets sunset_factor max_loop "
        "ballast_fuel_ratio speed_points instalments purchase_instalments interest_rate opening_cash "
        "depreciation charter_levels fleet_limits market fan"
    ),
    FleetLimits: "max_newbuilds max_purchases max_sales max_charter_in max_charter_out",
    ShipClass: (
        "name capacity cargo_capacity speed min_speed max_speed fuel_per_day co2_factor newbuild_price "
        "opex lifetime scrap_value lead_time available_days opex_ageing fuel_ageing days_ageing "
        "layup_saving charter_in_rate charter_out_rate max_newbuilds max_purchases max_sales "
        "max_charter_in max_charter_out"
    ),
    FleetRow: "ship_class built count instalment instalments_left ship",
    Trade: (
        "name origin destination distance port_days port_cost frequency demand cargo_demand freight_rate "
        "spot_demand spot_rate growth optional space_charter_cost cargo_space_charter_cost "
        "missed_voyage_cost classes first_year last_year"
    ),
}
"""The order of the fields in the fingerprints that studies are stored under. Any other follows these."""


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
    values: tuple[QuotedValue, ...] = ()
    charters: tuple[PeriodCharter, ...] = ()
    payments: tuple[Payment, ...] = ()
    trends: tuple[TrendYear, ...] = ()
    fuels: tuple[FuelRow, ...] = ()
    retrofits: tuple[Retrofit, ...] = ()
    assumed: Assumptions = field(default=Assumptions(), compare=False)

    @cached_property
    def class_named(self) -> dict[str, ShipClass]:
        return {ship_class.name: ship_class for ship_class in self.classes}

    @cached_property
    def trade_named(self) -> dict[str, Trade]:
        return {trade.name: trade for trade in self.trades}

    @cached_property
    def states_emissions(self) -> bool:
        """Whether it has a fuels table or any key under `emissions`."""
        return bool(self.fuels) or self.settings.emissions != EmissionKeys()

    @property
    def tables(self) -> dict[str, tuple[Record, ...]]:
        """By name, without the later ones that the case does not use."""
        tables = {name: getattr(self, name) for name in TABLES}
        return {name: rows for name, rows in tables.items() if rows or name not in LATER_TABLES}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for cases with equal numbers, wherever they were read from."""
        idle = () if self.states_emissions else DESCRIPTIVE
        tables = {name: [_as_stored(row, idle) for row in rows] for name, rows in self.tables.items()}
        named = ((name, rows) if name in LATER_TABLES else rows for name, rows in tables.items())
        text = repr([[_as_stored(self.settings)], *named])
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


def _as_stored(record: Record, idle: Collection[str] = ()) -> dict[str, Any]:
    """Without defaults, so that a new column changes no stored fingerprint, and without what only repeats."""
    values = record.model_dump(exclude_defaults=True, exclude={"imo", *YEARLY, *idle})
    values |= {c.field: getattr(record, c.field) for c in columns_of(type(record)) if c.needed_with}
    values |= {
        name: _as_stored(inner) for name in values if type(inner := getattr(record, name)) in _STORED_ORDER
    }
    known = [name for name in _STORED_ORDER.get(type(record), "").split() if name in values]
    return dict.fromkeys(known) | values


def opening_contracts(case: Case) -> list[Contract]:
    """With what they pay in year 0."""
    return [contract for feature in FEATURES for contract in feature.contracts(case)]


def paid_at_start(case: Case, year: int) -> float:
    """What year 0 pays, if `year` is that. It is in the state's cash already, but still counts in the NPV."""
    is_start = year == case.settings.start_year
    return sum(owed_by_year(opening_contracts(case), year)[:1]) if is_start else 0.0


def opening_state(case: Case) -> State:
    """The company in year 0."""
    fleet: Counter[Cohort] = Counter()
    for row in case.fleet:
        fleet[Cohort(row.ship_class, row.built)] += row.count
    settings, year = case.settings, case.settings.start_year
    contracts = tuple(each.after(year) for each in opening_contracts(case) if each.last_year > year)
    cash = settings.opening_cash - paid_at_start(case, year)
    return State(
        year=year,
        status=settings.market.status,
        fleet=dict(+fleet),
        debts=debts_after(contracts, year),
        cash_flow=cash,
        balance=cash,
        contracts=contracts,
        regime=settings.regimes[0].name if settings.regimes else None,
    )
