"""Pair up given values of several variables so that they have given correlations."""

import numpy as np
from scipy.special import ndtr

from scenarios.markets.marginals import Array

_CLOSE_ENOUGH = 5e-4
_ROWS_AT_ONCE = 100
_MOST_SWEEPS = 300


def correlated_shares(target: Array, count: int, random: np.random.Generator) -> Array:
    """Plain sampling: uniform numbers, a column for each variable, tied by a Gaussian copula."""
    return ndtr(random.standard_normal((count, len(target))) @ square_root(target))


def correlations(sample: Array) -> Array:
    """Pearson's, between columns. A constant column has none, which counts as 0."""
    scores = _standardised(sample)
    return scores.T @ scores / len(sample)


def arrange(values: Array, target: Array, random: np.random.Generator) -> Array:
    """Reorder each rising column of `values`, which keeps its distribution, to come close to `target`.

    The start is that of Iman and Conover: the ranks of normal scores that have the target exactly. Then two
    values of a column change places for as long as that lowers the squared error.
    """
    count = len(values)
    noise = random.standard_normal(values.shape)
    left, _, right = np.linalg.svd(noise - noise.mean(axis=0), full_matrices=False)
    ranks = (left @ right @ square_root(target)).argsort(axis=0).argsort(axis=0)
    sample = np.take_along_axis(values, ranks, axis=0)
    scores = _standardised(sample)
    for _ in range(_MOST_SWEEPS):
        swapped = False
        for column in np.flatnonzero(scores.any(axis=0)).tolist():
            rows = random.choice(count, min(count, _ROWS_AT_ONCE), replace=False)
            if pair := _best_swap(scores, target, column, rows):
                for table in (sample, scores):
                    table[pair, column] = table[pair[::-1], column]
                swapped = True
        if not swapped:
            break
    return sample


def _best_swap(scores: Array, target: Array, column: int, rows: np.ndarray) -> list[int] | None:
    """The two of `rows` whose exchange in `column` lowers the squared error most, if any does."""
    error = scores[:, column] @ scores / len(scores) - target[column]
    error[column] = 0.0
    if np.abs(error).max() < _CLOSE_ENOUGH:
        return None
    others = scores[rows]
    others[:, column] = 0.0
    # Exchanging rows a and b moves the correlations by −step[a, b] × (others[a] − others[b]).
    step = np.subtract.outer(scores[rows, column], scores[rows, column]) / len(scores)
    products, pull = others @ others.T, others @ error
    distance = np.add.outer(products.diagonal(), products.diagonal()) - 2 * products
    change = step * (step * distance - 2 * np.subtract.outer(pull, pull))
    first, second = np.unravel_index(change.argmin(), change.shape)
    return [rows[first], rows[second]] if change[first, second] < -1e-12 else None


def _standardised(sample: Array) -> Array:
    varies = np.ptp(sample, axis=0) > 0
    offsets = sample - sample.mean(axis=0)
    return np.divide(offsets, sample.std(axis=0), out=np.zeros_like(offsets), where=varies)


def square_root(matrix: Array) -> Array:
    """The symmetric root: it exists for a singular matrix too, and is unique."""
    sizes, directions = np.linalg.eigh(matrix)
    return directions * np.sqrt(sizes.clip(min=0)) @ directions.T
