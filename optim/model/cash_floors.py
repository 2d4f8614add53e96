"""The rows for floors on cash."""

from optim.model.block import Expression
from optim.model.year import Year
from scenarios.features.feature import Label


def write(year: Year) -> None:
    tracking, cash_flow = year.shape.tracking, year.columns.get(Label("cash_flow"))
    if tracking.cash_floor:
        keep_floor(year, "cash_floor", cash_flow)
    if tracking.reserve_floor:
        balance = year.inherit(Label("balance")) + cash_flow
        year.pass_on(Label("balance"), balance)
        keep_floor(year, "reserve_floor", balance)
    if tracking.cvar_until is not None:
        measure_shortfall(year, cash_flow, tracking.cvar_until)


def keep_floor(year: Year, kind: str, cash: Expression) -> None:
    """Cash >= the floor."""
    floor = year.inherit(Label(kind))
    year.row(Label(kind), cash >= floor)
    year.pass_on(Label(kind), floor)


def measure_shortfall(year: Year, cash_flow: Expression, last_year: int) -> None:
    """Shortfall >= this year's threshold − cash flow. The stack turns its mean into the CVaR."""
    now, *later = (Label("threshold", detail=when) for when in range(year.calendar_year, last_year + 1))
    year.row(Label("shortfall"), year.column(Label("shortfall")) >= year.inherit(now) - cash_flow)
    for label in later:
        year.pass_on(label, year.inherit(label))
