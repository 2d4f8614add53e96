"""The true cost of the time between two starts, in closed form."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from optim.solver.highs import Floats
from scenarios.deployment.schema import Instance, Ship
from scenarios.features.voyages import burn_price, fuel_tonnes, sea_days

_TINY = 1e-200
_MILES_A_DAY_AT_ONE_KNOT = 1 / sea_days(1.0, 1.0)


@dataclass(frozen=True)
class Passages:
    """Arrays of passages, each from the start of one stop to the start of the next.

    A passage is the first stop's fixed days and laden leg, then a ballast leg, then any waiting. A laden mile
    at v knots costs `rate` × v², so its cost falls, convexly, as it is given more days.
    """

    fixed_days: Floats
    laden_miles: Floats
    ballast_miles: Floats
    slowest: Floats
    fastest: Floats
    rate: Floats
    ballast_ratio: Floats

    def __getitem__(self, chosen: Any) -> "Passages":
        return Passages(*(getattr(self, column.name)[chosen] for column in fields(self)))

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
        return self.fixed_days + hours / _MILES_A_DAY_AT_ONE_KNOT

    def cost(self, laden: Floats, ballast: Floats) -> Floats:
        return self.rate * (
            self.laden_miles * laden**2 + self.ballast_ratio * self.ballast_miles * ballast**2
        )

    def speeds_at_price(self, day_price: Floats) -> tuple[Floats, Floats]:
        """The laden and ballast speeds at which a day saved costs `day_price` in fuel."""
        free = np.cbrt(day_price / np.maximum(2 * _MILES_A_DAY_AT_ONE_KNOT * self.rate, _TINY))
        return self._within_range(free), self._within_range(free / self._laden_per_ballast_knot)

    def speeds_within(self, days: Floats) -> tuple[Floats, Floats]:
        """The cheapest laden and ballast speeds that take at most `days`."""
        laden, ballast = self.laden_miles, self.ballast_miles
        hours = (np.clip(days, self.shortest, self.longest) - self.fixed_days) * _MILES_A_DAY_AT_ONE_KNOT
        weighted = ballast * self._laden_per_ballast_knot
        ballast_hours = np.clip(
            hours * weighted / np.maximum(laden + weighted, _TINY),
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
        legs = ((laden, self.laden_miles, 1.0), (ballast, self.ballast_miles, self.ballast_ratio))
        savings = [
            (miles > 0) * (knots > self.slowest + 1e-9) * ratio * knots**3 for knots, miles, ratio in legs
        ]
        return 2 * _MILES_A_DAY_AT_ONE_KNOT * self.rate * np.maximum(*savings)

    @cached_property
    def _laden_per_ballast_knot(self) -> Floats:
        """At the optimum a day saves as much on one leg as on the other, so the light leg is the faster."""
        return np.maximum(np.cbrt(self.ballast_ratio), 1e-30)

    def _within_range(self, knots: Floats) -> Floats:
        return np.minimum(np.maximum(knots, self.slowest), self.fastest)


def tonnes_at_one_knot(instance: Instance, ship: Ship) -> float:
    """Fuel for one laden mile. At v knots it is v² times as much."""
    return ship.fuel_factor * fuel_tonnes(instance.class_named[ship.ship_class], 1.0, 1.0)


def passages_of(
    instance: Instance, ship: Ship, fixed_days: Floats, laden_miles: Floats, ballast_miles: Floats
) -> Passages:
    ship_class, prices = instance.class_named[ship.ship_class], instance.prices
    price = burn_price(prices.fuel_price, prices.carbon_price, ship_class.co2_factor)
    rate = price * tonnes_at_one_knot(instance, ship)
    constants = (ship_class.slowest, ship_class.fastest, rate, prices.ballast_fuel_ratio)
    return Passages(
        fixed_days, laden_miles, ballast_miles, *(np.full(fixed_days.shape, float(c)) for c in constants)
    )
