"""Passages whose legs cost what a mixture of speed points does: the chords of the true curve."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from optim.deployment.speeds import Passages
from optim.solver.highs import Floats

_ON_A_POINT = 1e-7
"""Knots."""


@dataclass(frozen=True)
class Chords(Passages):
    """A speed stands for the mixture of the two points around it that takes the same time."""

    segments: int
    """One fewer than the points, which are spread evenly over the range of speeds."""

    def __getitem__(self, chosen: Any) -> "Chords":
        return Chords(**_columns(super().__getitem__(chosen)), segments=self.segments)

    def cost(self, laden: Floats, ballast: Floats) -> Floats:
        return self.rate * (
            self.laden_weight * self.laden_miles * self._mile_cost(laden)
            + self.ballast_weight * self.ballast_miles * self._mile_cost(ballast)
        )

    def speeds_at_price(self, day_price: Floats) -> tuple[Floats, Floats]:
        laden, ballast = super().speeds_at_price(day_price)
        return self._best_point(laden), self._best_point(ballast)

    def day_price(self, laden: Floats, ballast: Floats) -> Floats:
        def as_steep(knots: Floats) -> Floats:
            is_slowest = knots <= self.slowest + _ON_A_POINT
            return np.where(is_slowest, self.slowest, _as_steep(*self._around(knots - _ON_A_POINT)))

        return super().day_price(as_steep(laden), as_steep(ballast))

    def _ballast_hours(self, hours: Floats) -> Floats:
        """The ballast leg slows along a chord once the laden leg has used those that save more."""
        laden_pace, ballast_pace = self._paces
        taken = self.ballast_miles / self.fastest
        for segment in range(self.segments):
            slower, faster = self._point(segment), self._point(segment + 1)
            laden = self._best_point(_as_steep(slower, faster) * ballast_pace / laden_pace)
            spare = hours - self.laden_miles / laden - self.ballast_miles / faster
            taken = taken + np.clip(spare, 0, self.ballast_miles / slower - self.ballast_miles / faster)
        return taken

    @cached_property
    def _step(self) -> Floats:
        return (self.fastest - self.slowest) / self.segments

    def _point(self, number: Floats | int) -> Floats:
        return self.slowest + number * self._step

    def _around(self, knots: Floats) -> tuple[Floats, Floats]:
        steps = (knots - self.slowest) / np.maximum(self._step, 1e-12)
        segment = np.clip(np.floor(steps), 0, self.segments - 1)
        return self._point(segment), self._point(segment + 1)

    def _best_point(self, best_on_curve: Floats) -> Floats:
        slower, faster = self._around(best_on_curve)
        return np.where(best_on_curve > _as_steep(slower, faster), faster, slower)

    def _mile_cost(self, knots: Floats) -> Floats:
        """Linear in a mile's hours, from one point's square to the next."""
        slower, faster = self._around(knots)
        return slower**2 + (slower + faster) * faster * (1 - slower / knots)


def on_speed_points(passages: Passages, points: int | None) -> Passages:
    """One point is the fastest speed, and None the true curve."""
    if points is None:
        return passages
    if points == 1:
        return Passages(**_columns(passages) | {"slowest": passages.fastest})
    return Chords(**_columns(passages), segments=points - 1)


def _as_steep(slower: Floats, faster: Floats) -> Floats:
    """The speed at which the true curve is as steep as the chord between these two."""
    return np.cbrt((slower + faster) * slower * faster / 2)


def _columns(passages: Passages) -> dict[str, Floats]:
    return {column.name: getattr(passages, column.name) for column in fields(Passages)}
