"""Which ships are in service this year, and when they are out of it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import count

import simpy

from scenarios.case.schema import Case
from scenarios.core.state import Cohort
from scenarios.features.voyages import service_days
from sim.voyages.charters import Charters, whole_and_fraction
from sim.voyages.logbook import Hull, Logbook
from sim.voyages.orders import Reason
from sim.voyages.ship import SimulatedShip
from sim.world.clock import DAYS_A_YEAR
from sim.world.operator import Season


class Roster:
    """Where some ships of a cohort must go, those that are free first do."""

    def __init__(self, env: simpy.Environment, case: Case, logbook: Logbook) -> None:
        self.in_service: list[SimulatedShip] = []
        self._env, self._case, self._logbook = env, case, logbook
        self._ships: list[SimulatedShip] = []
        self._leaving: list[SimulatedShip] = []
        self._named: Counter[str] = Counter()

    def add(self, ship_class: str, cohort: Cohort | None, ships: int) -> None:
        """Ships without a cohort are chartered."""
        family = f"{ship_class} {cohort.built if cohort else 'chartered'}"
        for _ in range(ships):
            self._named[family] += 1
            hull = Hull(f"{family}/{self._named[family]}", self._case.class_named[ship_class], cohort)
            self._ships.append(SimulatedShip(self._env, hull, self._logbook))

    def remove(self, ship_class: str, cohort: Cohort | None, ships: int) -> None:
        """Their last legs are ordered when the year opens, as its fuel price is not known before."""
        for ship in self._first_free(ship_class, cohort)[:ships]:
            self._ships.remove(ship)
            self._leaving.append(ship)

    def open_year(self, season: Season, charters: Mapping[str, Charters]) -> None:
        for name, wanted in charters.items():
            more = wanted.ships - len(self._first_free(name, None))
            self.add(name, None, max(more, 0))
            self.remove(name, None, max(-more, 0))
        while self._leaving:
            self._leaving.pop().leave()
        self.in_service = sorted(self._ships, key=lambda ship: ship.hull.ship_class.name)
        self._stand_down(_in_whole_ships(season.plan.away), "chartered_out", season.end)
        self._stand_down(season.plan.chartered_out, "chartered_out", season.end)
        self._stand_down(season.plan.laid_up, "laid_up", season.end)

    def call_dockings(self, step: int, steps: int, next_solve: float) -> None:
        """The ships take turns through the year's steps, each for the days that it is not in service."""
        for turn, ship in enumerate(self.in_service):
            if turn * _stride(steps) % steps == step:
                ship.docking_days += max(DAYS_A_YEAR - self._service_days(ship), 0.0)
            if ship.docking_days and ship.free_day < next_solve:
                ship.dock()

    def settle_absences(self, season: Season) -> Iterator[tuple[str, float, Cohort]]:
        """What charters out and lay-ups earn. A fraction earns only as far as its class stood idle."""
        idle: defaultdict[str, float] = defaultdict(float)
        for ship in self.in_service:
            days = max(self._service_days(ship), 1.0)
            idle[ship.hull.ship_class.name] += ship.idle_days(season.start, season.end) / days
        for account, planned, rate in (
            ("charter_out", season.plan.chartered_out, season.terms.spot_hire),
            (
                "layup_saving",
                season.plan.laid_up,
                lambda c: self._case.class_named[c.ship_class].layup_saving,
            ),
        ):
            for cohort, ships in planned.items():
                whole, fraction = whole_and_fraction(ships)
                fraction = min(fraction, max(idle[cohort.ship_class], 0.0))
                idle[cohort.ship_class] -= fraction
                yield account, (whole + fraction) * rate(cohort), cohort

    def wind_up(self) -> None:
        for ship in self._ships:
            ship.wind_up()

    def _service_days(self, ship: SimulatedShip) -> float:
        return service_days(ship.hull.ship_class, ship.hull.age(self._logbook.terms.year))

    def _first_free(self, ship_class: str, cohort: Cohort | None) -> list[SimulatedShip]:
        alike = [s for s in self._ships if (s.hull.ship_class.name, s.hull.cohort) == (ship_class, cohort)]
        return sorted(alike, key=lambda ship: (ship.free_day, ship.position is not None))

    def _stand_down(self, planned: Mapping[Cohort, float], reason: Reason, year_end: float) -> None:
        """Whole ships leave the service for the year, once the round in hand is over."""
        for cohort, ships in planned.items():
            alike = self._first_free(cohort.ship_class, cohort)
            serving = [ship for ship in alike if ship in self.in_service]
            for ship in serving[: whole_and_fraction(ships)[0]]:
                self.in_service.remove(ship)
                ship.release()
                ship.stay(reason, max(year_end - ship.free_day, 0.0))
                ship.docking_days = 0.0


def _in_whole_ships(planned: Mapping[Cohort, float]) -> dict[Cohort, int]:
    """A contract takes whole ships, though the plan may share it out among a class's cohorts."""
    whole: dict[Cohort, int] = {}
    owed: defaultdict[str, float] = defaultdict(float)
    for cohort, ships in planned.items():
        owed[cohort.ship_class] += ships
        whole[cohort] = math.floor(owed[cohort.ship_class] + 0.5)
        owed[cohort.ship_class] -= whole[cohort]
    return whole


def _stride(steps: int) -> int:
    """A stride that visits every step, and spreads even a few ships over the whole year."""
    return next(stride for stride in count(math.ceil(steps / 3)) if math.gcd(stride, steps) == 1)
