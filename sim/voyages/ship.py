"""One ship: a process that joins, sails, waits, docks and leaves."""

from collections import defaultdict, deque
from collections.abc import Generator
from typing import Any

import simpy

from scenarios.economics import sea_days
from sim.voyages.logbook import Hull, Logbook
from sim.voyages.orders import Absence, Leg, Order, Stay


class Ship:
    """It carries out its orders in turn. `position` and `free_day` are where and when the last one ends.

    A ship without a position is delivered where its next voyage starts. It makes up for that free leg when it
    is released, by sailing the ballast leg that follows its last voyage.
    """

    def __init__(self, env: simpy.Environment, hull: Hull, logbook: Logbook) -> None:
        self.hull = hull
        self.position: str | None = None
        self.days_owed: defaultdict[Absence, float] = defaultdict(float)
        """Time out of service that is due, and is taken as soon as the ship is free."""
        self._env, self._logbook = env, logbook
        self._last: Order | None = None
        self._last_leg: Leg | None = None
        self._to_begin: deque[Order] = deque()
        self._leaving = False
        self._signal = env.event()
        env.process(self._live())

    @property
    def free_day(self) -> float:
        return max(self._env.now, self._last.end) if self._last else self._env.now

    @property
    def available(self) -> float:
        return self.free_day + sum(self.days_owed.values())

    @property
    def bound_for(self) -> str | None:
        """Where the plan's loop would have it load next."""
        voyage = self._last_leg.voyage if self._last_leg else None
        return voyage.lot.ballast.destination if voyage else self.position

    def order(self, order: Order) -> None:
        self._last = order
        if isinstance(order, Leg):
            self._last_leg, self.position = order, order.destination
        self._to_begin.append(order)
        self._wake()

    def stay(self, reason: Absence, days: float) -> None:
        if days > 0:
            self.order(Stay(self.free_day, self.free_day + days, reason))

    def take_days_owed(self) -> None:
        for reason, days in self.days_owed.items():
            self.stay(reason, days)
        self.days_owed.clear()

    def release(self) -> None:
        """Close the round in hand, so that the ship can next be delivered anywhere."""
        leg = self._last_leg
        if leg is None:
            return
        if leg.voyage and leg.voyage.lot.ballast.miles:
            destination, miles = leg.voyage.lot.ballast
            end = self.free_day + sea_days(miles, leg.knots)
            self.order(Leg(self.free_day, end, leg.destination, destination, miles, leg.knots))
        self.order(Stay(self.free_day, self.free_day, "released"))
        self._last_leg = self.position = None

    def leave(self) -> None:
        """Go to the buyer, the breaker or the owner, once the round in hand is over."""
        self.release()
        self._leaving = True
        self._wake()

    def wind_up(self) -> None:
        """The simulation ends: book now what is left of the round in hand."""
        self.release()
        while self._to_begin:
            self._logbook.begin(self.hull, self._to_begin.popleft())

    def _wake(self) -> None:
        if not self._signal.triggered:
            self._signal.succeed()

    def _live(self) -> Generator[simpy.Event, Any, None]:
        self._logbook.event("ship_joins", self.hull)
        while self._to_begin or not self._leaving:
            if not self._to_begin:
                self._signal = self._env.event()
                yield self._signal
                continue
            yield self._until(self._to_begin[0].start)
            if self._to_begin:  # Unless it was wound up meanwhile.
                order = self._to_begin.popleft()
                self._logbook.begin(self.hull, order)
                yield self._until(order.end)
        self._logbook.event("ship_leaves", self.hull)

    def _until(self, day: float) -> simpy.Timeout:
        return self._env.timeout(max(day - self._env.now, 0.0))
