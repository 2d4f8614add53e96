"""One ship: a process that joins, sails, waits, docks and leaves."""

from collections import deque
from collections.abc import Generator
from typing import Any

import simpy

from scenarios.features.voyages import sea_days
from sim.voyages.logbook import Hull, Logbook
from sim.voyages.orders import Leg, Order, Reason, Stay


class SimulatedShip:
    """It carries out its orders in turn. `position` and `free_day` are where and when the last one ends.

    A ship without a position is delivered where its next voyage starts. It makes up for that free leg when it
    is released, by sailing the ballast leg that follows its last voyage.
    """

    def __init__(self, env: simpy.Environment, hull: Hull, logbook: Logbook) -> None:
        self.hull = hull
        self.position: str | None = None
        self.docking_days = 0.0
        """Days in dock that are due, and are taken as soon as the ship is free."""
        self._env, self._logbook = env, logbook
        self._orders: list[Order] = []
        self._last_leg: Leg | None = None
        self._to_begin: deque[Order] = deque()
        self._leaving = False
        self._signal = env.event()
        env.process(self._live())

    @property
    def free_day(self) -> float:
        return max(self._env.now, self._orders[-1].end) if self._orders else self._env.now

    @property
    def available(self) -> float:
        return self.free_day + self.docking_days

    @property
    def bound_for(self) -> str | None:
        """Where the plan's loop would have it load next."""
        voyage = self._last_leg.voyage if self._last_leg else None
        return voyage.lot.ballast.destination if voyage else self.position

    def idle_days(self, start: float, end: float) -> float:
        busy = sum(max(min(order.end, end) - max(order.start, start), 0.0) for order in self._orders)
        return end - start - busy

    def order(self, order: Order) -> None:
        self._orders.append(order)
        if isinstance(order, Leg):
            self._last_leg, self.position = order, order.destination
        self._to_begin.append(order)
        self._wake()

    def stay(self, reason: Reason, days: float) -> None:
        self.order(Stay(self.free_day, self.free_day + days, reason))

    def dock(self) -> None:
        self.stay("docking", self.docking_days)
        self.docking_days = 0.0

    def release(self) -> None:
        """Close the round in hand, so that the ship can next be delivered anywhere."""
        leg = self._last_leg
        if leg is None:
            return
        if leg.voyage and leg.voyage.lot.ballast.miles:
            destination, miles = leg.voyage.lot.ballast
            end = self.free_day + sea_days(miles, leg.knots)
            self.order(Leg(self.free_day, end, leg.destination, destination, miles, leg.knots))
        self.stay("released", 0.0)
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
