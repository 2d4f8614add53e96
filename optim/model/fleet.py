"""The ships that a year begins with."""

from optim.model.year import Year
from scenarios.features.feature import THOUSAND, Label


def write(year: Year) -> None:
    year.owned = {cohort: year.inherit(Label("ships", cohort)) for cohort in year.shape.cohorts()}
    for cohort, ships in year.ships.items():
        year.book(f"ships:{cohort.ship_class}", ships)
        year.book("capacity", year.case.class_named[cohort.ship_class].capacity / THOUSAND * ships)
