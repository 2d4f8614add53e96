"""The rows for the worst CII rating that a cohort may get."""

from optim.model.year import Year
from scenarios.features.feature import Label

CII = "cii"


def write(year: Year) -> None:
    """CO2 <= what the rating allows for the miles sailed, for each cohort."""
    for burn in year.burns if year.case.settings.emissions.cii_rating else ():
        if (allowed := year.usual_terms.co2_allowed_a_mile(burn.ship_class)) is not None and burn.tonnes:
            year.row(Label(CII, burn.cohort, burn.ship_class), burn.co2 <= allowed * burn.miles)
