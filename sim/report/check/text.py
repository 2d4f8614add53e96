"""A check of a case, for the terminal and as JSON."""

from typing import Any

from sim.checks.deployment import InstanceCheck
from sim.checks.renewal import CaseCheck
from sim.output.formats import Columns, listing, millions, money, number, percent, plural, tabulate, whole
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
    print_table(tabulate(check.classes, _CLASSES, f"The fleet in {check.case.settings.start_year}"))
    print_table(tabulate(check.trades, _TRADES, f"The trades in {check.years['year'][0]}"))
    years = check.years.assign(spare=check.years["ships"] - check.years["ships_needed"])
    print_table(tabulate(years, _YEARS, "Capacity against demand, if nothing is decided", _ESTIMATE))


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
        **shared,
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
    if cargoes := sorted({cargo for trade in case.trades for cargo in trade.cargo_demand}):
        sentences.append(f"Its types of cargo are {listing(cargoes)}.")
    if check.tree:
        scenarios, years = plural(check.tree.scenarios, "scenario"), plural(check.tree.years, "year")
        sentences.append(f"Its own tree has {scenarios} of {years}.")
    return " ".join(sentences)
