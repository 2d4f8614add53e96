"""The trades to serve: their cargo, frequency and income, and the distances between their ports."""

import math
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import product
from typing import Annotated, Any

from pydantic import Field

from scenarios.core.errors import Fault
from scenarios.core.records import Amount, CalendarYear, Name, Positive, Record, Share, unit
from scenarios.features.feature import BaseTerms, Feature
from scenarios.features.reading import Reading
from scenarios.tables.names import Names, check_unique, names_in, respell
from scenarios.tables.records import RecordTable
from scenarios.tables.source import Source
from scenarios.tables.spelling import fold, is_one_slip, quoted


class TradeColumns(Record):
    """`cargo_demand` and `cargo_space_charter_cost` hold the per-cargo columns."""

    name: Name = unit("", "Name of the trade.", alias="trade")
    origin: Name = unit("", "Where a voyage starts.")
    destination: Name = unit("", "Where a voyage ends.")
    distance: Positive = unit("nautical miles", "The laden leg. It may be empty with look_up_places.")
    port_days: Amount = unit("days a voyage", "Time in port.", 0.0)
    port_cost: Amount = unit("$ a voyage", "Port and canal dues.", 0.0)
    frequency: Amount = unit("voyages a year", "Least number of voyages.", 0.0)
    demand: Amount = unit("cargo units a year", "Contracted cargo, where there is one type.", 0.0)
    cargo_demand: dict[str, Amount] = unit("cargo units a year", "Contracted cargo of one type.", {})
    freight_rate: Amount = unit("$ a unit", "Earned by contracted cargo.", 0.0)
    spot_demand: Amount = unit("cargo units a year", "Spot cargo on offer.", 0.0)
    spot_rate: Amount = unit("$ a unit", "Earned by spot cargo.", 0.0)
    growth: Annotated[float, Field(gt=-1, le=1)] = unit("share a year", "Growth of all demand.", 0.0)
    space_charter_cost: Amount | None = unit("$ a unit", "Empty if space cannot be chartered.", None)
    cargo_space_charter_cost: dict[str, Amount] = unit("$ a unit", "The same for one cargo type.", {})
    max_space_charter: Amount | None = unit(
        "cargo units a year", "Most space chartered, all cargo types together.", None, later=True
    )
    max_space_charter_share: Share | None = unit(
        "share", "The same, as a share of the year's contracted cargo.", None, later=True
    )
    missed_voyage_cost: Amount | None = unit("$ a voyage", "Empty if none may be missed.", None)
    classes: tuple[str, ...] = unit("", "Classes that may sail it, joined by |. Empty means all.", ())
    first_year: CalendarYear | None = unit("year", "First year of the contract.", None)
    last_year: CalendarYear | None = unit("year", "Last year of the contract.", None)

    @property
    def demands(self) -> dict[str, float]:
        """Demand by cargo type. Cargo without a type has the empty name."""
        return self.cargo_demand or {"": self.demand}

    @property
    def prices_space(self) -> bool:
        return self.space_charter_cost is not None or bool(self.cargo_space_charter_cost)

    @property
    def space_caps(self) -> dict[str, float]:
        """The caps on space charter that are given, by column."""
        caps = {name: getattr(self, name) for name in ("max_space_charter", "max_space_charter_share")}
        return {name: cap for name, cap in caps.items() if cap is not None}

    def admits(self, ship_class: str) -> bool:
        return not self.classes or ship_class in self.classes


class TradeChange(Record):
    """A row of `trade_changes.csv`: new terms for a trade from one year on. An empty cell changes nothing."""

    row_names = (("trade", "year"),)

    trade: Name = unit("", "A trade in the trades table.")
    year: CalendarYear = unit("year", "First year of the new terms.")
    frequency: Amount | None = unit("voyages a year", "Least number of voyages.", None)
    demand_scale: Amount | None = unit("× demand", "Contracted demand relative to the trades table.", None)
    freight_rate: Amount | None = unit("$ a unit", "Earned by contracted cargo.", None)


class Distance(Record):
    """A row of `distances.csv`: a ballast leg, the same both ways."""

    row_names = (("origin", "destination"), ("destination", "origin"))

    origin: Name = unit("", "One place.")
    destination: Name = unit("", "The other place.")
    distance: Amount = unit("nautical miles", "Distance in ballast.")


class TradeTerms(BaseTerms):
    def demand(self, trade: Any, cargo: str) -> float:
        names = ("demand", f"demand:{trade.name}", f"demand:{trade.name}:{cargo}")
        scale = self._changed(trade, "demand_scale", 1.0) * math.prod(map(self.multiplier, names))
        return trade.demands[cargo] * self._volume(trade) * scale

    def spot_demand(self, trade: Any) -> float:
        return trade.spot_demand * self._volume(trade) * self.multiplier("spot_demand")

    def frequency(self, trade: Any) -> float:
        return self._changed(trade, "frequency", trade.frequency) if self.is_running(trade) else 0.0

    def freight_rate(self, trade: Any) -> float:
        multiplier = self.multiplier_of("freight_rate", trade.name)
        return self._changed(trade, "freight_rate", trade.freight_rate) * multiplier

    def freight(self, trade: Any) -> float:
        """A year's income from the trade's contracted cargo."""
        return self.freight_rate(trade) * sum(self.demand(trade, cargo) for cargo in trade.demands)

    def spot_rate(self, trade: Any) -> float:
        return trade.spot_rate * self.multiplier_of("spot_rate", trade.name)

    def space_charter_cost(self, trade: Any, cargo: str) -> float | None:
        """None where space cannot be chartered, as on every optional trade."""
        cost = trade.cargo_space_charter_cost.get(cargo, trade.space_charter_cost)
        return None if cost is None or trade.optional else cost * self.multiplier("space_charter_cost")

    def most_space(self, trade: Any) -> float:
        """The cargo of all types that may go by space charter: the tighter of the two caps."""
        share = 1.0 if trade.max_space_charter_share is None else trade.max_space_charter_share
        most = share * sum(self.demand(trade, cargo) for cargo in trade.demands)
        return most if trade.max_space_charter is None else min(most, trade.max_space_charter)

    def is_running(self, trade: Any) -> bool:
        return (trade.first_year or self.year) <= self.year <= (trade.last_year or self.year)

    def _volume(self, trade: Any) -> float:
        years = self.year - self.case.settings.start_year
        return (1 + trade.growth) ** years if self.is_running(trade) else 0.0

    def _changed(self, trade: Any, column: str, original: float) -> float:
        changes = [
            (change.year, getattr(change, column))
            for change in self.case.trade_changes
            if change.trade == trade.name and change.year <= self.year and getattr(change, column) is not None
        ]
        return max(changes)[1] if changes else original


def demand_multipliers(trades: Iterable[TradeColumns]) -> list[str]:
    """Those of one trade, and of one of its cargoes."""
    return [
        name
        for trade in trades
        for name in (
            f"demand:{trade.name}",
            *(f"demand:{trade.name}:{cargo}" for cargo in trade.cargo_demand),
        )
    ]


def _check(reading: Reading) -> None:
    source, tables = reading.source, reading.tables
    check_unique(source, tables["trades"], "name")
    _check_employment(reading)
    if tables["classes"].values("name") and (class_names := names_in(tables["classes"])):
        tables["trades"] = respell(source, tables["trades"], "classes", class_names, "class")
    if trade_names := names_in(tables["trades"]):
        tables["trade_changes"] = respell(source, tables["trade_changes"], "trade", trade_names, "trade")
    places = Names()
    for table, end in product(("trades", "distances"), ("origin", "destination")):
        tables[table] = respell(source, tables[table], end, places, learn=True)
    _check_trades(source, tables["trades"])
    _check_cargoes(source, tables)
    check_distances(source, tables["distances"])
    _note_unserved_places(source, tables)
    _check_changes(source, tables["trade_changes"])


def _check_employment(reading: Reading) -> None:
    """An owner who only charters ships out has no trades."""
    trades, classes = reading.tables["trades"], reading.tables["classes"]
    if trades.records:
        return
    is_let = reading.has_hire or any(each.charter_out_rate for each in classes.records)
    if trades.complete and classes.complete and classes.records and not is_let:
        lack = "The table has no rows" if reading.source.has("trades") else "This table is missing"
        remedy = "Add a trade, or give a class a charter_out_rate. `fleethorizon init` writes an example."
        reading.source.faults.append(Fault(f"{lack}, and no ship is chartered out.", remedy, trades.file))


def _check_trades(source: Source, trades: RecordTable[Any]) -> None:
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


def _check_cargoes(source: Source, tables: Mapping[str, RecordTable[Any]]) -> None:
    """A misspelt cargo would quietly get the whole ship's capacity."""
    if not tables["trades"].complete:
        return
    carried = {cargo for trade in tables["trades"].records for cargo in trade.cargo_demand}
    uses: list[tuple[RecordTable[Any], str]] = [
        (tables["classes"], "capacity"),
        (tables["trades"], "space_charter_cost"),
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


def _note_unserved_places(source: Source, tables: Mapping[str, RecordTable[Any]]) -> None:
    distances, ends = tables["distances"], ("origin", "destination")
    served = {place for end in ends for _, place in tables["trades"].values(end)}
    listed = {place for end in ends for _, place in distances.values(end)}
    if tables["trades"].complete and len(served) * len(listed) <= 1_000_000:
        for place in sorted(listed - served):
            if meant := next((p for p in sorted(served) if is_one_slip(fold(place), fold(p))), None):
                source.note(f"{distances.file}: No trade calls at {quoted(place)}. Did you mean '{meant}'?")


def _check_changes(source: Source, changes: RecordTable[TradeChange]) -> None:
    first: dict[tuple[str, int], int] = {}
    for index, change in enumerate(changes.records):
        if first.setdefault((change.trade, change.year), index) != index:
            message = f"{quoted(change.trade)} changes twice in {change.year}."
            source.faults.append(changes.fault(index, "year", message, "Put both changes in one row."))


def _warnings(terms: TradeTerms) -> Iterator[str]:
    for trade in terms.case.trades:
        if 0 < (trade.max_space_charter or 0) < min(1, sum(trade.demands.values()) / 100):
            yield (
                f"max_space_charter is {trade.max_space_charter:g} for {trade.name}, in cargo units a year. "
                "For a share of its demand, use the column max_space_charter_share."
            )


def _doubts(terms: TradeTerms) -> Iterator[str]:
    for trade in terms.case.trades:
        if any(trade.space_caps.values()) and (trade.optional or not trade.prices_space):
            why = "is optional" if trade.optional else "has no space_charter_cost"
            yield f"{trade.name} has a {next(iter(trade.space_caps))}, but {why}, so it charters no space."


FEATURE = Feature(
    name="trades",
    accounts=("freight", "spot_cargo", "space_charter", "missed_voyages"),
    multipliers=("demand", "spot_demand", "freight_rate", "spot_rate", "space_charter_cost"),
    by_trade=("freight_rate", "spot_rate"),
    check=_check,
    warnings=_warnings,
    doubts=_doubts,
)
