"""The rows for capital employed, where a question is about the return on it."""

from optim.model.year import Year
from scenarios.features.capital import capital_employed
from scenarios.features.feature import Label


def write(year: Year) -> None:
    """Capital employed = last year's, written down, + net investment >= 0."""
    if year.shape.tracking.capital:
        capital = year.column(Label("capital"))
        year.row(Label("capital"), capital == year.inherit(Label("written down")) + year.investment)
        year.pass_on(Label("written down"), capital_employed(year.case.settings, capital, 0))
        year.book("capital", capital)
