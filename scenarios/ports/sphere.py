"""Distances on the globe. A point is a unit vector, so the date line is nothing special."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.float64]
_RADIUS = 3440.065
"""The earth's, in nautical miles."""


def points_at(positions: ArrayLike) -> Points:
    east, north = np.radians(np.asarray(positions, dtype=float)).T
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


def great_circle(one: Points, other: Points) -> NDArray[np.float64]:
    """In nautical miles."""
    return 2 * _RADIUS * np.arcsin(np.minimum(np.linalg.norm(one - other, axis=-1) / 2, 1))


def miles_off(point: Points, starts: Points, ends: Points) -> NDArray[np.float64]:
    """From a point to the nearest point of each stretch."""
    chords = ends - starts
    along = np.clip(((point - starts) * chords).sum(axis=1) / (chords * chords).sum(axis=1), 0, 1)
    nearest = starts + along[:, None] * chords
    return great_circle(nearest / np.linalg.norm(nearest, axis=1, keepdims=True), point)
