"""The fleet's value at the horizon."""

from optim.model.year import Year
from scenarios.case.terms import Terms


def write(year: Year) -> None:
    """The last year's ships count at their sunset value, those on order too."""
    for cohort, ships in () if year.decides else year.owned.items():
        year.book("sunset", year.money(Terms.sunset_value, cohort) * ships)
