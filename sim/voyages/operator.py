"""Sails each year on rolling windows: solve, give the orders that begin before the next solve, repeat."""

import math
from collections.abc import Generator
from statistics import fmean
from typing import Any

import numpy as np
import simpy

from optim.deployment.schedule import Sailing, Schedule
from scenarios.case.schema import Case
from scenarios.core.ballast import BallastDistances
from scenarios.core.state import Cohort
from scenarios.features.fuels import Burn
from scenarios.features.voyages import sea_days
from sim.output.formats import gap
from sim.voyages.charters import split_charters
from sim.voyages.logbook import Logbook
from sim.voyages.lots import cut_lots
from sim.voyages.orders import Leg
from sim.voyages.programme import DatedVoyage, Programme
from sim.voyages.roster import Roster
from sim.voyages.settings import read_voyage_settings
from sim.voyages.tariffs import tariffs_of
from sim.voyages.timetable import Timetable, Timetabler
from sim.voyages.window import look_ahead, solve_window, steps_a_year
from sim.world.ledger import Ledger
from sim.world.operator import Sailed, Season

_BOOKED_AS_SAILED = (
    "fuel",
    "carbon",
    "ets",
    "standards",
    "port_costs",
    "charter_in",
    "charter_out",
    "layup_saving",
)


class VoyageOperator:
    """`settings` are the fields of `VoyageSettings`."""

    def __init__(self, env: simpy.Environment, case: Case, ledger: Ledger, /, **settings: Any) -> None:
        self._env, self._case, self._ledger = env, case, ledger
        self._settings = read_voyage_settings(settings)
        self._distances = BallastDistances(case.trades, case.distances)
        self._timetabler = Timetabler(self._distances, self._settings.speeds == "design")
        self._logbook = Logbook(ledger)
        self._roster = Roster(env, case, self._logbook)
        self._programme = Programme(self._settings)

    def deliver(self, cohort: Cohort, count: int) -> None:
        self._roster.add(cohort.ship_class, cohort, count)

    def dispose(self, cohort: Cohort, count: int) -> None:
        self._roster.remove(cohort.ship_class, cohort, count)

    def sail(self, season: Season) -> Generator[simpy.Event, Any, Sailed]:
        self._open_year(season)
        voyages = self._programme.all
        steps, reach = steps_a_year(voyages, self._settings), look_ahead(voyages, self._settings)
        schedules = []
        for step, next_solve in enumerate(np.linspace(season.start, season.end, steps + 1)[1:].tolist()):
            self._roster.call_dockings(step, steps, next_solve)
            if ahead := self._programme.ahead(self._env.now, next_solve, next_solve + reach):
                timetable = self._timetabler.pin(ahead, self._roster.in_service)
                schedules.append(self._solve(season, timetable))
                self._give_orders(timetable, schedules[-1], next_solve)
            yield self._env.timeout(next_solve - self._env.now)
        self._close_year(season)
        return self._sailed(season, schedules, self._logbook.close_year())

    def _open_year(self, season: Season) -> None:
        terms, plan, premium = season.terms, season.plan, self._settings.spot_premium
        charters = {c.name: split_charters(terms, plan, c, premium) for c in self._case.classes}
        self._logbook.open_year(terms)
        self._tariffs = tariffs_of(terms, plan.burns)
        self._roster.open_year(season, charters)
        self._programme.open_year(season, cut_lots(terms, plan, charters))
        self._release_stranded_ships()
        for name, charter in charters.items():
            self._ledger.book("charter_in", -charter.hire, note=f"{charter.ships} {name} for the year")
        for trade, voyages in self._programme.voyages.items():
            apart = f"at least {voyages[0].separation:.4f} days apart"
            self._ledger.note("programme", f"{trade} | {len(voyages)} voyages | {apart}")

    def _release_stranded_ships(self) -> None:
        """The plan may put a ship on any trade, even one to which the case gives no way from where it is."""
        loadings = {(name, v.lot.trade.origin) for v in self._programme.all for name in v.lot.carriers}
        for ship in self._roster.in_service:
            origins = [origin for name, origin in loadings if name == ship.hull.ship_class.name]
            if ship.position and any(self._distances.between(ship.position, to) is None for to in origins):
                ship.release()

    def _solve(self, season: Season, timetable: Timetable) -> Schedule:
        ships = self._roster.in_service
        schedule = solve_window(season.terms, self._tariffs, ships, timetable, self._settings)
        size = f"{len(ships)} ships | {len(timetable)} voyages"
        self._ledger.note("window", f"{size} | gap {gap(schedule.gap)}")
        return schedule

    def _give_orders(self, timetable: Timetable, schedule: Schedule, next_solve: float) -> None:
        """Only the legs that begin before the next solve. It may change all the others."""
        ships = {ship.hull.name: ship for ship in self._roster.in_service}
        sailings = zip(timetable, schedule.voyages, strict=True)
        for (voyage, _), sailing in sorted(sailings, key=lambda pair: pair[1].start or 0.0):
            ship = ships.get(sailing.ship or "")
            if ship and (ballast := _ballast_leg(voyage, sailing)) and ballast.start < next_solve:
                ship.order(ballast)
            assert sailing.start is not None, "No voyage of a window is optional."
            if sailing.start < next_solve and not voyage.forecast:
                self._programme.start(voyage, sailing.start)
                if ship:
                    ship.order(_laden_leg(voyage, sailing))
                else:
                    self._env.process(self._hire(voyage, sailing.start))

    def _hire(self, voyage: DatedVoyage, day: float) -> Generator[simpy.Event, Any, None]:
        yield self._env.timeout(max(day - self._env.now, 0.0))
        self._logbook.hire_for(voyage)

    def _close_year(self, season: Season) -> None:
        self._programme.close_year()
        for account, amount, cohort in self._roster.settle_absences(season):
            self._ledger.book(account, amount, cohort)
        if season.is_last:
            self._roster.wind_up()
        for account, amount in season.plan.accounts.items():
            if account not in _BOOKED_AS_SAILED:
                self._ledger.book(account, amount)

    def _sailed(self, season: Season, schedules: list[Schedule], burns: list[Burn]) -> Sailed:
        totals = self._logbook.totals
        gaps = [math.nan if schedule.gap is None else schedule.gap for schedule in schedules]
        figures = {
            "planned_operations": season.plan.cash_flow,
            "voyages": totals["voyages"],
            "spot_voyages": totals["spot_voyage"],
            "trip_charters": totals["trip_charter"],
            "mean_speed": totals["miles"] / totals["hours"] if totals["miles"] else math.nan,
            "ballast_share": totals["ballast_miles"] / totals["miles"] if totals["miles"] else math.nan,
            "windows": len(schedules),
            "window_gap": fmean(gaps) if gaps else math.nan,
            "worst_window_gap": float(np.max(gaps)) if gaps else math.nan,
        }
        return Sailed(totals["fuel"], totals["co2"], figures, any(s.timed_out for s in schedules), burns)


def _ballast_leg(voyage: DatedVoyage, sailing: Sailing) -> Leg | None:
    """The ship waits before the leg and not after it, so that it stays free for the next solve."""
    if not sailing.ballast_miles:
        return None
    assert sailing.start is not None and sailing.ballast_from and sailing.ballast_speed
    miles, knots = sailing.ballast_miles, sailing.ballast_speed
    start = sailing.start - sea_days(miles, knots)
    return Leg(start, sailing.start, sailing.ballast_from, voyage.lot.trade.origin, miles, knots)


def _laden_leg(voyage: DatedVoyage, sailing: Sailing) -> Leg:
    assert sailing.start is not None and sailing.end is not None and sailing.speed
    trade, start, end = voyage.lot.trade, sailing.start, sailing.end
    return Leg(start, end, trade.origin, trade.destination, trade.distance, sailing.speed, voyage)
