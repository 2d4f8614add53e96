"""Voyages, dockings and the two ends of each ship's time, all in one form."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optim.solver.highs import Floats
from scenarios.core.scope import OUTSIDE, Scope, leg_scope, port_days_by_scope
from scenarios.deployment.schema import Instance, Ship, Voyage
from scenarios.features.voyages import sea_days

TIME_SLACK = 1e-9
"""Days by which a sum of rounded numbers may miss a window that it meets exactly."""


@dataclass(frozen=True)
class Stop:
    """Starts at `origin` within a window, and frees its ship at `destination`. None means anywhere."""

    kind: Literal["voyage", "docking", "start", "end"]
    earliest: float
    latest: float
    origin: str | None = None
    destination: str | None = None
    fixed_days: float = 0.0
    miles: float = 0.0
    scope: Scope = OUTSIDE
    load_share: float = 1.0
    """Both of the laden leg."""
    gain: float = 0.0
    spot_cost: float | None = None
    required: bool = False
    """A ship with a choice of yards must start rather than use any one: each of its routes passes a yard."""
    voyage: Voyage | None = None
    ship: Ship | None = None

    @property
    def window(self) -> tuple[float, float]:
        """Rounding may leave `latest` a hair before `earliest`."""
        return self.earliest, max(self.earliest, self.latest)


class Separation(NamedTuple):
    """If both voyages are sailed, `later` starts at least `days` after `earlier`."""

    earlier: int
    later: int
    days: float


@dataclass(frozen=True)
class Itinerary:
    """Who does what, without times. A route lists one ship's stops from its start to its end."""

    routes: tuple[tuple[int, ...], ...]
    spot: tuple[int, ...]

    @property
    def links(self) -> list[tuple[int, int]]:
        return [link for route in self.routes for link in pairwise(route)]


@dataclass(frozen=True)
class Stops:
    """The instance's voyages come first, in its order. Windows are narrowed to what separation allows."""

    instance: Instance
    all: tuple[Stop, ...]
    sequences: tuple[tuple[int, ...], ...]
    """Each trade's voyages, in the order that they must start."""
    separations: tuple[Separation, ...]

    @cached_property
    def windows(self) -> tuple[Floats, Floats]:
        """When each stop's window opens, and when it closes."""
        opens, closes = np.array([stop.window for stop in self.all], float).reshape(-1, 2).T
        return opens, closes

    @cached_property
    def separation_table(self) -> tuple[NDArray[np.int64], NDArray[np.int64], Floats]:
        """The separations' fields, each as an array."""
        earlier, later, days = np.array(self.separations, float).reshape(-1, 3).T
        return earlier.astype(int), later.astype(int), days

    @property
    def required(self) -> list[int]:
        return [index for index, stop in enumerate(self.all) if stop.required]

    @property
    def with_spot_ship(self) -> list[int]:
        """The voyages that a spot ship may sail. The choices and the time grid both number them so."""
        return [index for index, stop in enumerate(self.all) if stop.spot_cost is not None]

    def of_kind(self, *kinds: str) -> list[int]:
        return [index for index, stop in enumerate(self.all) if stop.kind in kinds]

    def of_ship(self, ship: Ship, kind: str) -> int:
        return next(index for index in self.of_kind(kind) if self.all[index].ship is ship)

    def dockings_of(self, ship: Ship) -> list[int]:
        """One for each of its yards."""
        return [index for index in self.of_kind("docking") if self.all[index].ship is ship]

    def ship_on(self, route: tuple[int, ...]) -> Ship:
        ship = self.all[route[0]].ship
        assert ship is not None
        return ship

    def follow(self, successors: Mapping[int, int], spot: Collection[int]) -> Itinerary | None:
        """The routes that lead from the ships' starts. None unless they make each required stop once."""
        routes = []
        for start in self.of_kind("start"):
            route = [start]
            while route[-1] in successors and len(route) <= len(successors):
                route.append(successors[route[-1]])
            if len(route) > 1:
                routes.append(tuple(route))
        made = [*spot, *(index for route in routes for index in route[:-1])]
        ends = all(self.all[route[-1]].kind == "end" for route in routes)
        whole = ends and len(made) == len(set(made)) and set(self.required) <= set(made)
        return Itinerary(tuple(routes), tuple(spot)) if whole else None

    def ballast_miles(self, tail: int, head: int) -> float:
        """NaN where the distance is unknown."""
        origin, destination = self.all[tail].destination, self.all[head].origin
        if origin is None or destination is None:
            return 0.0
        miles = self.instance.ballast.between(origin, destination)
        return math.nan if miles is None else miles

    def ballast_scope(self, tail: int, head: int) -> Scope:
        eu_places = self.instance.prices.emissions.eu_places
        return leg_scope(eu_places, self.all[tail].destination, self.all[head].origin)

    def port_fuel(self, ship: Ship, index: int) -> dict[Scope, float]:
        """Tonnes burnt on a voyage's port days. A ship burns none in dock."""
        instance, voyage = self.instance, self.all[index].voyage
        daily = instance.class_named[ship.ship_class].port_fuel
        if voyage is None or not daily:
            return {}
        trade, eu_places = instance.trade_named[voyage.trade], instance.prices.emissions.eu_places
        by_scope = port_days_by_scope(eu_places, trade.origin, trade.destination, trade.port_days)
        return {scope: daily * days for scope, days in by_scope.items()}

    def port_fuel_cost(self, ship: Ship, index: int) -> float:
        burnt = self.port_fuel(ship, index).items()
        return sum(self.instance.burn_cost(ship.ship_class, scope, tonnes).total for scope, tonnes in burnt)


def list_stops(instance: Instance, waived: Collection[int] = ()) -> Stops:
    """The contracted voyages whose indices are `waived` may go unsailed."""
    stops = [_voyage(instance, voyage, index in waived) for index, voyage in enumerate(instance.voyages)]
    stops += [docking for ship in instance.ships for docking in _dockings(ship, instance.yards(ship))]
    horizon = _horizon(instance, stops)
    for ship in instance.ships:
        last_day = horizon if ship.last_day is None else min(ship.last_day, horizon)
        start = Stop("start", ship.available, ship.available, destination=ship.position, ship=ship)
        stops.append(replace(start, required=len(instance.yards(ship)) > 1))
        stops.append(Stop("end", last_day, last_day, ship=ship))
    by_trade = defaultdict(list)
    for index in sorted(range(len(instance.voyages)), key=instance.numbers.__getitem__):
        by_trade[instance.voyages[index].trade].append(index)
    separations: list[Separation] = []
    for trade, sequence in by_trade.items():
        days = instance.trade_named[trade].separation
        _narrow_windows(stops, [index for index in sequence if stops[index].required], days)
        separations += _separations(stops, sequence, days)
    return Stops(instance, tuple(stops), tuple(map(tuple, by_trade.values())), tuple(separations))


def _voyage(instance: Instance, voyage: Voyage, waived: bool) -> Stop:
    trade = instance.trade_named[voyage.trade]
    return Stop(
        "voyage",
        voyage.earliest,
        voyage.latest,
        trade.origin,
        trade.destination,
        fixed_days=trade.port_days,
        miles=trade.distance,
        scope=leg_scope(instance.prices.emissions.eu_places, trade.origin, trade.destination),
        load_share=instance.load_share(voyage),
        gain=voyage.revenue - trade.port_cost,
        spot_cost=None if trade.optional else voyage.spot_cost,
        required=not (trade.optional or waived),
        voyage=voyage,
    )


def _dockings(ship: Ship, yards: tuple[str, ...]) -> Iterator[Stop]:
    for yard in yards:
        assert ship.maintenance_earliest is not None and ship.maintenance_latest is not None
        yield Stop(
            "docking",
            ship.maintenance_earliest,
            ship.maintenance_latest,
            yard,
            yard,
            fixed_days=ship.maintenance_days or 0.0,
            required=len(yards) == 1,
            ship=ship,
        )


def _horizon(instance: Instance, stops: list[Stop]) -> float:
    """A day by which even the slowest ship has finished anything."""
    slowest = min((ship_class.slowest for ship_class in instance.classes), default=math.inf)
    return 1 + max((s.latest + s.fixed_days + sea_days(s.miles, slowest) for s in stops), default=0.0)


def _narrow_windows(stops: list[Stop], required: list[int], days: float) -> None:
    """A window that ends up empty shows that the trade cannot keep its separation."""
    pairs = list(pairwise(required))
    for earlier, later in pairs:
        earliest = max(stops[later].earliest, stops[earlier].earliest + days)
        stops[later] = replace(stops[later], earliest=earliest)
    for earlier, later in reversed(pairs):
        latest = min(stops[earlier].latest, stops[later].latest - days)
        stops[earlier] = replace(stops[earlier], latest=latest)


def _separations(stops: list[Stop], sequence: list[int], days: float) -> Iterator[Separation]:
    """Where voyages between them may go unsailed, two that are not neighbours need a rule of their own."""
    for position, earlier in enumerate(sequence):
        for later in sequence[position + 1 :]:
            if stops[earlier].latest + days > stops[later].earliest + TIME_SLACK:
                yield Separation(earlier, later, days)
            if stops[later].required:
                break
