"""A plan's tables, for the terminal and the page alike."""

from functools import partial

import pandas as pd

from optim.analysis.plan_figures import verb
from optim.analysis.returns import full_roce
from optim.program.results import Plan
from scenarios.features.catalogue import ACTIONS, FIGURES, ITEMISED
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
_signed = partial(millions, decimals=2, signed=True)
_FLEET_ROWS = {"ships": ("Ships owned", number)} | {
    figure.name: (figure.heading, figure_text(figure)) for figure in FIGURES if figure.heading
}


def decision_tables(briefing: Briefing) -> list[Table]:
    """What to do today, if anything: the deals, the ships and loans that go, and the contracts."""
    decisions = briefing.decisions()
    is_deal = decisions.action.isin(ACTIONS)
    tables = (
        _priced_table(decisions[is_deal], briefing.problem.state.year),
        _names_table(decisions),
        _repayments_table(briefing.repayments()),
        _contracts_table(decisions[~is_deal], briefing),
    )
    return [table for table in tables if not table.frame.empty]


def _names_table(decisions: pd.DataFrame) -> Table:
    ships = decisions.explode("ships").dropna(subset="ships")
    columns: Columns = {
        "ships": ("Ship", None),
        "class": ("Class", None),
        "built": ("Built", str),
        "action": ("Action", None),
    }
    caption = "But for their loans, ships of one class and build year are alike to the plan."
    title = "Ships that go or are retrofitted" if ships.to_class.notna().any() else "Ships that go"
    return tabulate(ships, columns, title, caption)


def _repayments_table(repayments: pd.DataFrame) -> Table:
    columns: Columns = {"ship": ("Ship", None)} if repayments.ship.notna().all() else {}
    columns |= {"class": ("Class", None), "built": ("Built", str), "count": ("Loans", whole)}
    columns |= {
        "total": ("Now $M", _signed),
        "saved": ("Later payments saved $M", partial(millions, decimals=2)),
    }
    caption = "A loan is repaid at its later payments, discounted at interest_rate."
    return tabulate(repayments, columns, "Loans to repay", caption)


def _contracts_table(contracts: pd.DataFrame, briefing: Briefing) -> Table:
    days = [briefing.problem.case.class_named[name].available_days for name in contracts["class"]]
    shown = contracts.assign(
        action=contracts.action.map(verb),
        when=[
            f"{first}" + f" to {first + years - 1}" * bool(years > 1)
            for first, years in zip(contracts.from_year, contracts.years, strict=True)
        ],
        daily=contracts.price / days,
    )
    columns: Columns = {"action": ("Action", None), "count": ("Ships", whole), "class": ("Class", None)}
    columns |= {"when": ("When", None), "daily": ("$ a day", whole), "total": ("Total $M", _signed)}
    caption = "The hire is locked today. An own ship earns it less any discount for its age."
    return tabulate(shown, columns, "Contracts to fix", caption)


def _priced_table(decisions: pd.DataFrame, year: int) -> Table:
    columns: Columns = {
        "action": ("Action", None),
        "count": ("Ships", whole),
        "class": ("Class", None),
        "built": ("Built", str),
        "when": ("When", None),
        "price": ("Each $M", partial(millions, decimals=2)),
        "total": ("Total $M", _signed),
    }
    caption = f"The net cash flow from these deals is {money(decisions.total.sum(), signed=True)}"
    if (decisions.this_year != decisions.total).any():
        columns["this_year"] = (f"In {year} $M", _signed)
        now = decisions.this_year.sum()
        caption += f"; with instalments, {money(abs(now))} {'comes in' if now > 0 else 'is paid'} this year"
    if repaid := decisions.repayment.sum():
        caption += f", before {money(-repaid)} of loans are repaid"
    caption += ". * At the end of its life." if decisions.forced.any() else "."
    shown = decisions.assign(
        action=decisions.action.mask(decisions.forced.astype(bool), decisions.action + " *"),
        when=[*map(_when, decisions.action, decisions.to_class, decisions.from_year)],
    )
    return tabulate(shown, columns, f"Decisions for {year}", caption)


def _when(action: str, to_class: str, first_year: int) -> str:
    words = {1: "joins", -1: "gone by", 0: f"{to_class} from"}
    return f"{words[ACTIONS[action].change]} {first_year}"


def fleet_table(briefing: Briefing) -> Table:
    """Years run across, as in a budget. A row that is all zero is left out."""
    years, fleet = briefing.years(), briefing.plan.fleet
    rows = [
        (heading, *map(show, years[column]))
        for column, (heading, show) in _FLEET_ROWS.items()
        if column not in (*briefing.plan.carried, *briefing.plan.charging)
        and (column == "ships" or years[column].abs().max() >= _SHOWS_AS_ZERO)
    ]
    for name in briefing.plan.carried:
        rows.append((name, *map(whole if years[name].abs().max() >= 1000 else number, years[name])))
    if fleet is not None and len(fleet.columns) > 1:
        rows[1:1] = [(f"  {name}", *map(number, ships)) for name, ships in fleet.items() if ships.any()]
    caption = f"Means over {'the sampled' if briefing.plan.sampled_paths else 'all'} scenarios."
    caption += " Only this year's decisions are firm: later ones follow the market."
    caption += f" {CO2_SCOPE}" if years["co2"].max() >= _SHOWS_AS_ZERO else ""
    return yearly_table(rows, years, "Expected fleet", caption)


def cash_table(briefing: Briefing, *, with_balance: bool = True) -> Table:
    years, problem = briefing.years(), briefing.problem
    years["deals"] = -years.net_investment
    years["credit"] = years.cash_flow - years.operations - years.deals - years.loans_and_payments
    items = {account: words for account, words in ITEMISED.items() if years[account].abs().max() >= 1}
    items = {account: words for account, words in items.items() if account not in briefing.plan.carried}
    items |= {name: name for name in briefing.plan.charging}
    charges = {column: f"  of which {words}" for column, words in items.items()}
    headings = {"operations": "Operations", **charges, "deals": "Ships bought and sold"}
    if problem.case.retrofits:
        headings["deals"] = "Ships and retrofits"
    if years.loans_and_payments.any():
        headings["loans_and_payments"] = "Today's loans and payments"
    if years.credit.abs().max() >= 1:
        headings["credit"] = "Credit and opening cash"
    headings["cash_flow"] = "Cash flow"
    if problem.tree.scenarios > 1:
        headings["cvar"] = f"  worst {100 * (1 - problem.limits.confidence):.4g}% (CVaR)"
        headings["lowest_cash_flow"] = "  lowest"
    if with_balance:
        headings["balance"] = "Cash balance"
    if with_balance and problem.tree.scenarios > 1:
        headings["lowest_balance"] = "  lowest"
    if problem.case.settings.carry_budget:
        headings["unspent_budget"] = "Budget brought forward"
    if problem.objective != "profit":
        headings["capital_employed"] = "Capital employed"
    rows = [(heading, *map(millions, years[column])) for column, heading in headings.items()]
    if "lowest_balance" in headings and is_below_zero(briefing.plan.lowest_balance):
        place = list(headings).index("lowest_balance") + 1
        rows.insert(place, ("  chance of having run out", *map(chance, years.out_of_cash)))
    caption = "Not discounted."
    if briefing.plan.sampled_paths:
        caption += " These are of the sampled scenarios, with their luck."
    elif problem.tree.is_lattice:
        caption += " The lowest figures may be very unlikely."
    if "credit" in headings:
        caption += (
            " Ships are at full prices; credit is what instalments put off, less those of them that fall due."
        )
    return yearly_table(rows, years, "Expected cash, $M", caption)


def comparison_table(briefing: Briefing) -> Table | None:
    """The ROCE plan beside the profit plan, if there is one."""
    if briefing.profit_plan is None or briefing.extra_capital is None:
        return None
    years = briefing.problem.tree.years

    def row(name: str, plan: Plan) -> tuple[object, ...]:
        figures = plan.npv, plan.value_added, plan.irr, plan.capital, full_roce(plan)
        return name, *figures, today(plan) or "no change"

    numbers = {"NPV $M": millions, "Value added $M": millions, "IRR": percent, "Capital $M": millions}
    numbers[f"ROCE over {plural(years, 'year')}"] = percent
    rows = [row("This plan", briefing.plan), row("Most profit", briefing.profit_plan)]
    return Table(pd.DataFrame(rows, columns=["Plan", *numbers, "Today"]), numbers, "Return against profit")


def yearly_table(rows: list[tuple[str, ...]], years: pd.DataFrame, title: str, caption: str) -> Table:
    headings = [str(year) for year in years.year]
    frame = pd.DataFrame(rows, columns=["", *headings])
    return Table(
        frame, dict.fromkeys(headings, str), title, caption, half=len(headings) <= _YEARS_IN_HALF_A_PAGE
    )
