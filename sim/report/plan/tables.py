"""A plan's tables, for the terminal and the page alike."""

from functools import partial

import pandas as pd

from optim.analysis.returns import full_roce
from optim.program.results import Plan
from scenarios.features.catalogue import ACTIONS, FIGURES
from sim.output.formats import (
    Columns,
    Table,
    chance,
    millions,
    money,
    number,
    percent,
    plural,
    tabulate,
    whole,
)
from sim.report.plan.briefing import Briefing
from sim.report.plan.words import is_below_zero, today
from sim.report.shared.wording import CO2_SCOPE, figure_text

_YEARS_IN_HALF_A_PAGE = 4
_SHOWS_AS_ZERO = 0.05
_FLEET_ROWS = {"ships": ("Ships owned", number)} | {
    figure.name: (figure.heading, figure_text(figure)) for figure in FIGURES if figure.heading
}


def decision_tables(briefing: Briefing) -> list[Table]:
    """What to do today, if anything, and then the ships that go, if the fleet list names them."""
    decisions = briefing.decisions()
    tables = (_priced_table(decisions, briefing.problem.state.year), _names_table(decisions))
    return [table for table in tables if not table.frame.empty]


def _names_table(decisions: pd.DataFrame) -> Table:
    ships = decisions.explode("ships").dropna(subset="ships")
    columns: Columns = {
        "ships": ("Ship", None),
        "class": ("Class", None),
        "built": ("Built", str),
        "action": ("Action", None),
    }
    caption = "Ships of one class and build year are alike to the plan, so any of them will do."
    return tabulate(ships, columns, "Ships that go", caption)


def _priced_table(decisions: pd.DataFrame, year: int) -> Table:
    signed = partial(millions, decimals=2, signed=True)
    columns: Columns = {
        "action": ("Action", None),
        "count": ("Ships", whole),
        "class": ("Class", None),
        "built": ("Built", str),
        "when": ("When", None),
        "price": ("Each $M", partial(millions, decimals=2)),
        "total": ("Total $M", signed),
    }
    caption = f"The net cash flow from these deals is {money(decisions.total.sum(), signed=True)}"
    if (decisions.this_year != decisions.total).any():
        columns["this_year"] = (f"In {year} $M", signed)
        now = decisions.this_year.sum()
        caption += f"; with instalments, {money(abs(now))} {'comes in' if now > 0 else 'is paid'} this year"
    caption += ". * At the end of its life." if decisions.forced.any() else "."
    shown = decisions.assign(
        action=decisions.action.mask(decisions.forced.astype(bool), decisions.action + " *"),
        when=[
            f"{'gone by' if ACTIONS[action].change < 0 else 'joins'} {first_year}"
            for action, first_year in zip(decisions.action, decisions.from_year, strict=True)
        ],
    )
    return tabulate(shown, columns, f"Decisions for {year}", caption)


def fleet_table(briefing: Briefing) -> Table:
    """Years run across, as in a budget. A row that is all zero is left out."""
    years, fleet = briefing.years(), briefing.plan.fleet
    rows = [
        (heading, *map(show, years[column]))
        for column, (heading, show) in _FLEET_ROWS.items()
        if column == "ships" or years[column].abs().max() >= _SHOWS_AS_ZERO
    ]
    for name in briefing.plan.carried:
        rows.append((name, *map(whole if years[name].abs().max() >= 1000 else number, years[name])))
    if fleet is not None and len(fleet.columns) > 1:
        rows[1:1] = [(f"  {name}", *map(number, ships)) for name, ships in fleet.items() if ships.any()]
    caption = "Means over all scenarios. Only this year's decisions are firm: later ones follow the market."
    caption += f" {CO2_SCOPE}" if years["co2"].max() >= _SHOWS_AS_ZERO else ""
    return _by_year(rows, years, "Expected fleet", caption)


def cash_table(briefing: Briefing) -> Table:
    years, problem = briefing.years(), briefing.problem
    years["deals"] = -years.net_investment
    years["credit"] = years.cash_flow - years.operations - years.deals
    charges = {name: f"  of which {name}" for name in briefing.plan.charging}
    headings = {"operations": "Operations", **charges, "deals": "Ships bought and sold"}
    if years.credit.abs().max() >= 1:
        headings["credit"] = "Credit and opening cash"
    headings["cash_flow"] = "Cash flow"
    if problem.tree.scenarios > 1:
        headings["cvar"] = f"  worst {100 * (1 - problem.limits.confidence):.4g}% (CVaR)"
        headings["lowest_cash_flow"] = "  lowest"
    headings["balance"] = "Cash balance"
    if problem.tree.scenarios > 1:
        headings["lowest_balance"] = "  lowest"
    headings["capital_employed"] = "Capital employed"
    rows = [(heading, *map(millions, years[column])) for column, heading in headings.items()]
    if problem.tree.scenarios > 1 and is_below_zero(briefing.plan.lowest_balance):
        rows.insert(-1, ("  chance of having run out", *map(chance, years.out_of_cash)))
    caption = "Not discounted."
    if problem.tree.is_lattice:
        caption += " The lowest figures may be very unlikely."
    if "credit" in headings:
        caption += " Ships are at full prices; credit is what instalments put off, less those that fall due."
    return _by_year(rows, years, "Expected cash, $M", caption)


def comparison_table(briefing: Briefing) -> Table | None:
    """The ROCE plan beside the profit plan, if there is one."""
    if briefing.profit_plan is None or briefing.extra_capital is None:
        return None
    years = briefing.problem.tree.years

    def row(name: str, plan: Plan) -> tuple[object, ...]:
        return name, plan.npv, plan.capital, full_roce(plan), today(plan) or "no change"

    numbers = {"NPV $M": millions, "Capital $M": millions, f"ROCE over {plural(years, 'year')}": percent}
    rows = [row("This plan", briefing.plan), row("Most profit", briefing.profit_plan)]
    return Table(pd.DataFrame(rows, columns=["Plan", *numbers, "Today"]), numbers, "Return against profit")


def _by_year(rows: list[tuple[str, ...]], years: pd.DataFrame, title: str, caption: str) -> Table:
    headings = [str(year) for year in years.year]
    frame = pd.DataFrame(rows, columns=["", *headings])
    return Table(
        frame, dict.fromkeys(headings, str), title, caption, half=len(headings) <= _YEARS_IN_HALF_A_PAGE
    )
