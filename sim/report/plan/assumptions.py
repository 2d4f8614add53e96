"""What a plan assumed, as it was read: frames in dollars for the workbook, and tables for the page."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from optim.options import NO_FLOOR
from optim.program.problem import Problem
from scenarios.case.schema import Case
from sim.output.formats import Columns, Table, listing, millions, money, percent, plural, tabulate, whole


class AsRead(NamedTuple):
    topic: str
    assumption: str
    value: Any
    unit: str = ""

    @property
    def text(self) -> str:
        if isinstance(self.value, str):
            return self.value
        if self.unit.startswith("$"):
            return money(self.value) + self.unit[1:]
        if self.unit.startswith("share"):
            return f"{100 * self.value:g}%{self.unit.removeprefix('share')}"
        return f"{self.value:{',.0f' if self.value >= 10_000 else 'g'}} {self.unit}".strip()


_Row = tuple[str, Any, str]
_COLUMNS: dict[str, Columns] = {
    "classes": {
        "class": ("Class", None),
        "ships": ("Ships", whole),
        "capacity": ("Capacity", whole),
        "newbuild_price": ("New $M", millions),
        "lead_time": ("Years to build", whole),
        "lifetime": ("Life, years", whole),
        "scrap_value": ("Scrap $M", millions),
        "opex_per_day": ("Opex $ a day", whole),
        "charter_in_per_day": ("Hire in $ a day", whole),
        "charter_out_per_day": ("Hire out $ a day", whole),
    },
    "trades": {
        "trade": ("Trade", None),
        "distance": ("Miles", whole),
        "demand": ("Contracted cargo", whole),
        "freight_rate": ("Rate $", "{:,g}".format),
        "spot_demand": ("Spot cargo", whole),
        "spot_rate": ("Spot rate $", "{:,g}".format),
        "growth": ("Growth a year", percent),
    },
    "market effects": {
        "factor": ("Factor on", None),
        "weakest": ("Weakest market", "×{:.2f}".format),
        "today": ("Today", "×{:.2f}".format),
        "strongest": ("Strongest market", "×{:.2f}".format),
    },
}
_CAPTIONS = {
    "classes": "Ships include those on order. Opex and hire are those of a new ship.",
    "market effects": "They multiply the case's figures, at status 0, today's and 1. A fan or a tree of "
    "your own brings its own multipliers.",
}


def assumption_frames(problem: Problem) -> dict[str, pd.DataFrame]:
    return {"assumptions": pd.DataFrame(_assumptions(problem)), **_case_frames(problem.case)}


def assumption_tables(problem: Problem) -> list[Table]:
    shown = pd.DataFrame(
        [(each.topic, each.assumption, each.text) for each in _assumptions(problem)],
        columns=["topic", "Assumption", "As read"],
    )
    tables = [
        Table(rows.drop(columns="topic"), title=str(topic), half=True)
        for topic, rows in shown.groupby("topic", sort=False)
    ]
    for name, frame in _case_frames(problem.case).items():
        columns = {key: column for key, column in _COLUMNS[name].items() if frame[key].any()}
        table = tabulate(frame, columns, name.capitalize(), _CAPTIONS.get(name, ""))
        tables.append(replace(table, half=name == "market effects"))
    return tables


def _assumptions(problem: Problem) -> list[AsRead]:
    """Without those that the case leaves out."""
    topics: dict[str, Callable[[Problem], Iterator[_Row]]] = {
        "Company": _company,
        "Tree and market": _futures,
        "Limits and rules": _limits,
        "Prices": _prices,
    }
    rows = (AsRead(topic, *row) for topic, rows_of in topics.items() for row in rows_of(problem))
    return [row for row in rows if row.value not in (None, "")]


def _company(problem: Problem) -> Iterator[_Row]:
    settings = problem.case.settings
    yield "Opening cash", settings.opening_cash, "$"
    yield "Overhead", settings.overhead or None, "$ a year"
    yield "Discount rate", settings.discount_rate, "share a year"
    yield "Interest on instalments", settings.interest_rate or None, "share a year"
    yield "Yearly payments for an order", settings.instalments, ""
    yield "Yearly payments for a purchase", settings.purchase_instalments, ""
    if any(row.instalments_left for row in problem.case.fleet):
        yield "A sold ship's loan", "is repaid" if settings.repay_on_sale else "runs on", ""
    yield "Final fleet counts at", settings.sunset_factor, "share of its value"


def _futures(problem: Problem) -> Iterator[_Row]:
    tree, settings = problem.tree, problem.case.settings
    yield "Tree", tree.spec, ""
    yield "Years ahead", tree.years, ""
    yield "Scenarios", f"{tree.scenarios:,}", ""
    if settings.market.effects:
        yield "Market today (0–1)", problem.state.status, ""
        yield "Its long-run mean", settings.market.mean, ""
        yield "Reversion to the mean", settings.market.reversion, "share a year"
        yield "Volatility at the mean", settings.market.volatility, ""
    yield "Regimes", listing(regime.name for regime in settings.regimes), ""
    for regime in settings.regimes:
        followers = (f"{name} {percent(odds, 0)}" for name, odds in regime.followers.items())
        if set(regime.followers) != {regime.name}:
            yield f"After '{regime.name}'", listing(followers), ""
    yield "Trends in", listing(dict.fromkeys(n for row in problem.case.trends for n in row.multipliers)), ""


def _limits(problem: Problem) -> Iterator[_Row]:
    settings, limits = problem.case.settings, problem.limits
    yield "Net investment at most", "no limit" if settings.budget is None else settings.budget, "$ a year"
    for year, budget in sorted(settings.budgets.items()):
        yield f"  from {year}", budget, "$ a year"
    yield "Unspent budget", "is carried forward" * settings.carry_budget, ""
    worst = f"Mean of the worst {100 * (1 - limits.confidence):.4g}% of cash flows"
    names = {"cash_floor": "Cash flow", "cvar_floor": worst, "reserve_floor": "Cash balance"}
    floors = {kind: floor for kind, floor in limits.floors.items() if floor > NO_FLOOR}
    yield from ((f"{names[kind]} at least", floor, "$") for kind, floor in floors.items())
    if not floors:
        yield "Floors on cash", "none", ""
    for key, most in settings.fleet_limits:
        yield f"{key.removeprefix('max_').replace('_', ' ').capitalize()} at most", most, "a year"
    for each in problem.case.classes:
        yield f"{each.name} owned and afloat at most", each.max_fleet, ""
        yield f"First delivery of a new {each.name}", each.first_year, ""
        yield f"Last delivery of a new {each.name}", each.last_year, ""
    for trade in problem.case.trades:
        words = f"Space charter on {trade.name} at most"
        yield words, trade.max_space_charter, "units a year"
        yield words, trade.max_space_charter_share, "share of its demand"
    yield "Worst CII rating allowed", settings.emissions.cii_rating, ""
    yield from (("Own rule", rule.name, "") for rule in problem.rules)


def _prices(problem: Problem) -> Iterator[_Row]:
    case, settings = problem.case, problem.case.settings
    yield "Brokerage", settings.brokerage, "share"
    if case.trades and not case.fuels:
        yield "Fuel", settings.fuel_price, "$ a tonne"
    yield from ((fuel.name, fuel.price, "$ a tonne") for fuel in case.fuels)
    yield "Carbon", settings.carbon_price or None, "$ a tonne"
    yield "EU allowance", settings.emissions.ets_price or None, "$ a tonne"
    for standard in settings.emissions.standards:
        yield f"Deficit under {standard.name}", standard.deficit_price, "$ a tonne"
    for row in (row for row in case.retrofits if row.max_ships):
        yield f"Retrofit of {row.ship_class} to {row.to_class}", row.cost, "$"
    for charter in case.charters:
        hire = (
            charter.rate_per_day or (charter.rate or 0) / case.class_named[charter.ship_class].available_days
        )
        terms = f"Charter {charter.direction} {charter.ship_class} for {plural(charter.years, 'year')}"
        yield terms + f", {charter.signed} signed" * bool(charter.signed), hire or None, "$ a day"


def _case_frames(case: Case) -> dict[str, pd.DataFrame]:
    market = case.settings.market
    levels = [market.multipliers(status) for status in (0.0, market.status, 1.0)]
    rows = {
        "classes": [_class_row(case, name) for name in case.class_named],
        "trades": [
            (
                t.name,
                t.distance,
                t.demand + sum(t.cargo_demand.values()),
                t.freight_rate,
                t.spot_demand,
                t.spot_rate,
                t.growth,
            )
            for t in case.trades
        ],
        "market effects": [(name, *(each[name] for each in levels)) for name in market.effects],
    }
    return {name: pd.DataFrame(each, columns=list(_COLUMNS[name])) for name, each in rows.items() if each}


def _class_row(case: Case, name: str) -> tuple[Any, ...]:
    each = case.class_named[name]
    hire = (
        rate / each.available_days if rate else None for rate in (each.charter_in_rate, each.charter_out_rate)
    )
    ships = sum(row.count for row in case.fleet if row.ship_class == name)
    prices = each.newbuild_price, each.lead_time, each.lifetime, each.scrap_value, each.opex / 365
    return name, ships, each.capacity, *prices, *hire
