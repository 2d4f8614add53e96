"""A cap on each year's net investment in ships."""

import math
from collections.abc import Iterator

from scenarios.core.records import Amount, CalendarYear, Record, unit
from scenarios.features.feature import (
    MILLION,
    BaseTerms,
    Dealing,
    Feature,
    Label,
    Limit,
    Stated,
    stated_limit,
)

BUDGET = Label("budget")


class BudgetKeys(Record):
    budget: Amount | None = unit(
        "$ a year", "Cap on orders + purchases + retrofits − sales − scrap income.", None
    )
    budgets: dict[CalendarYear, Amount] = unit("$ a year", "The budget from a given year on.", {})


class BudgetTerms(BaseTerms):
    def budget(self) -> float:
        settings = self.case.settings
        changes = [year for year in settings.budgets if year <= self.year]
        if changes:
            return settings.budgets[max(changes)]
        return math.inf if settings.budget is None else settings.budget


def investment_limit(year: Dealing) -> Iterator[Limit]:
    """Orders + purchases + retrofits − sales − scrap income <= the budget."""

    def breach(spent: float, budget: float) -> str:
        return f"invests ${spent * MILLION:,.0f}, but the budget is ${budget * MILLION:,.0f}"

    if math.isfinite(year.usual_terms.budget()):
        yield stated_limit(
            year, BUDGET, Stated("budget", unit=MILLION), year.investment, BudgetTerms.budget, breach
        )


FEATURE = Feature(name="budget", limits=(investment_limit,))
