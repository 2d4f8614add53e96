"""Which ships are in service this year, and when they are out of it."""

import math
from collections import Counter
from collections.abc import Mapping

import simpy

from scenarios.case.schema import Case
from scenarios.economics import service_days
from scenarios.state import Cohort
from sim.voyages.charters import SHIP_NOISE, Charters
from sim.voyages.logbook import Hull, Logbook
from sim.voyages.orders import Absence
from sim.voyages.ship import Ship
from sim.world.clock import DAYS_A_YEAR
from sim.world.operator import Season

Shares = dict[Absence, float]
"""Parts of one ship's year."""


class Roster:
    """Where some ships of a cohort must go, those that are free first do."""

    def __init__(self, env: simpy.Environment, case: Case, logbook: Logbook) -> None:
        self.in_service: dict[Ship, Shares] = {}
        """With the share of the year for which each is laid up or chartered out all the same."""
        self._env, self._case, self._logbook = env, case, logbook
        self._ships: list[Ship] = []
        self._leaving: list[Ship] = []
        self._named: Counter[str] = Counter()

    def add(self, ship_class: str, cohort: Cohort | None, count: int) -> None:
        """Ships without a cohort are chartered."""
        family = f"{ship_class} {cohort.built if cohort else 'chartered'}"
        for _ in range(count):
            self._named[family] += 1
            hull = Hull(f"{family}/{self._named[family]}", self._case.class_named[ship_class], cohort)
            self._ships.append(Ship(self._env, hull, self._logbook))

    def remove(self, ship_class: str, cohort: Cohort | None, count: int) -> None:
        """Their last legs are ordered when the year opens, as its fuel price is not known before."""
        for ship in self._first_free(ship_class, cohort)[:count]:
            self._ships.remove(ship)
            self._leaving.append(ship)

    def open_year(self, season: Season, charters: Mapping[str, Charters]) -> None:
        for name, wanted in charters.items():
            more = wanted.ships - len(self._first_free(name, None))
            self.add(name, None, max(more, 0))
            self.remove(name, None, max(-more, 0))
        while self._leaving:
            self._leaving.pop().leave()
        self.in_service = {ship: {} for ship in self._ships}
        plan = season.plan
        for cohort in season.fleet:
            absent: Shares = {
                "chartered_out": plan.chartered_out.get(cohort, 0.0),
                "laid_up": plan.laid_up.get(cohort, 0.0),
            }
            ships = self._first_free(cohort.ship_class, cohort)
            for ship, shares in zip(ships, _share_out(absent), strict=False):
                self._excuse(ship, shares, season.end)

    def call_absences(self, step: int, steps: int, next_solve: float) -> None:
        """Part-year absences are spread over the year's steps, and the ships dock in turn, once a year."""
        by_class = sorted(self.in_service, key=lambda ship: ship.hull.ship_class.name)
        for turn, ship in enumerate(by_class):
            shares = self.in_service[ship]
            for reason, share in shares.items():
                ship.days_owed[reason] += share * DAYS_A_YEAR / steps
            if turn * _stride(steps) % steps == step:
                days = service_days(ship.hull.ship_class, ship.hull.age(self._logbook.terms.year))
                ship.days_owed["docking"] += max(DAYS_A_YEAR - days, 0.0) * (1 - sum(shares.values()))
            if ship.free_day < next_solve:
                ship.take_days_owed()

    def wind_up(self) -> None:
        for ship in self._ships:
            ship.wind_up()

    def _first_free(self, ship_class: str, cohort: Cohort | None) -> list[Ship]:
        alike = [s for s in self._ships if (s.hull.ship_class.name, s.hull.cohort) == (ship_class, cohort)]
        return sorted(alike, key=lambda ship: (ship.free_day, ship.position is not None))

    def _excuse(self, ship: Ship, shares: Shares, year_end: float) -> None:
        if sum(shares.values()) < 1 - SHIP_NOISE:
            self.in_service[ship] = shares
            return
        del self.in_service[ship]
        ship.release()
        ship.days_owed.clear()
        days = year_end - ship.free_day
        for reason, share in shares.items():
            ship.stay(reason, share * days)


def _share_out(absent: Shares) -> list[Shares]:
    """Ship-years of absence, ship by ship: whole years first, then the fractions on as few ships as can be."""
    ships: list[Shares] = []
    for reason, years in absent.items():
        ships += [{reason: 1.0} for _ in range(math.floor(years + SHIP_NOISE))]
    room = 0.0
    for reason, years in absent.items():
        left = years - math.floor(years + SHIP_NOISE)
        while left > SHIP_NOISE:
            if room <= SHIP_NOISE:
                ships.append({})
                room = 1.0
            ships[-1][reason] = taken = min(left, room)
            left, room = left - taken, room - taken
    return ships


def _stride(steps: int) -> int:
    """A stride that visits every step, and spreads even a few ships over the whole year."""
    return next(
        stride for stride in range(max(round(0.38 * steps), 1), steps + 1) if math.gcd(stride, steps) == 1
    )
