"""Telling policies apart. Every policy meets the same markets, so every comparison is paired."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import nctdtr

from scenarios.core.intervals import CONFIDENCE, Interval, critical_score, mean_interval

POWER = 0.8
"""The chance of separating two policies that `replications_to_separate` plans for."""
MOST_REPLICATIONS = 1_000_000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Ranking:
    """Policies in order of mean value, the best first.

    `contenders` cannot be told from the best, which is the first of them. `behind` is each policy's paired
    difference from the best, with intervals widened for the number of policies. `more_replications` would
    separate each other contender from the best; it is None where no number would.
    """

    order: tuple[str, ...]
    contenders: tuple[str, ...]
    behind: dict[str, Interval]
    more_replications: dict[str, int | None]

    @property
    def best(self) -> str:
        return self.order[0]


def paired_interval(values: ArrayLike, baseline: ArrayLike, confidence: float = CONFIDENCE) -> Interval:
    """The mean of `values` minus `baseline`, where equal positions met the same market."""
    return mean_interval(differences(values, baseline), confidence)


def differences(values: ArrayLike, baseline: ArrayLike) -> NDArray[np.float64]:
    """`values` minus `baseline`. Rounding is erased, or two equal policies might be told apart by it."""
    first, second = np.asarray(values, dtype=float), np.asarray(baseline, dtype=float)
    return np.where(abs(first - second) <= _ROUNDING * abs(second), 0.0, first - second)


def replications_to_separate(paired_differences: ArrayLike, confidence: float = CONFIDENCE) -> int | None:
    """How many in all give a chance of `POWER` that the interval excludes zero, if mean and spread hold."""
    sample = np.asarray(paired_differences, dtype=float)
    if sample.size < 2 or sample.mean() == 0:
        return None
    if sample.std() == 0:
        return 2
    effect = abs(sample.mean()) / sample.std(ddof=1)

    def is_enough(count: int) -> bool:
        missed = nctdtr(count - 1, effect * math.sqrt(count), critical_score(count, confidence))
        return not missed > 1 - POWER  # Far out in the tail, where a miss is impossible, SciPy gives NaN.

    needed = bisect_left(range(MOST_REPLICATIONS + 1), True, lo=2, key=is_enough)
    return needed if needed <= MOST_REPLICATIONS else None


def rank(values: pd.DataFrame, confidence: float = CONFIDENCE) -> Ranking:
    """Rank a table with a column for each policy and a row for each replication. More is better.

    A policy is out if any other beats it in a paired t test. The truly best one faces one test for each
    rival, so Bonferroni's correction for that many keeps it among the contenders with at least `confidence`.
    """
    order = tuple(values.mean().sort_values(ascending=False, kind="stable").index)
    samples = {policy: values[policy].to_numpy(dtype=float) for policy in order}
    corrected = 1 - (1 - confidence) / max(len(order) - 1, 1)
    best = samples[order[0]]
    contenders = tuple(
        policy
        for place, policy in enumerate(order)
        if not any(
            paired_interval(samples[policy], samples[rival], corrected).excludes_zero
            for rival in order[:place]
        )
    )
    more: dict[str, int | None] = {}
    for policy in contenders[1:]:
        needed = replications_to_separate(differences(samples[policy], best), corrected)
        more[policy] = None if needed is None else max(needed - len(values), 1)
    behind = {policy: paired_interval(samples[policy], best, corrected) for policy in order}
    return Ranking(order, contenders, behind, more)
