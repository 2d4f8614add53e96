"""Straight lines through given points."""

from collections.abc import Sequence

import numpy as np


def on_line(points: Sequence[tuple[float, float]], place: float) -> float:
    """`points` are in order. The line is level before the first and after the last."""
    return float(np.interp(place, [x for x, _ in points], [y for _, y in points]))
