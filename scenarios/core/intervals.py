"""The mean of a sample, and how far it may be from the true one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Interval:
    """A mean of `count` values and its confidence interval, which one value alone does not have."""

    mean: float
    half_width: float | None
    count: int

    @property
    def low(self) -> float | None:
        return None if self.half_width is None else self.mean - self.half_width

    @property
    def high(self) -> float | None:
        return None if self.half_width is None else self.mean + self.half_width

    @property
    def excludes_zero(self) -> bool:
        return self.half_width is not None and abs(self.mean) > self.half_width


def mean_interval(values: ArrayLike, confidence: float = CONFIDENCE) -> Interval:
    """Student's t interval for the mean of independent values."""
    sample = np.asarray(values, dtype=float)
    if not sample.size or not np.isfinite(sample).all():
        raise ValueError("An interval needs at least one value, and none may be missing.")
    if sample.size == 1:
        return Interval(float(sample[0]), None, 1)
    error = sample.std(ddof=1) / math.sqrt(sample.size)
    return Interval(float(sample.mean()), float(critical_score(sample.size, confidence) * error), sample.size)


def critical_score(count: int, confidence: float) -> float:
    return float(stdtrit(count - 1, (1 + confidence) / 2))
