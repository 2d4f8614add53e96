"""The rows for hired ships."""

import math

from optim.model.block import Expression
from optim.model.voyages import sail_loops
from optim.model.year import Year
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ShipClass
from scenarios.features.feature import Label
from scenarios.features.fleet import market_limits


def write(year: Year) -> None:
    """Chartered ships sailing <= ships hired + those at hand already, for each class."""
    ordinary, levels = [], year.case.settings.charter_levels
    for ship_class in year.case.classes if year.sails else ():
        supply = [year.at_hand[ship_class.name]] if ship_class.name in year.at_hand else []
        if ship_class.charter_in_rate is not None and (ship_class.max_charter_in or levels):
            hired = hire(year, ship_class)
            ordinary.append((Cohort(ship_class.name, year.calendar_year), hired[0]))
            supply += hired
        if supply:
            label = Label("charters", detail=ship_class.name)
            year.row(label, sail_loops(year, ship_class, None) <= sum(supply))
    year.keep(market_limits(year, "max_charter_in", "hire", ordinary))


def hire(year: Year, ship_class: ShipClass) -> list[Expression]:
    """The ships hired at each price level, which has its own supply."""
    levels = year.case.settings.charter_levels
    hired = [year.column(Label("hired", detail=(ship_class.name, k))) for k in range(len(levels) + 1)]
    for level, ships in zip(levels, hired[1:], strict=True):
        ships.setub(level.ships if math.isfinite(level.ships) else None)
        year.book("chartered_in_premium", ships)
    for number, ships in enumerate(hired):
        year.book("charter_in", -year.money(Terms.charter_in_rate, ship_class, number) * ships)
        year.book("chartered_in", ships)
    return hired
