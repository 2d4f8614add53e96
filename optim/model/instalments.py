"""The rows for instalments and the cash flow, where a floor needs them."""

import pyomo.core as pyo

from optim.model.block import Expression
from optim.model.year import Year, account_names
from scenarios.case.deferrals import deferrals
from scenarios.features.feature import Label


def write(year: Year) -> None:
    """Cash flow = operations − what is due. One column, so that its long sum stands in one row."""
    if year.shape.tracking.dues:
        due = pay_instalments(year)
        operations = sum(year.figures[account] for account in account_names(year.shape.rules))
        year.row(Label("cash_flow"), year.column(Label("cash_flow"), pyo.Reals) == operations - due)


def pay_instalments(year: Year) -> Expression:
    """Due in a year = what was due then already + its share of this year's deals. Returns this year's."""
    waits = range(year.shape.tracking.dues)
    due = [year.inherit(Label("due", detail=wait)) for wait in waits] + [0]
    for deferral in deferrals(year.case):
        for wait, share in enumerate(deferral.shares[: len(due)]):
            due[wait] = due[wait] + share * year.figures[deferral.figure]
    for wait in waits:
        year.pass_on(Label("due", detail=wait), due[wait + 1])
    return due[0]
