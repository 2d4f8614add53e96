"""The cost of surveys."""

from optim.model.year import Year
from scenarios.case.terms import Terms


def write(year: Year) -> None:
    for cohort, ships in year.ships.items() if year.sails else ():
        if year.usual_terms.survey(cohort):
            year.book("surveys", -year.money(Terms.survey, cohort) * ships)
