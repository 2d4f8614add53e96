"""Conditional value at risk, and when a floor counts as missed."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

FLOOR_DOLLARS = 10.0
"""What the solver's tolerances can leave of a floor."""


def is_below(dollars: Any, floor: float) -> Any:
    return dollars < floor - FLOOR_DOLLARS


def cvar(values: ArrayLike, probabilities: ArrayLike, confidence: float) -> float:
    """The mean of the worst (lowest) 1 − `confidence` of the outcomes."""
    outcomes, odds = np.asarray(values, dtype=float), np.asarray(probabilities, dtype=float)
    worst_first = np.argsort(outcomes)
    in_tail = np.diff(np.minimum(np.cumsum(odds[worst_first]) / odds.sum(), 1 - confidence), prepend=0.0)
    return float(outcomes[worst_first] @ in_tail / in_tail.sum())
