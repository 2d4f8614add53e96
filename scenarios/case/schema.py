"""A renewal case, put together from the features."""

import hashlib
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from scenarios.core.records import Record
from scenarios.core.state import Cohort, State
from scenarios.features.catalogue import TABLES, FleetLimits, FleetRow, Settings, ShipClass, Trade
from scenarios.features.instalments import opening_debts
from scenarios.features.trades import Distance, TradeChange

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

    @cached_property
    def class_named(self) -> dict[str, ShipClass]:
        return {ship_class.name: ship_class for ship_class in self.classes}

    @cached_property
    def trade_named(self) -> dict[str, Trade]:
        return {trade.name: trade for trade in self.trades}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for cases with equal numbers, wherever they were read from."""
        tables = ([self.settings], *(getattr(self, table) for table in TABLES))
        text = repr([[_as_stored(row) for row in table] for table in tables])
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


def _as_stored(record: Record) -> dict[str, Any]:
    """Without defaults, so that a new column changes no stored fingerprint, and without the IMO number."""
    values = record.model_dump(exclude_defaults=True, exclude={"imo"})
    values |= {
        name: _as_stored(inner) for name in values if type(inner := getattr(record, name)) in _STORED_ORDER
    }
    known = [name for name in _STORED_ORDER.get(type(record), "").split() if name in values]
    return dict.fromkeys(known) | values


def opening_state(case: Case) -> State:
    """The company in year 0."""
    fleet: Counter[Cohort] = Counter()
    for row in case.fleet:
        fleet[Cohort(row.ship_class, row.built)] += row.count
    settings = case.settings
    return State(
        year=settings.start_year,
        status=settings.market.status,
        fleet=dict(+fleet),
        debts=opening_debts(case),
        cash_flow=settings.opening_cash,
        balance=settings.opening_cash,
    )
