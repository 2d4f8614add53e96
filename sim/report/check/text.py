"""A check of a case, for the terminal and as JSON."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from scenarios.case.schema import Case
from sim.checks.deployment import InstanceCheck
from sim.checks.renewal import CaseCheck
from sim.output.formats import (
    Columns,
    Table,
    listing,
    millions,
    money,
    number,
    percent,
    plural,
    tabulate,
    whole,
)
from sim.output.terminal import print_table, say, warn
from sim.report.shared.json_rows import json_rows

_CLASSES: Columns = {
    "class": ("Class", None),
    "capacity": ("Capacity", whole),
    "newbuild_price": ("New, $M", millions),
    "opex": ("Opex, $M", lambda dollars: millions(dollars, 2)),
    "ships": ("Ships", whole),
    "on_order": ("On order", whole),
    "mean_age": ("Mean age", number),
    "value": ("Value, $M", millions),
}
_TRADES: Columns = {
    "trade": ("Trade", None),
    "optional": ("Optional", None),
    "demand": ("Demand", whole),
    "frequency": ("Least voyages", whole),
    "freight_rate": ("Rate, $", whole),
    "ships_needed": ("Ships needed", number),
}
_YEARS: Columns = {
    "year": ("Year", str),
    "ships": ("Ships", whole),
    "capacity": ("Capacity", whole),
    "demand": ("Contracted demand", whole),
    "ships_needed": ("Ships needed", number),
    "spare": ("Spare ships", lambda ships: number(ships, signed=True)),
}
_CONTRACTS: Columns = {
    "name": ("Contract", None),
    "count": ("Number", whole),
    "last_year": ("Until", str),
    "scheduled": ("In all, $M", partial(millions, signed=True)),
}
_VOYAGES: Columns = {
    "trade": ("Trade", None),
    "optional": ("Optional", None),
    "voyages": ("Voyages", whole),
    "earliest": ("From day", whole),
    "latest": ("To day", whole),
    "revenue": ("Revenue, $M", millions),
    "laden_days": ("Laden days", whole),
}
_ESTIMATE = (
    "An estimate at today's market: ships like the fleet's average one, at design speed, with each "
    "trade in its best loop. A plan may need somewhat more or fewer."
)


def print_check(check: CaseCheck | InstanceCheck) -> None:
    if isinstance(check, InstanceCheck):
        _print_instance(check)
    else:
        _print_case(check)
    for warning in check.warnings:
        warn(warning)
    count = len(check.warnings)
    say(f"No errors, and {plural(count, 'warning')}." if count else "Nothing looks wrong.", "bold")


def _print_instance(check: InstanceCheck) -> None:
    instance = check.instance
    say(
        f"Read the deployment instance '{instance.name}': {plural(len(instance.ships), 'ship')}, of which "
        f"{sum(ship.must_dock for ship in instance.ships)} must dock, and "
        f"{plural(len(instance.voyages), 'voyage')} on {plural(len(instance.trades), 'trade')}."
    )
    say()
    print_table(
        tabulate(check.trades, _VOYAGES, "The voyages", "Laden days are in port and at design speed.")
    )


def _print_case(check: CaseCheck) -> None:
    say(_summary(check))
    say()
    year, has_trades = check.case.settings.start_year, bool(check.case.trades)
    shown = {name: column for name, column in _CLASSES.items() if has_trades or name != "capacity"}
    print_table(tabulate(check.classes, shown, f"The fleet in {year}"))
    if has_trades:
        print_table(tabulate(check.trades, _TRADES, f"The trades in {year + 1}"))
        years = check.years.assign(spare=check.years["ships"] - check.years["ships_needed"])
        print_table(tabulate(years, _YEARS, "Capacity against demand, if nothing is decided", _ESTIMATE))
    if not check.contracts.empty:
        print_table(tabulate(check.contracts, _CONTRACTS, "Loans, payments and charters"))
    print_table(_net_assets_table(check))


def _net_assets_table(check: CaseCheck) -> Table:
    settings, sheet = check.case.settings, check.balance_sheet
    sheet = pd.concat([sheet, pd.DataFrame({"item": ["net assets"], "value": [check.net_assets]})])
    columns: Columns = {"item": ("Item", None), "value": ("Today, $M", millions)}
    caption = f"The opening_cash of {money(settings.opening_cash)} is left out, as it is of the NPV."
    if sheet.scheduled.notna().any():
        columns["scheduled"] = ("Still to pay, $M", lambda owed: "" if pd.isna(owed) else millions(-owed))
        caption += (
            f" Debts are discounted at the discount_rate of {percent(settings.discount_rate)}, so they "
            "differ from the principal if your loans bear another rate."
        )
    caption += " Ships are net of what has accrued of their next survey." * any(
        each.survey_cost for each in check.case.classes
    )
    return tabulate(sheet.assign(item=sheet["item"].str.capitalize()), columns, "Net assets", caption)


def check_fields(check: CaseCheck | InstanceCheck) -> dict[str, Any]:
    shared = {
        "trades": json_rows(check.trades),
        "warnings": list(check.warnings),
        "notices": list(check.notices),
    }
    if isinstance(check, InstanceCheck):
        return {
            "kind": "deployment",
            "name": check.instance.name,
            "ships": len(check.instance.ships),
            **shared,
        }
    return {
        "kind": "renewal",
        "name": check.case.name,
        "start_year": check.case.settings.start_year,
        "ships": sum(row.count for row in check.case.fleet),
        "loops": check.loops,
        "classes": json_rows(check.classes),
        "years": json_rows(check.years),
        "net_assets": check.net_assets,
        "balance_sheet": json_rows(check.balance_sheet),
        "contracts": json_rows(check.contracts),
        **shared,
    }


def _summary(check: CaseCheck) -> str:
    case, settings = check.case, check.case.settings
    budget = "no budget" if settings.budget is None else f"a budget of {money(settings.budget)} a year"
    is_carried = settings.carry_budget and (settings.budget is not None or bool(settings.budgets))
    trades, fuel = "and no trades, so they earn by charters alone", ""
    if case.trades:
        trades = (
            f"{plural(len(case.trades), 'trade')} in {plural(check.loops, 'loop')}, and "
            f"{plural(len(case.distances), 'ballast distance')}"
        )
        prices = [f"{each.name} at {money(each.price)}" for each in case.fuels]
        fuel = f"{', '.join(prices) or f'fuel at {money(settings.fuel_price)}'} a tonne, "
    sentences = [
        f"Read '{case.name}': {plural(sum(row.count for row in case.fleet), 'ship')} in "
        f"{plural(len(case.classes), 'class', 'classes')}, {trades}.",
        f"It starts in {settings.start_year} at market status {settings.market.status:g}, with {fuel}"
        f"a discount rate of {percent(settings.discount_rate)} and {budget}.",
    ]
    if is_carried:
        sentences.append("What is left of a year's budget is carried forward.")
    if caps := list(_caps(case)):
        sentences.append(f"It allows {'; '.join(caps)}.")
    if rules := _emission_rules(case):
        sentences.append(f"It sails under {listing(rules)}.")
    if offers := [f"{row.ship_class} to {row.to_class}" for row in case.retrofits if row.max_ships]:
        sentences.append(f"It can retrofit {listing(offers)}.")
    if settings.regimes:
        sentences.append(f"Its regimes are {listing(each.name for each in settings.regimes)}.")
    if trends := list(dict.fromkeys(name for row in case.trends for name in row.multipliers)):
        sentences.append(f"It has trends for {listing(trends)}.")
    if cargoes := sorted({cargo for trade in case.trades for cargo in trade.cargo_demand}):
        sentences.append(f"Its types of cargo are {listing(cargoes)}.")
    if check.tree:
        scenarios, years = plural(check.tree.scenarios, "scenario"), plural(check.tree.years, "year")
        sentences.append(f"Its own tree has {scenarios} of {years}.")
    return " ".join(sentences)


def _caps(case: Case) -> Iterator[str]:
    for each in case.classes:
        if each.max_fleet is not None:
            yield f"at most {each.max_fleet} {each.name} owned and afloat"
        if years := [
            f"{word} {year}" for word, year in (("from", each.first_year), ("up to", each.last_year)) if year
        ]:
            yield f"deliveries of new {each.name} {' '.join(years)}"
    for trade in case.trades:
        if trade.max_space_charter is not None:
            yield f"space charter of {trade.max_space_charter:,.10g} units a year on {trade.name}"
        if trade.max_space_charter_share is not None:
            yield f"space charter of {percent(trade.max_space_charter_share)} of the demand on {trade.name}"


def _emission_rules(case: Case) -> list[str]:
    keys = case.settings.emissions
    ets = f"the EU ETS at {money(keys.ets_price)} a tonne in {plural(len(keys.eu_places), 'place')}"
    rules = [ets * bool(keys.ets_price), *(f"the standard '{each.name}'" for each in keys.standards)]
    return [*filter(None, rules), *[f"a CII rating of {keys.cii_rating} or better"] * bool(keys.cii_rating)]
