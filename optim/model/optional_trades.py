"""The rows for entering optional trades."""

import pyomo.core as pyo

from optim.model.year import Year
from scenarios.features.feature import Label


def write(year: Year) -> None:
    """Served this year >= served last year, for each optional trade. A contracted one is always served."""
    for trade in year.case.trades:
        if not trade.optional:
            year.served[trade.name] = 1
            continue
        label = Label("entered", detail=trade.name)
        year.served[trade.name] = before = year.inherit(label)
        if year.sails and year.usual_terms.is_running(trade):
            year.served[trade.name] = year.column(Label("serve", detail=trade.name), pyo.Binary)
            year.row(Label("stay", detail=trade.name), year.served[trade.name] >= before)
        year.pass_on(label, year.served[trade.name])
        year.book("trades_entered", year.served[trade.name])
