"""The rules for instalments, cash and capital. A floor is part of the state, so a cut holds for any floor."""

import pyomo.core as pyo

from optim.model.ship_trading import net_investment
from optim.model.year import Expression, Label, Year
from optim.program.results import OPERATING_ACCOUNTS
from scenarios.case.terms import capital_employed, instalment_shares
from scenarios.core.state import ACTIONS


def track_money(year: Year) -> None:
    tracking = year.shape.tracking
    if tracking.capital:
        employ_capital(year)
    if not tracking.dues:
        return
    cash_flow = year_cash_flow(year, pay_instalments(year))
    if tracking.cash_floor:
        keep_floor(year, "cash_floor", cash_flow)
    if tracking.reserve_floor:
        balance = year.inherit(Label("balance")) + cash_flow
        year.pass_on(Label("balance"), balance)
        keep_floor(year, "reserve_floor", balance)
    if tracking.cvar_until is not None:
        measure_shortfall(year, cash_flow, tracking.cvar_until)


def pay_instalments(year: Year) -> Expression:
    """Due in a year = what was due then already + its share of this year's deals. Returns this year's."""
    waits = range(year.shape.tracking.dues)
    due = [year.inherit(Label("due", detail=wait)) for wait in waits] + [0]
    for action in ACTIONS:
        for wait, share in enumerate(instalment_shares(year.case.settings, action)[: len(due)]):
            due[wait] = due[wait] + share * year.figures.get(f"cost:{action}", 0)
    for wait in waits:
        year.pass_on(Label("due", detail=wait), due[wait + 1])
    return due[0]


def year_cash_flow(year: Year, due: Expression) -> Expression:
    """Cash flow = operations − what is due. One variable, so that its long sum stands in one row."""
    cash_flow = year.variable(Label("cash_flow"), pyo.Reals)
    operations = sum(year.figures.get(account, 0) for account in OPERATING_ACCOUNTS)
    year.require(Label("cash_flow"), cash_flow == operations - due)
    return cash_flow


def keep_floor(year: Year, kind: str, cash: Expression) -> None:
    """Cash >= the floor."""
    floor = year.inherit(Label(kind))
    year.require(Label(kind), cash >= floor)
    year.pass_on(Label(kind), floor)


def measure_shortfall(year: Year, cash_flow: Expression, last_year: int) -> None:
    """Shortfall >= this year's threshold − cash flow. The stack turns its mean into the CVaR."""
    now, *later = (Label("threshold", detail=when) for when in range(year.shape.year, last_year + 1))
    year.require(Label("shortfall"), year.variable(Label("shortfall")) >= year.inherit(now) - cash_flow)
    for label in later:
        year.pass_on(label, year.inherit(label))


def employ_capital(year: Year) -> None:
    """Capital employed = last year's, written down, + net investment >= 0."""
    capital = year.variable(Label("capital"))
    year.require(Label("capital"), capital == year.inherit(Label("written down")) + net_investment(year))
    year.pass_on(Label("written down"), capital_employed(year.case.settings, capital, 0))
    year.figures["capital"] = capital
