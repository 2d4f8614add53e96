"""The rows for hired ships."""

import math

from optim.model.voyages import sail_loops
from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.feature import Label
from scenarios.features.fleet import market_limits


def write(year: Year) -> None:
    """Chartered ships sailing <= ships hired, for each class. Each price level has its own supply."""
    ordinary, levels = [], year.case.settings.charter_levels
    for ship_class in year.case.classes if year.sails else ():
        if ship_class.charter_in_rate is None or not (ship_class.max_charter_in or levels):
            continue
        hired = [
            year.column(Label("charter_in", detail=(ship_class.name, k))) for k in range(len(levels) + 1)
        ]
        ordinary.append((Cohort(ship_class.name, year.calendar_year), hired[0]))
        for level, ships in zip(levels, hired[1:], strict=True):
            ships.setub(level.ships if math.isfinite(level.ships) else None)
            year.book("chartered_in_premium", ships)
        year.row(Label("charters", detail=ship_class.name), sail_loops(year, ship_class, None) <= sum(hired))
        for number, ships in enumerate(hired):
            year.book("charter_in", -year.money(Terms.charter_in_rate, ship_class, number) * ships)
            year.book("chartered_in", ships)
    year.keep(market_limits(year, "max_charter_in", "hire", ordinary))
