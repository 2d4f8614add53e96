"""Independent draws of correlated factors.

A Gaussian copula weakens the correlations of factors that are not normal. So each pair's normal scores get
the correlation that leaves the stated one, which the factors' Hermite series give.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations

import numpy as np
from numpy.polynomial import hermite_e, polynomial
from scipy.special import ndtr

from scenarios.core.errors import Fault, InputError
from scenarios.markets.factor_settings import Factor
from scenarios.markets.factors import Variable
from scenarios.markets.marginals import Array, quantiles
from scenarios.markets.matching import square_root

_SCORES = np.linspace(-7, 7, 5601)
_TERMS = 40
_LATENT = np.linspace(-1, 1, 401)
_LARGEST_MISS = 0.05


class Copula:
    """Raises InputError where these distributions cannot be given these correlations."""

    def __init__(self, drawn: Sequence[Variable], target: Array) -> None:
        self._factors = [variable.factor for variable in drawn]
        series = {variable.factor_name: _series(variable.factor) for variable in drawn}

        @cache
        def curve(first: str, second: str) -> Array:
            """The factors' correlation at each of `_LATENT`."""
            return np.maximum.accumulate(polynomial.polyval(_LATENT, series[first] * series[second]))

        curves = {
            (a, b): curve(drawn[a].factor_name, drawn[b].factor_name)
            for a, b in combinations(range(len(drawn)), 2)
            if series[drawn[a].factor_name].any() and series[drawn[b].factor_name].any()
        }
        latent = np.eye(len(drawn))
        for (a, b), reached in curves.items():
            latent[a, b] = latent[b, a] = np.interp(target[a, b], reached, _LATENT)
        # Pairs that are set one by one may contradict each other a little, but a variance must stay 1.
        root = square_root(latent)
        self._mixing = root / np.linalg.norm(root, axis=0)
        latent = self._mixing.T @ self._mixing
        for (a, b), reached in curves.items():
            if abs((nearest := np.interp(latent[a, b], _LATENT, reached)) - target[a, b]) > _LARGEST_MISS:
                message = (
                    f"fan.correlations: With their distributions, {drawn[a].name} and {drawn[b].name} can be "
                    f"drawn with a correlation of {nearest:.2f}, but not of {target[a, b]:g}."
                )
                raise InputError(
                    Fault(message, "Weaken the correlations, or make the distributions more alike.")
                )

    def draw(self, count: int, random: np.random.Generator) -> Array:
        """A row for each draw. More rows begin with the same ones."""
        scores = [random.standard_normal(len(self._factors)) @ self._mixing for _ in range(count)]
        shares = ndtr(np.reshape(scores, (count, len(self._factors))))
        return np.column_stack([quantiles(factor, shares[:, n]) for n, factor in enumerate(self._factors)])


def _series(factor: Factor) -> Array:
    """The standardised factor in orthonormal Hermite polynomials of its normal score; 0 if constant."""
    values, weights = quantiles(factor, ndtr(_SCORES)), np.exp(-(_SCORES**2) / 2)
    if not np.ptp(values):
        return np.zeros(_TERMS + 2)
    weights /= weights.sum()
    offsets = values - weights @ values
    offsets /= math.sqrt(weights @ offsets**2)
    norms = np.sqrt([float(math.factorial(degree)) for degree in range(_TERMS + 1)])
    series = (weights * offsets) @ hermite_e.hermevander(_SCORES, _TERMS) / norms
    # The series of observed values converges slowly, so one more term holds the rest of the variance.
    return np.append(series, math.sqrt(max(1 - float(series @ series), 0.0)))
