"""A check of a case, for the terminal and as JSON."""

from collections.abc import Sequence
from typing import Any

from sim.inputs.check import CaseCheck
from sim.inputs.json_rows import json_rows
from sim.report.formats import Columns, millions, money, number, percent, plural, tabulate, whole
from sim.report.terminal import print_table, say, warn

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
_ESTIMATE = (
    "An estimate at today's market: ships like the fleet's average one, at design speed, with each "
    "trade in its best loop. A plan may need somewhat more or fewer."
)


def print_check(check: CaseCheck) -> None:
    say(_summary(check))
    say()
    print_table(tabulate(check.classes, _CLASSES, f"The fleet in {check.case.settings.start_year}"))
    print_table(tabulate(check.trades, _TRADES, f"The trades in {check.years['year'][0]}"))
    years = check.years.assign(spare=check.years["ships"] - check.years["ships_needed"])
    print_table(tabulate(years, _YEARS, "Capacity against demand, if nothing is decided", _ESTIMATE))
    print_warnings(check.warnings)


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        warn(warning)
    say(f"No errors, and {plural(len(warnings), 'warning')}." if warnings else "Nothing looks wrong.", "bold")


def check_fields(check: CaseCheck) -> dict[str, Any]:
    return {
        "kind": "renewal",
        "name": check.case.name,
        "start_year": check.case.settings.start_year,
        "ships": sum(row.count for row in check.case.fleet),
        "loops": check.loops,
        "classes": json_rows(check.classes),
        "trades": json_rows(check.trades),
        "years": json_rows(check.years),
        "warnings": list(check.warnings),
        "notices": list(check.notices),
    }


def _summary(check: CaseCheck) -> str:
    case, settings = check.case, check.case.settings
    budget = "no budget" if settings.budget is None else f"a budget of {money(settings.budget)} a year"
    sentences = [
        f"Read '{case.name}': {plural(sum(row.count for row in case.fleet), 'ship')} in "
        f"{plural(len(case.classes), 'class', 'classes')}, {plural(len(case.trades), 'trade')} in "
        f"{plural(check.loops, 'loop')}, and {plural(len(case.distances), 'ballast distance')}.",
        f"It starts in {settings.start_year} at market status {settings.market.status:g}, with fuel at "
        f"{money(settings.fuel_price)} a tonne, a discount rate of {percent(settings.discount_rate)} "
        f"and {budget}.",
    ]
    if check.tree:
        scenarios, years = plural(check.tree.scenarios, "scenario"), plural(check.tree.years, "year")
        sentences.append(f"Its own tree has {scenarios} of {years}.")
    return " ".join(sentences)
