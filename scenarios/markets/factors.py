"""The random variables that a case's `[fan]` block describes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scenarios.core.records import CaseLike
from scenarios.markets.factor_settings import Factor, FanSettings
from scenarios.markets.marginals import Array

DEFAULT_FACTORS = {
    "demand": Factor(),
    "ship_price": Factor(multipliers=("newbuild_price", "secondhand_price")),
    "fuel_price": Factor(),
    "scrap_price": Factor(),
}
DEFAULT_CORRELATIONS = {
    "demand": {"ship_price": 0.7, "fuel_price": 0.2, "scrap_price": 0.2},
    "ship_price": {"fuel_price": 0.2, "scrap_price": 0.2},
    "fuel_price": {"scrap_price": 0.2},
}
"""Table 3 of Skålnes et al."""

STATUS = "status"
"""In place of a factor's multipliers: it draws the status, and so moves all of the market's effects."""


@dataclass(frozen=True)
class Variable:
    """One number drawn for each scenario: a factor, or its part for one trade or cargo.

    The status has no `strengths`. Where it `steps` as `[market]` says, `factor` is the shock behind it.
    """

    name: str
    factor_name: str
    factor: Factor
    strengths: Mapping[str, float]
    steps: bool = False

    @property
    def is_status(self) -> bool:
        return not self.strengths


def fan_settings(case: CaseLike) -> FanSettings:
    """The case's `[fan]` block, with the default factors where it names none."""
    settings = case.settings.fan or FanSettings()
    if settings.factors:
        return settings
    stated = settings.correlations or settings.other_correlations
    correlations = settings.correlations if stated else DEFAULT_CORRELATIONS
    return settings.model_copy(update={"factors": DEFAULT_FACTORS, "correlations": correlations})


def moved_by(name: str, factor: Factor) -> tuple[str, ...]:
    return factor.multipliers or (name,)


def variables(case: CaseLike) -> list[Variable]:
    factors = fan_settings(case).factors
    return [variable for name, factor in factors.items() for variable in _parts(case, name, factor)]


def _parts(case: CaseLike, name: str, factor: Factor) -> list[Variable]:
    moved = moved_by(name, factor)
    if factor.distribution == "market":
        spread = case.settings.market.volatility
        # A normal factor is cut off at zero, so the shock is centred far above it.
        shock = Factor(distribution="normal", mean=10 * spread, deviation=spread)
        return [Variable(name, name, shock, {}, steps=True)]
    if factor.per == "case":
        strengths = {each: factor.strengths.get(each, 1.0) for each in moved if each != STATUS}
        return [Variable(name, name, factor, strengths)]
    parts = [trade.name for trade in case.trades]
    if factor.per == "cargo":
        parts = [
            f"{trade.name}:{cargo}" if cargo else trade.name
            for trade in case.trades
            for cargo, demand in trade.demands.items()
            if demand > 0
        ]
    strength = factor.strengths.get("demand", 1.0)
    return [Variable(f"{name}:{part}", name, factor, {f"demand:{part}": strength}) for part in parts]


def correlation_matrix(settings: FanSettings, drawn: list[Variable]) -> Array:
    """The correlations asked for, with a row and a column for each variable."""
    names = [variable.factor_name for variable in drawn]
    matrix = np.array([[correlation_between(settings, first, second) for second in names] for first in names])
    matrix = matrix.reshape(len(names), len(names)) * settings.correlation_scale
    np.fill_diagonal(matrix, 1.0)
    return matrix


def correlation_between(settings: FanSettings, first: str, second: str) -> float:
    mirrored = settings.correlations.get(second, {}).get(first, settings.other_correlations)
    return settings.correlations.get(first, {}).get(second, mirrored)
