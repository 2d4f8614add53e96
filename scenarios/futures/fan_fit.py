"""How well a fan's scenarios match the case's factors."""

import math
from dataclasses import dataclass

import numpy as np

from scenarios.case.schema import Case
from scenarios.futures.fan import (
    DEFAULT_FACTORS_NOTE,
    factor_market,
    fan_sizes,
    has_own_factors,
    matched_samples,
)
from scenarios.markets import marginals, matching
from scenarios.markets.factors import Variable
from scenarios.markets.marginals import Array

_PLAIN_SAMPLES = 20


@dataclass(frozen=True)
class SampleErrors:
    """The largest errors over all variables or pairs.

    `mean` and `deviation` are in the multiplier's own unit. `distribution` is the mean distance between the
    sample's quantiles and the true ones (Wasserstein's), in that unit too.
    """

    mean: float
    deviation: float
    distribution: float
    correlation: float


@dataclass(frozen=True)
class FanFit:
    """How well a fan's worst draw matches the factors, and how well plain sampling does on average."""

    variables: int
    branches: int
    default_factors: bool
    matched: SampleErrors
    plain: SampleErrors

    @property
    def summary(self) -> str:
        matched, plain = self.matched, self.plain
        text = (
            f"Largest error over {self.variables} random variables (plain sampling in brackets): "
            f"mean {matched.mean:.3f} ({plain.mean:.3f}), "
            f"standard deviation {matched.deviation:.3f} ({plain.deviation:.3f}), "
            f"correlation {matched.correlation:.3f} ({plain.correlation:.3f})."
        )
        if self.branches <= self.variables and matched.correlation > 0.05:
            text += " Matching every correlation takes more branches than variables."
        if self.default_factors:
            text += f" {DEFAULT_FACTORS_NOTE}"
        return text


def fan_fit(case: Case, spec: str) -> FanFit | None:
    """Measure the fan `spec` against the case's factors. None for another kind of tree."""
    sizes = fan_sizes(spec)
    if sizes is None:
        return None
    samples, market = matched_samples(case, sizes), factor_market(case)
    drawn, target, random = market.drawn, market.correlations, np.random.default_rng(market.settings.seed)

    def plain_errors(size: int) -> Array:
        shares = matching.correlated_shares(target, size, random)
        columns = [marginals.quantiles(each.factor, shares[:, place]) for place, each in enumerate(drawn)]
        return _errors(np.column_stack(columns), drawn, target)

    matched = np.max([_errors(sample, drawn, target) for sample in samples], axis=0)
    plain = np.mean([plain_errors(min(sizes)) for _ in range(_PLAIN_SAMPLES)], axis=0)
    return FanFit(
        len(drawn),
        min(sizes),
        not has_own_factors(case),
        SampleErrors(*matched.tolist()),
        SampleErrors(*plain.tolist()),
    )


def _errors(sample: Array, drawn: list[Variable], target: Array) -> Array:
    """The fields of `SampleErrors`."""
    means, deviations = np.array([marginals.moments(variable.factor) for variable in drawn]).T
    repeats = math.ceil(2000 / len(sample))
    shares = marginals.even_shares(repeats * len(sample))
    true = np.column_stack([marginals.quantiles(variable.factor, shares) for variable in drawn])
    varies = deviations > 1e-12
    pairs = np.outer(varies, varies) & ~np.eye(len(drawn), dtype=bool)
    errors = (
        sample.mean(axis=0) - means,
        sample.std(axis=0) - deviations,
        np.abs(np.sort(sample, axis=0).repeat(repeats, axis=0) - true).mean(axis=0),
        (matching.correlations(sample) - target)[pairs],
    )
    return np.array([np.abs(error).max(initial=0.0) for error in errors])
