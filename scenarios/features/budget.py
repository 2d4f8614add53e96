"""A cap on each year's net investment in ships, of which the unspent part may be carried forward."""

import math
from collections.abc import Iterator
from typing import Any

from scenarios.core.records import Amount, CalendarYear, Record, unit
from scenarios.core.state import State
from scenarios.features.feature import (
    MILLION,
    BaseTerms,
    Dealing,
    Feature,
    Label,
    Limit,
    Quantity,
    Stated,
    StateKind,
    stated_limit,
)

BUDGET, UNSPENT = Label("budget"), Label("unspent_budget")


class BudgetKeys(Record):
    budget: Amount | None = unit(
        "$ a year", "Cap on orders + purchases + retrofits − sales − scrap income.", None
    )
    budgets: dict[CalendarYear, Amount] = unit("$ a year", "The budget from a given year on.", {})
    carry_budget: bool = unit(
        "yes/no", "Whether what is left of a year's budget adds to the next year's.", False
    )


class BudgetTerms(BaseTerms):
    def budget(self) -> float:
        settings = self.case.settings
        changes = [year for year in settings.budgets if year <= self.year]
        if changes:
            return settings.budgets[max(changes)]
        return math.inf if settings.budget is None else settings.budget

    def spendable(self, state: State) -> float:
        """The most that this year may invest, with what earlier years have left it."""
        return self.budget() + (state.unspent_budget if self.case.settings.carry_budget else 0.0)


def left_over(terms: Any, budget: Quantity, brought: Quantity, invested: Quantity) -> Quantity:
    """Budget + what was brought forward − net investment. A year with no budget leaves nothing."""
    is_carried = terms.case.settings.carry_budget and math.isfinite(terms.budget())
    return budget + brought - invested if is_carried else 0.0


def unspent_after(terms: Any, brought: float, invested: float) -> float:
    """In dollars, for the next year. A solver may overspend by one, which is no debt."""
    return max(left_over(terms, terms.budget(), brought, invested), 0.0)


def investment_limit(year: Dealing) -> Iterator[Limit]:
    """Orders + purchases + retrofits − sales − scrap income − what is brought forward <= the budget."""
    brought = year.had(UNSPENT) if year.usual_terms.case.settings.carry_budget else 0

    def breach(beyond: float, budget: float) -> str:
        words = f"invests ${(beyond + brought) * MILLION:,.0f}, but the budget is ${budget * MILLION:,.0f}"
        return words + f", and ${brought * MILLION:,.0f} is left from earlier years" * bool(brought)

    if math.isfinite(year.usual_terms.budget()):
        stated = Stated("budget", unit=MILLION)
        yield stated_limit(year, BUDGET, stated, year.investment - brought, BudgetTerms.budget, breach)


def _warnings(terms: BudgetTerms) -> Iterator[str]:
    settings = terms.case.settings
    if settings.carry_budget and settings.budget is None and not settings.budgets:
        yield "carry_budget has no effect, as the case has no budget. Set budget, or remove carry_budget."


FEATURE = Feature(
    name="budget",
    limits=(investment_limit,),
    states=(StateKind(UNSPENT.kind, lambda today, _: today.state.unspent_budget / MILLION),),
    warnings=_warnings,
)
