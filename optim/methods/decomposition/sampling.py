"""Which children a pass looks at. Irrational steps spread them evenly, without a random generator."""

import math

import numpy as np

_STRIDES = np.sqrt([3, 5, 2, 7, 11, 13, 17]) % 1
_PROBES, _PROBE_STRIDE = 3, (math.sqrt(5) - 1) / 2
_RARE_BOOM = 0.998
"""A quantile that is always probed, as some fleets cannot carry so much cargo."""

Odds = dict[int, float]
"""Of each child, in the order of their markets."""


def followed(odds: Odds, year: int, passes: int) -> int:
    return _at_quantile(odds, (0.5 + passes * _STRIDES[year % len(_STRIDES)]) % 1)


def probes(odds: Odds, passes: int) -> list[int]:
    """Other ones in each pass, as a child that was just solved would look better than the rest."""
    quantiles = [(step + passes * _PROBE_STRIDE % 1) / _PROBES for step in range(_PROBES)]
    return sorted({_at_quantile(odds, quantile) for quantile in (*quantiles, _RARE_BOOM)})


def worth_solving(odds: Odds, found: dict[int, float], allowed: float) -> tuple[list[int], float]:
    """The fewest more children to solve, and the mean error that the others keep, at most `allowed`.

    A child's error is taken to lie on the line between those `found` at the probes beside it.
    """
    rest = np.array([child for child in odds if child not in found], dtype=int)
    errors = np.interp(rest, list(found), list(found.values())) * [odds[child] for child in rest]
    order = errors.argsort(kind="stable")
    is_spared = errors[order].cumsum() <= allowed
    return sorted(rest[order[~is_spared]].tolist()), float(errors[order[is_spared]].sum())


def _at_quantile(odds: Odds, quantile: float) -> int:
    totals = np.cumsum(list(odds.values()))
    return list(odds)[totals.searchsorted(quantile * totals[-1])]
