"""The market: one status between 0 and 1 that reverts to its mean and moves every price."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from scipy.special import ndtr, ndtri

from scenarios.core.records import Amount, Positive, Record, Share, unit

Multipliers = Mapping[str, float]
"""Factors on the case's figures, by name. One that is not listed is 1."""


class Market(Record):
    """The `[market]` block: next year's status is a truncated normal around this year's."""

    status: Share = unit("0 to 1", "Today's market status.", 0.5)
    mean: Share = unit("0 to 1", "The status that the market reverts to.", 0.5)
    reversion: Share = unit("share a year", "How much of the way back to the mean it moves.", 0.2)
    volatility: Positive = unit("status", "Standard deviation at the mean.", 0.1)
    volatility_growth: Amount = unit("status", "Added for each squared unit away from the mean.", 0.3)
    max_step: Annotated[float, Field(gt=0, le=1)] = unit("status", "Largest move in one year.", 0.82)
    effects: dict[str, tuple[Amount, Amount]] = unit("×", "A multiplier at status 0 and at status 1.", {})
    relative_to_today: bool = unit("yes/no", "The tables hold today's prices: each effect is 1 today.", False)

    def multipliers(self, status: float) -> Multipliers:
        levels = self.levels(status)
        if not self.relative_to_today:
            return levels
        return {name: levels[name] / today for name, today in self.levels(self.status).items()}

    def levels(self, status: float) -> Multipliers:
        """The effects as they are written."""
        return {name: low + status * (high - low) for name, (low, high) in self.effects.items()}

    def drift(self, status: float, years: int) -> list[float]:
        """The statuses of years 1 … `years`, each at the centre of the year before."""
        return list(accumulate(range(years), lambda now, _: self.centre(now), initial=status))[1:]

    def centre(self, status: float) -> float:
        """Next year's mean before truncation."""
        return status + self.reversion * (self.mean - status)

    def spread(self, status: float) -> float:
        """Next year's standard deviation before truncation."""
        return self.volatility + self.volatility_growth * (status - self.mean) ** 2

    def reach(self, status: float) -> tuple[float, float]:
        """The lowest and highest status that can follow."""
        return max(0.0, status - self.max_step), min(1.0, status + self.max_step)

    def bin_probabilities(self, status: float, bins: int) -> NDArray[np.float64]:
        """The chance that next year's status falls in each of `bins` equal parts of 0 to 1."""
        _, mass = self._binned(status, bins)
        if mass.sum() <= 0:
            mass[min(int(self._nearest(status) * bins), bins - 1)] = 1.0
        return mass / mass.sum()

    def mean_hats(self, status: float, points: int) -> NDArray[np.float64]:
        """The expectation of `hats` at next year's status."""
        scores, mass = self._binned(status, points - 1)
        if mass.sum() <= 0:
            return hats(self._nearest(status), points)
        density = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
        moments = self.centre(status) * mass - self.spread(status) * np.diff(density)
        upper = np.clip(moments * (points - 1) - np.arange(points - 1) * mass, 0, mass)
        return np.asarray((np.append(mass - upper, 0) + np.append(0, upper)) / mass.sum())

    def next_status(self, status: float, quantile: float) -> float:
        """Next year's status at a quantile of its distribution; a uniform quantile gives a sample."""
        centre, spread, reach = self.centre(status), self.spread(status), self.reach(status)
        low, high = ndtr((np.array(reach) - centre) / spread)
        return float(np.clip(centre + spread * ndtri(low + quantile * (high - low)), *reach))

    def _binned(self, status: float, bins: int) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The bins' edges in standard deviations, and their chances before truncation."""
        edges = np.clip(np.linspace(0, 1, bins + 1), *self.reach(status))
        scores = (edges - self.centre(status)) / self.spread(status)
        # Each tail is measured from its own side, or rounding would erase the upper one.
        return scores, np.where(scores[:-1] > 0, -np.diff(ndtr(-scores)), np.diff(ndtr(scores)))

    def _nearest(self, status: float) -> float:
        return float(np.clip(self.centre(status), *self.reach(status)))


def hats(status: float, points: int) -> NDArray[np.float64]:
    """The share of each of `points` even statuses, 0 and 1 among them, in a line through its neighbours."""
    return np.asarray(np.maximum(1 - np.abs(status * (points - 1) - np.arange(points)), 0.0))
