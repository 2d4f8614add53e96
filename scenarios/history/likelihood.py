"""The market's constants by maximum likelihood, with the range that the history leaves open for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, ndtr, stdtrit

from scenarios.markets.status import Market

CONFIDENCE = 0.9
STEPS_FOR_GROWTH = 30
"""With fewer yearly steps, `volatility_growth` is held at 0, and `mean` is the history's average status.

The likeliest `mean` of a short history is often 0 or 1, with the truncation doing its work.
"""

# A short history has a flat likelihood with several peaks. A grid finds the highest, and the ranges.
_GRID = {
    "mean": np.linspace(0, 1, 51).round(2),
    "reversion": np.linspace(0, 1, 51).round(2),
    "volatility": np.geomspace(0.01, 1, 49).round(4),
    "volatility_growth": np.array([0, 0.15, 0.3, 0.6, 1.0, 2.0]),
}


@dataclass(frozen=True)
class FittedMarket:
    """The likeliest market, and for each fitted constant the values that the history cannot rule out."""

    market: Market
    ranges: dict[str, tuple[float, float]]
    rejects_defaults: bool


def log_likelihood(market: Market, statuses: Sequence[float]) -> NDArray[np.float64]:
    """Up to a constant. The market's constants may be arrays, which broadcast."""
    total = np.zeros(())
    for status, following in pairwise(statuses):
        centre, spread = market.centre(status), market.spread(status)
        low, high = (ndtr((edge - centre) / spread) for edge in market.reach(status))
        with np.errstate(divide="ignore"):
            step = -0.5 * ((following - centre) / spread) ** 2 - np.log(spread * (high - low))
        total = total + np.where(np.isfinite(step), step, -np.inf)
    return total


def estimate(statuses: Sequence[float]) -> FittedMarket:
    steps = len(statuses) - 1
    grid = {
        name: values
        for name, values in _GRID.items()
        if name != "volatility_growth" or steps >= STEPS_FOR_GROWTH
    }
    largest = max(abs(after - before) for before, after in pairwise(statuses))
    default = Market(max_step=max(Market().max_step, min(1.0, round(largest + 0.01, 2))))
    held = default.model_copy(update={"status": statuses[-1], "volatility_growth": 0.0})
    surface = log_likelihood(
        held.model_copy(update=dict(zip(grid, np.ix_(*grid.values()), strict=True))), statuses
    )
    candidates = surface.copy()
    if steps < STEPS_FOR_GROWTH:
        candidates[np.arange(len(surface)) != np.abs(grid["mean"] - np.mean(statuses)).argmin()] = -np.inf
    peak = np.unravel_index(candidates.argmax(), surface.shape)
    best = {name: float(values[index]) for (name, values), index in zip(grid.items(), peak, strict=True)}

    plausible = np.nonzero(surface >= surface.max() - _allowed_drop(steps))
    ranges = {
        name: (min(best[name], float(values[places.min()])), max(best[name], float(values[places.max()])))
        for (name, values), places in zip(grid.items(), plausible, strict=True)
    }
    drop = surface.max() - float(log_likelihood(default, statuses))
    return FittedMarket(
        held.model_copy(update=best), ranges, bool(drop > _allowed_joint_drop(steps, len(grid)))
    )


def _allowed_drop(steps: int) -> float:
    """The profile likelihood's threshold that is exact for a regression; the chi-square one is too narrow."""
    freedom = steps - 2
    return float(steps / 2 * np.log1p(stdtrit(freedom, (1 + CONFIDENCE) / 2) ** 2 / freedom))


def _allowed_joint_drop(steps: int, constants: int) -> float:
    """The same for all constants at once, widened in the same proportion."""
    widening = _allowed_drop(steps) / chdtri(1, 1 - CONFIDENCE)
    return float(widening * chdtri(constants, 1 - CONFIDENCE))
