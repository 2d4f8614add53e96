"""The rows for the worst CII rating that a cohort may get."""

from optim.model.year import Year
from scenarios.features.fuels import Burn

CII = "cii"


def write(year: Year) -> None:
    for burn in year.burns if year.case.settings.emissions.cii_rating else ():
        keep_rating(year, burn)


def keep_rating(year: Year, burn: Burn) -> None:
    """CO2 <= what the rating allows for the miles sailed."""
    if (allowed := year.usual_terms.co2_allowed_a_mile(burn.ship_class)) is not None and burn.tonnes:
        year.row(burn.label(CII), burn.co2 <= allowed * burn.miles)
