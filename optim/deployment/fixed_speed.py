"""What choosing speeds saves against the same routes at the design speed."""

from dataclasses import dataclass, replace

from optim.deployment.schedule import Schedule
from optim.deployment.stops import Itinerary, Stops, list_stops
from optim.deployment.timing import time_itinerary
from optim.errors import SolverError
from scenarios.deployment.schema import SPOT, SpeedClass


@dataclass(frozen=True)
class SpeedSaving:
    """Tonnes of fuel and of CO2, dollars, and the share of the fuel."""

    fuel: float
    co2: float
    dollars: float
    share: float


def at_design_speed(schedule: Schedule) -> Schedule:
    """The same routes with every leg at the design speed, or faster where the windows leave no other way."""
    instance = schedule.instance
    stops = list_stops(replace(instance, classes=tuple(map(_never_slow, instance.classes))))
    fixed = time_itinerary(stops, _itinerary(stops, schedule))
    if fixed is None:
        raise SolverError("The schedule's routes cannot be sailed.")
    return fixed.schedule


def speed_saving(schedule: Schedule) -> SpeedSaving:
    fixed = at_design_speed(schedule)
    fuel = fixed.fuel - schedule.fuel
    share = fuel / fixed.fuel if fixed.fuel else 0.0
    return SpeedSaving(fuel, fixed.co2 - schedule.co2, schedule.profit - fixed.profit, share)


def _never_slow(ship_class: SpeedClass) -> SpeedClass:
    design = min(max(ship_class.speed, ship_class.slowest), ship_class.fastest)
    return ship_class.model_copy(update={"min_speed": design})


def _itinerary(stops: Stops, schedule: Schedule) -> Itinerary:
    index = {id(sailing): number for number, sailing in enumerate(schedule.voyages)}
    at_yard = {
        (ship.name, stops.all[docking].origin): docking
        for ship in stops.instance.ships
        for docking in stops.dockings_of(ship)
    }
    index |= {id(docking): at_yard[str(docking.ship), docking.place] for docking in schedule.maintenance}
    routes = [
        (stops.of_ship(ship, "start"), *(index[id(call)] for call in calls), stops.of_ship(ship, "end"))
        for ship in stops.instance.ships
        if (calls := schedule.route(ship.name))
    ]
    return Itinerary(tuple(routes), tuple(index[id(call)] for call in schedule.route(SPOT)))
