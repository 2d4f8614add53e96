"""One rolling window as a deployment instance, and its solution."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import fmean

from optim.deployment.deploying import deploy
from optim.deployment.schedule import Schedule
from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.deployment import schema
from scenarios.features.catalogue import ShipClass
from scenarios.features.ets import EtsKeys
from scenarios.features.voyages import fuel_wear
from sim.voyages.programme import DatedVoyage
from sim.voyages.settings import VoyageSettings
from sim.voyages.ship import SimulatedShip
from sim.voyages.tariffs import Tariffs
from sim.voyages.timetable import Timetable, loosen
from sim.world.clock import DAYS_A_YEAR

_LONGEST_STEP = 61
_MOST_VOYAGES_A_STEP = 40
_MOST_VOYAGES_AHEAD = 80
_SMALL_WINDOW = 30
"""Up to this many voyages, a wider and deeper search takes little time."""


def steps_a_year(voyages: Collection[DatedVoyage], settings: VoyageSettings) -> int:
    """A busy programme is solved more often, because a window's time grows faster than its voyages."""
    if settings.replan_days:
        return math.ceil(DAYS_A_YEAR / settings.replan_days)
    return math.ceil(max(DAYS_A_YEAR / _LONGEST_STEP, len(voyages) / _MOST_VOYAGES_A_STEP))


def look_ahead(voyages: Collection[DatedVoyage], settings: VoyageSettings) -> float:
    """Far enough to see each ship's next voyage, which is what gives it a reason to hurry."""
    if settings.look_ahead is not None:
        return settings.look_ahead
    longest = max((voyage.lot.days for voyage in voyages), default=0.0)
    return min(longest, DAYS_A_YEAR * _MOST_VOYAGES_AHEAD / max(len(voyages), _MOST_VOYAGES_AHEAD))


def solve_window(
    terms: Terms,
    tariffs: Tariffs,
    ships: Collection[SimulatedShip],
    timetable: Timetable,
    settings: VoyageSettings,
) -> Schedule:
    """With its starts pinned, a window is easy. That schedule stands unless leeway gives a better one.

    The bound is that of the window with leeway. No clock ends a search, so a rerun gives the same schedule.
    """
    leeway, nodes = (1.0, 10) if len(timetable) <= _SMALL_WINDOW else (0.25, 0)
    leeway = leeway if settings.leeway is None else settings.leeway
    nodes = nodes if settings.node_limit is None else settings.node_limit
    instances = [
        _instance(terms, tariffs, ships, loosen(timetable, share), settings) for share in sorted({0, leeway})
    ]
    schedules = [deploy(each, gap=settings.gap, time_limit=None, node_limit=nodes) for each in instances]
    return replace(max(schedules, key=lambda schedule: schedule.profit), bound=schedules[-1].bound)


def _instance(
    terms: Terms,
    tariffs: Tariffs,
    ships: Collection[SimulatedShip],
    voyages: Sequence[DatedVoyage],
    settings: VoyageSettings,
) -> schema.Instance:
    """Freight is earned whoever sails, so voyages have no revenue here and a gap is a share of cost.

    The tariffs hold all that a tonne costs.
    """
    case = terms.case
    separations = {voyage.lot.trade.name: voyage.separation for voyage in voyages}
    return schema.Instance(
        f"{case.name} {terms.year}",
        schema.Prices(
            fuel_price=0.0,
            emissions=EtsKeys(eu_places=case.settings.emissions.eu_places),
            ballast_fuel_ratio=case.settings.ballast_fuel_ratio,
        ),
        tuple(_speed_class(ship_class, settings) for ship_class in case.classes),
        _ships(ships, terms.year),
        _routes(case, separations),
        tuple(
            schema.Voyage(
                trade=voyage.lot.trade.name,
                earliest=voyage.earliest,
                latest=voyage.latest,
                revenue=0.0,
                spot_cost=voyage.lot.hired_cost(case, tariffs),
                classes=voyage.lot.carriers,
            )
            for voyage in voyages
        ),
        case.distances,
        tariffs=tariffs,
    )


def _speed_class(ship_class: ShipClass, settings: VoyageSettings) -> schema.SpeedClass:
    fields = {"name", "speed", "fuel_per_day", "port_fuel"}
    if settings.speeds == "free":
        fields |= {"min_speed", "max_speed"}
    return schema.SpeedClass.model_validate(ship_class.model_dump(include=fields))


def _ships(ships: Collection[SimulatedShip], year: int) -> tuple[schema.Ship, ...]:
    """A class is planned at its mean wear, so that its ships share one network. Each is booked at its own."""
    wear = defaultdict(list)
    for ship in ships:
        wear[ship.hull.ship_class.name].append(fuel_wear(ship.hull.ship_class, ship.hull.age(year)))
    return tuple(
        schema.Ship.model_validate(
            {
                "name": ship.hull.name,
                "ship_class": ship.hull.ship_class.name,
                "position": ship.position,
                "available": ship.available,
                "fuel_factor": fmean(wear[ship.hull.ship_class.name]),
            }
        )
        for ship in ships
    )


def _routes(case: Case, separations: dict[str, float]) -> tuple[schema.TradeRoute, ...]:
    """Trades without voyages too, because they give ballast distances."""
    fields = {"name", "origin", "destination", "distance", "port_days", "port_cost"}
    return tuple(
        schema.TradeRoute(**trade.model_dump(include=fields), separation=separations.get(trade.name, 0.0))
        for trade in case.trades
    )
