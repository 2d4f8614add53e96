"""With the routes fixed, set all start times and speeds together, because separation links the ships."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from optim.deployment.chords import on_speed_points
from optim.deployment.network import Integers
from optim.deployment.schedule import Docking, Sailing, Schedule
from optim.deployment.speeds import Legs, Passages, passages_of
from optim.deployment.stops import TIME_SLACK, Itinerary, Stops
from optim.errors import SolverError
from optim.solver.highs import Floats, Program, Solver
from scenarios.core.scope import Scope
from scenarios.deployment.schema import SPOT, Instance, Ship
from scenarios.features.voyages import fuel_tonnes, sea_days

_DEAREST_PASSAGE = 1000.0
"""What the dearest passage costs inside the program."""
_COST_TOLERANCE = 2e-6
_MOST_ROUNDS = 80


class TimedRoutes(NamedTuple):
    """`profit` is on the fuel curve that set the speeds. The schedule's own is always on the true one."""

    schedule: Schedule
    profit: float


def time_itinerary(stops: Stops, itinerary: Itinerary, points: int | None = None) -> TimedRoutes | None:
    """The best speeds for these routes on the true curve or on speed points. None if they cannot be kept."""
    tail, head = np.array(itinerary.links, dtype=int).reshape(-1, 2).T
    on_curve = Passages.join([_passages_along(stops, route) for route in itinerary.routes])
    passages = on_speed_points(on_curve, points)
    sailed = {*tail.tolist(), *itinerary.spot}
    apart = [pair for pair in stops.separations if {pair.earlier, pair.later} <= sailed]
    earlier = np.array([*tail, *(pair.earlier for pair in apart)], dtype=int)
    later = np.array([*head, *(pair.later for pair in apart)], dtype=int)
    separation = [pair.days for pair in apart]

    opens, closes = stops.windows
    least_days = np.array([*passages.shortest, *separation])
    soonest = _soonest_starts(opens, earlier, later, least_days)
    if soonest is None or (soonest > closes + 10 * TIME_SLACK).any():
        return None
    days = _cheapest_days(passages, soonest, np.maximum(soonest, closes), earlier, later, least_days)
    laden, ballast = passages.speeds_within(days)
    starts = _soonest_starts(opens, earlier, later, np.array([*passages.days(laden, ballast), *separation]))
    assert starts is not None
    laden_speed = dict(zip(tail.tolist(), laden.tolist(), strict=True))
    ballast_speed = dict(zip(head.tolist(), ballast.tolist(), strict=True))
    schedule = _write_schedule(stops, itinerary, starts.tolist(), laden_speed, ballast_speed)
    overcharged = passages.cost(laden, ballast) - on_curve.cost(laden, ballast)
    return TimedRoutes(schedule, schedule.profit - float(overcharged.sum()))


def _passages_along(stops: Stops, route: tuple[int, ...]) -> Passages:
    made = (stops.all[index] for index in route[:-1])
    fixed_days, *laden = np.array([(s.fixed_days, s.miles, s.scope, s.load_share) for s in made], float).T
    ballast = np.array(
        [(stops.ballast_miles(*link), stops.ballast_scope(*link)) for link in pairwise(route)]
    ).T
    return passages_of(stops.instance, stops.ship_on(route), fixed_days, Legs(*laden), Legs(*ballast))


def _soonest_starts(opens: Floats, earlier: Integers, later: Integers, days: Floats) -> Floats | None:
    """None where stops wait for one another in a circle."""
    starts = opens
    for _ in range(len(opens) + 1):
        pushed = starts.copy()
        np.maximum.at(pushed, later, starts[earlier] + days)
        if np.array_equal(pushed, starts):
            return starts
        starts = pushed
    return None


def _cheapest_days(
    passages: Passages, opens: Floats, closes: Floats, earlier: Integers, later: Integers, least_days: Floats
) -> Floats:
    """Each passage's days. Its cost is held above tangents, which are added until they meet the curve."""
    count, starts = len(passages.rate), len(opens)
    if not count:
        return np.empty(0)
    # Where fuel is free, still sail no faster than is needed.
    rate = passages.rate if passages.rate.any() else np.ones(count)
    dearest = replace(passages, rate=rate).cost(passages.fastest, passages.fastest).max()
    passages = replace(passages, rate=rate * _DEAREST_PASSAGE / (dearest or 1.0))
    tail, head, cost_column = earlier[:count], later[:count], starts + np.arange(count)

    def rows(columns: list[Integers], entries: list[Floats]) -> csr_array:
        pointers = len(columns) * np.arange(len(columns[0]) + 1)
        stacked = (np.column_stack(entries).ravel(), np.column_stack(columns).ravel(), pointers)
        return csr_array(stacked, shape=(len(columns[0]), starts + count))

    ones = np.ones(len(earlier))
    solver = Solver(
        Program(
            gain=np.repeat([0.0, -1.0], [starts, count]),
            lower=np.concatenate([opens, passages.cost(passages.slowest, passages.slowest)]),
            upper=np.concatenate([closes, np.full(count, np.inf)]),
            integer=np.zeros(starts + count, dtype=bool),
            matrix=rows([later, earlier], [ones, -ones]),
            row_lower=least_days,
            row_upper=ones * np.inf,
        ),
        options={"presolve": "off"},
    )
    for _ in range(_MOST_ROUNDS):
        if solver.solve_lp() is None:
            raise SolverError("HiGHS found no start times for routes that have them.")
        values = solver.values()
        days = values[head] - values[tail]
        speeds = passages.speeds_within(days)
        cost, price = passages.cost(*speeds), passages.day_price(*speeds)
        low = np.flatnonzero(cost - values[cost_column] > _COST_TOLERANCE)
        if not len(low):
            break
        tangents = rows([cost_column[low], head[low], tail[low]], [ones[low], price[low], -price[low]])
        solver.add_rows(tangents, (cost + price * days)[low], ones[low] * np.inf)
    return days


def _write_schedule(
    stops: Stops,
    itinerary: Itinerary,
    starts: list[float],
    laden_speed: dict[int, float],
    ballast_speed: dict[int, float],
) -> Schedule:
    instance = stops.instance
    calls: dict[int, dict[str, Any]] = {
        index: {"ship": SPOT, "start": starts[index]} for index in itinerary.spot
    }
    for route in itinerary.routes:
        ship, free = stops.ship_on(route), starts[route[0]]
        for before, index in pairwise(route[:-1]):
            stop, miles = stops.all[index], stops.ballast_miles(before, index)
            knots = ballast_speed[index]
            end = starts[index] + stop.fixed_days + sea_days(stop.miles, laden_speed[index])
            calls[index] = {
                "ship": ship.name,
                "start": starts[index],
                "end": end,
                "ballast_from": stops.all[before].destination,
                "departure": free,
                "arrival": min(free + sea_days(miles, knots), starts[index]),
                "ballast_miles": miles,
                "ballast_speed": knots,
                **_book(instance, ship, _burn(stops, ship, before, index, laden_speed[index], knots)),
            }
            free = end
    voyages = [
        _sailing(stops, index, calls.get(index), laden_speed.get(index)) for index in stops.of_kind("voyage")
    ]
    docked = [index for index in stops.of_kind("docking") if index in calls]
    dockings = [Docking(place=stops.all[index].origin or "", **calls[index]) for index in docked]
    return Schedule(instance, tuple(voyages), tuple(dockings))


def _sailing(stops: Stops, index: int, call: dict[str, Any] | None, speed: float | None) -> Sailing:
    voyage, number = stops.instance.voyages[index], stops.instance.numbers[index]
    trade = stops.instance.trade_named[voyage.trade]
    if call is None:
        return Sailing(ship=None, trade=trade.name, number=number)
    sailing = Sailing(
        trade=trade.name, number=number, revenue=voyage.revenue, port_cost=trade.port_cost, **call
    )
    if sailing.is_own:
        return replace(
            sailing, speed=speed, laden_miles=trade.distance, load_share=stops.all[index].load_share
        )
    return replace(sailing, spot_cost=voyage.spot_cost or 0.0)


def _burn(
    stops: Stops, ship: Ship, before: int, index: int, laden_knots: float, ballast_knots: float
) -> dict[Scope, float]:
    """Tonnes for a stop and the ballast leg to it."""
    instance, stop = stops.instance, stops.all[index]
    ship_class = instance.class_named[ship.ship_class]
    as_if_laden = fuel_tonnes(ship_class, stops.ballast_miles(before, index), ballast_knots)
    as_if_full = fuel_tonnes(ship_class, stop.miles, laden_knots)
    at_sea = defaultdict(float, {stop.scope: instance.prices.fuel_ratio(stop.load_share) * as_if_full})
    at_sea[stops.ballast_scope(before, index)] += instance.prices.ballast_fuel_ratio * as_if_laden
    burnt = defaultdict(float, stops.port_fuel(ship, index))
    for scope, tonnes in at_sea.items():
        burnt[scope] += ship.fuel_factor * tonnes
    return burnt


def _book(instance: Instance, ship: Ship, burnt: dict[Scope, float]) -> dict[str, float]:
    costs = [instance.burn_cost(ship.ship_class, scope, tonnes) for scope, tonnes in burnt.items()]
    fuel = sum(burnt.values())
    return {
        "fuel": fuel,
        "co2": fuel * instance.class_named[ship.ship_class].co2_factor,
        "fuel_cost": sum(cost.fuel for cost in costs),
        "carbon_cost": sum(cost.carbon for cost in costs),
        "ets_cost": sum(cost.ets for cost in costs),
    }
