"""The market effects that turn a history's statuses back into its rates, and into ships' values."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls


class Effect(NamedTuple):
    """A multiplier at status 0 and at status 1, which is 1 today.

    `today` is the history's level that this 1 stands for. `worst_error` is the largest miss of a year's
    level, as a share of it, and `explained` the share of the levels' variance that the status accounts for.
    """

    ends: tuple[float, float]
    today: float
    years: int
    worst_error: float
    explained: float


def fit_effect(statuses: ArrayLike, levels: ArrayLike, today: float) -> Effect | None:
    """The nearest straight line that is nowhere below 0. None where a level is 0 or less."""
    status, level = np.asarray(statuses, dtype=float), np.asarray(levels, dtype=float)
    if level.min() <= 0:
        return None
    shares = np.column_stack([1 - status, status])
    ends = nnls(shares, level)[0]
    now, misses = float(ends @ [1 - today, today]), shares @ ends - level
    explained = 1 - float(misses @ misses) / (len(level) * level.var()) if np.ptp(level) else 1.0
    low, high = (ends / now).round(5).tolist()
    return Effect((low, high), now, len(level), float(np.abs(misses / level).max()), explained)
