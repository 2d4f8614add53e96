"""The rows that cap the ships of a class."""

from optim.model.year import Year
from scenarios.features.feature import Label
from scenarios.features.fleet_caps import DELIVERIES, caps, fleet_caps
from scenarios.features.ship_trading import ORDER, ships_after


def write(year: Year) -> None:
    for label in caps(year.case).values():
        year.pass_on(label, year.inherit(label))
    if year.decides:
        year.keep(fleet_caps(year))
        cap_deliveries(year)


def cap_deliveries(year: Year) -> None:
    """Ships that arrive together <= max_fleet, for each order that arrives after next year.

    All older ships can be scrapped in time, so with this no order breaks a later year's cap, whatever the
    cuts have learnt. It follows from that cap, and so lapses for an order that arrives after the horizon.
    """
    capped = caps(year.case)
    for action, cohort in year.deals:
        if action == ORDER.name and cohort.ship_class in capped and cohort.built > year.calendar_year + 1:
            most = year.had(capped[cohort.ship_class])
            year.row(Label(DELIVERIES, cohort), ships_after(year, cohort) <= most)
