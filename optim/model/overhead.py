"""The cost of the company ashore."""

from optim.model.year import Year
from scenarios.features.feature import MILLION


def write(year: Year) -> None:
    if year.sails:
        year.book("overhead", -year.case.settings.overhead / MILLION)
