"""The row for the budget."""

from optim.model.year import Year
from scenarios.features.budget import investment_limit


def write(year: Year) -> None:
    if year.decides:
        year.keep(investment_limit(year))
