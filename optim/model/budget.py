"""The rows for the budget."""

from optim.model.year import Year
from scenarios.features.budget import UNSPENT, investment_limit, left_over


def write(year: Year) -> None:
    carries = year.case.settings.carry_budget
    brought = year.inherit(UNSPENT) if carries else 0
    limits = list(investment_limit(year)) if year.decides else []
    year.keep(limits)
    if carries:
        budget = limits[0].most if limits else 0
        year.pass_on(UNSPENT, left_over(year.usual_terms, budget, brought, year.investment))
