"""The distribution of one factor, and the few values that stand for it."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from scenarios.markets.factor_settings import Distribution, Factor

Array = NDArray[np.float64]

KEYS_OF: dict[Distribution, tuple[str, ...]] = {
    "triangular": ("low", "mode", "high"),
    "uniform": ("low", "high"),
    "normal": ("mean", "deviation"),
    "lognormal": ("mean", "deviation"),
    "observed": ("values",),
    "market": (),
}


def quantiles(factor: Factor, shares: Array) -> Array:
    """The values below which these shares of the distribution lie. A normal one is cut off at zero."""
    low, mode, high = factor.low, factor.mode, factor.high
    if factor.distribution == "triangular":
        rising = low + np.sqrt(shares * (high - low) * (mode - low))
        falling = high - np.sqrt((1 - shares) * (high - low) * (high - mode))
        return np.where(shares * (high - low) < mode - low, rising, falling)
    if factor.distribution == "uniform":
        return low + shares * (high - low)
    if factor.distribution == "observed":
        return np.quantile(factor.values, shares, method="inverted_cdf")
    if factor.deviation == 0:
        return np.full_like(shares, factor.mean)
    if factor.distribution == "normal":
        cut = ndtr(-factor.mean / factor.deviation)
        return factor.mean + factor.deviation * ndtri(cut + shares * (1 - cut))
    log_variance = math.log1p((factor.deviation / factor.mean) ** 2)
    return factor.mean * np.exp(math.sqrt(log_variance) * ndtri(shares) - log_variance / 2)


def moments(factor: Factor) -> tuple[float, float]:
    """The mean and the standard deviation."""
    low, mode, high = factor.low, factor.mode, factor.high
    if factor.distribution == "triangular":
        variance = ((high - low) ** 2 + (mode - low) ** 2 + (high - mode) ** 2) / 36
        return (low + mode + high) / 3, math.sqrt(variance)
    if factor.distribution == "uniform":
        return (low + high) / 2, (high - low) / math.sqrt(12)
    if factor.distribution == "observed":
        return float(np.mean(factor.values)), float(np.std(factor.values))
    if factor.distribution == "lognormal" or factor.deviation == 0:
        return factor.mean, factor.deviation
    score = factor.mean / factor.deviation
    hazard = math.exp(-score * score / 2) / math.sqrt(2 * math.pi) / float(ndtr(score))
    return factor.mean + factor.deviation * hazard, factor.deviation * math.sqrt(
        1 - hazard * (score + hazard)
    )


def support(factor: Factor) -> tuple[float, float]:
    """The lowest and the highest value."""
    if factor.distribution == "observed":
        return min(factor.values), max(factor.values)
    if factor.distribution in ("triangular", "uniform"):
        return factor.low, factor.high
    return (0.0, math.inf) if factor.deviation else (factor.mean, factor.mean)


def usual_range(factor: Factor) -> tuple[float, float]:
    """The support, or without the last thousandth of each tail where that has no end."""
    low, high = support(factor)
    if math.isinf(high):
        low, high = quantiles(factor, np.array([0.001, 0.999])).tolist()
    return low, high


def even_shares(count: int) -> Array:
    """The middles of `count` equal parts of 0 to 1."""
    return (np.arange(count) + 0.5) / count


def representatives(factor: Factor, count: int) -> Array:
    """Rising, equally likely values with the exact mean, and the exact deviation if the support has room."""
    mean, deviation = moments(factor)
    offsets = quantiles(factor, even_shares(count))
    if offsets[0] == offsets[-1]:
        return np.full(count, mean)
    offsets = offsets - offsets.mean()
    low, high = support(factor)
    stretch = min(deviation / offsets.std(), (low - mean) / offsets[0], (high - mean) / offsets[-1])
    return np.clip(mean + stretch * offsets, low, high)
