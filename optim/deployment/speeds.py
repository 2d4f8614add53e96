"""The true cost of the time between two starts, in closed form."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optim.solver.highs import Floats
from scenarios.core.scope import SCOPES, Scope
from scenarios.deployment.schema import Instance, Ship
from scenarios.features.voyages import fuel_tonnes, sea_days

_TINY = 1e-200
MILES_A_DAY_AT_ONE_KNOT = 1 / sea_days(1.0, 1.0)


@dataclass(frozen=True)
class Passages:
    """Arrays of passages, each from the start of one stop to the start of the next.

    A passage is the first stop's fixed days and laden leg, then a ballast leg, then any waiting. A mile at v
    knots costs `rate` × its leg's weight × v², so the cost falls, convexly, as it is given more days. Either
    leg may be the dearer, and either may be free.
    """

    fixed_days: Floats
    laden_miles: Floats
    ballast_miles: Floats
    slowest: Floats
    fastest: Floats
    rate: Floats
    laden_weight: Floats
    ballast_weight: Floats

    def __getitem__(self, chosen: Any) -> "Passages":
        return Passages(*(getattr(self, column.name)[chosen] for column in fields(Passages)))

    @staticmethod
    def join(parts: Sequence["Passages"]) -> "Passages":
        columns = ([getattr(part, column.name) for part in parts] for column in fields(Passages))
        return Passages(*(np.concatenate([np.empty(0), *column]) for column in columns))

    @cached_property
    def shortest(self) -> Floats:
        return self.days(self.fastest, self.fastest)

    @cached_property
    def longest(self) -> Floats:
        """Any more days are spent waiting."""
        return self.days(self.slowest, self.slowest)

    def days(self, laden: Floats, ballast: Floats) -> Floats:
        hours = self.laden_miles / laden + self.ballast_miles / ballast
        return self.fixed_days + hours / MILES_A_DAY_AT_ONE_KNOT

    def cost(self, laden: Floats, ballast: Floats) -> Floats:
        return self.rate * (
            self.laden_weight * self.laden_miles * laden**2
            + self.ballast_weight * self.ballast_miles * ballast**2
        )

    def speeds_at_price(self, day_price: Floats) -> tuple[Floats, Floats]:
        """The laden and ballast speeds at which a day saved costs `day_price` in fuel."""
        free = np.cbrt(day_price / np.maximum(2 * MILES_A_DAY_AT_ONE_KNOT * self.rate, _TINY))
        laden_pace, ballast_pace = self._paces
        return self._within_range(free / laden_pace), self._within_range(free / ballast_pace)

    def speeds_within(self, days: Floats) -> tuple[Floats, Floats]:
        """The cheapest laden and ballast speeds that take at most `days`."""
        laden, ballast = self.laden_miles, self.ballast_miles
        hours = (np.clip(days, self.shortest, self.longest) - self.fixed_days) * MILES_A_DAY_AT_ONE_KNOT
        ballast_hours = np.clip(
            self._ballast_hours(hours),
            np.maximum(ballast / self.fastest, hours - laden / self.slowest),
            np.minimum(ballast / self.slowest, hours - laden / self.fastest),
        )
        return (
            self._within_range(laden / np.maximum(hours - ballast_hours, _TINY)),
            self._within_range(ballast / np.maximum(ballast_hours, _TINY)),
        )

    def cost_within(self, days: Floats) -> Floats:
        return self.cost(*self.speeds_within(days))

    def day_price(self, laden: Floats, ballast: Floats) -> Floats:
        """What one more day would save at these speeds, on the leg where it saves most."""
        legs = (
            (laden, self.laden_miles, self.laden_weight),
            (ballast, self.ballast_miles, self.ballast_weight),
        )
        savings = [
            (miles > 0) * (knots > self.slowest + 1e-9) * weight * knots**3 for knots, miles, weight in legs
        ]
        return 2 * MILES_A_DAY_AT_ONE_KNOT * self.rate * np.maximum(*savings)

    def _ballast_hours(self, hours: Floats) -> Floats:
        """The ballast leg's best part of these hours at sea, if no speed limit binds."""
        laden_pace, ballast_pace = self._paces
        weighted = self.ballast_miles * ballast_pace
        return hours * weighted / np.maximum(self.laden_miles * laden_pace + weighted, _TINY)

    @cached_property
    def _paces(self) -> tuple[Floats, Floats]:
        """The legs' relative hours a mile. A day saves as much on both, so the cheaper leg is the faster."""
        return np.maximum(np.cbrt(self.laden_weight), 1e-30), np.maximum(np.cbrt(self.ballast_weight), 1e-30)

    def _within_range(self, knots: Floats) -> Floats:
        return np.minimum(np.maximum(knots, self.slowest), self.fastest)


class Legs(NamedTuple):
    """Arrays of legs."""

    miles: Floats
    scope: Floats
    load_share: Floats | float = 0.0


def mile_rates(instance: Instance, ship: Ship) -> dict[Scope, float]:
    """Dollars for one mile with a full load at one knot. At v knots it is v² times as much."""
    tonnes = ship.fuel_factor * fuel_tonnes(instance.class_named[ship.ship_class], 1.0, 1.0)
    return {scope: instance.burn_cost(ship.ship_class, scope).total * tonnes for scope in SCOPES}


def passages_of(instance: Instance, ship: Ship, fixed_days: Floats, laden: Legs, ballast: Legs) -> Passages:
    """The rate is that of the dearest scope, and a leg's weight is its share of that at its own load."""
    ship_class, rates = instance.class_named[ship.ship_class], mile_rates(instance, ship)
    dearest = max(rates.values())
    laden_weight, ballast_weight = np.ones((2, len(fixed_days)))
    for scope in (scope for scope in SCOPES if rates[scope] < dearest):
        laden_weight[laden.scope == scope] = ballast_weight[ballast.scope == scope] = rates[scope] / dearest
    constants = (ship_class.slowest, ship_class.fastest, dearest)
    slowest, fastest, rate = (np.full(fixed_days.shape, float(constant)) for constant in constants)
    laden_weight *= instance.prices.fuel_ratio(laden.load_share)
    ballast_weight *= instance.prices.fuel_ratio(ballast.load_share)
    return Passages(
        fixed_days, laden.miles, ballast.miles, slowest, fastest, rate, laden_weight, ballast_weight
    )
