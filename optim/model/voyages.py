"""The rounds that ships can sail, and what they cost."""

import pyomo.core as pyo

from optim.model.block import Expression
from optim.model.loops import loops, speeds
from optim.model.year import Rounds, Year
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ShipClass
from scenarios.features.feature import MILLION, Label
from scenarios.features.voyages import fuel_needs, service_days


def write(year: Year) -> None:
    year.book("port_costs", pyo.quicksum(-r.loop.port_cost / MILLION * r.count for r in year.rounds))


def sail_loops(year: Year, ship_class: ShipClass, cohort: Cohort | None) -> Expression:
    """Add the rounds open to a cohort, or to chartered ships, and return the ship-years that they take."""
    settings = year.case.settings
    age = year.calendar_year - cohort.built if cohort else 0
    days = service_days(ship_class, age)
    ship_years, points = [], speeds(ship_class, settings.speed_points)
    for loop in loops(year.case):
        if days > 0 and all(trade.admits(ship_class.name) for trade in loop.trades):
            for knots in points:
                count = year.column(Label("rounds", cohort, (ship_class.name, loop.names, knots)))
                fuel = fuel_needs(loop.mileage, ship_class, knots, age)
                year.rounds.append(Rounds(ship_class, cohort, loop, fuel, count))
                ship_years.append(loop.days(knots) / days * count)
    return pyo.quicksum(ship_years)
