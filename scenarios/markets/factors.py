"""The random variables that a case's `[fan]` block describes, and what can be wrong with them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, pairwise

import numpy as np

from scenarios.core.errors import Fault, suggest
from scenarios.core.records import CaseLike
from scenarios.markets.factor_settings import Factor, FanSettings
from scenarios.markets.marginals import KEYS_OF, Array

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

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Variable:
    """One number drawn for each scenario: a factor, or its part for one trade or cargo."""

    factor_name: str
    factor: Factor
    multipliers: tuple[str, ...]


def fan_settings(case: CaseLike) -> FanSettings:
    """The case's `[fan]` block, with the default factors where it names none."""
    settings = case.settings.fan or FanSettings()
    if settings.factors:
        return settings
    stated = settings.correlations or settings.other_correlations
    correlations = settings.correlations if stated else DEFAULT_CORRELATIONS
    return settings.model_copy(update={"factors": DEFAULT_FACTORS, "correlations": correlations})


def variables(case: CaseLike) -> list[Variable]:
    return [
        Variable(name, factor, multipliers)
        for name, factor in fan_settings(case).factors.items()
        for multipliers in _parts(case, name, factor)
    ]


def _parts(case: CaseLike, name: str, factor: Factor) -> list[tuple[str, ...]]:
    if factor.per == "case":
        return [factor.multipliers or (name,)]
    if factor.per == "trade":
        return [(f"demand:{trade.name}",) for trade in case.trades]
    return [
        (f"demand:{trade.name}:{cargo}" if cargo else f"demand:{trade.name}",)
        for trade in case.trades
        for cargo, demand in trade.demands.items()
        if demand > 0
    ]


def correlation_matrix(settings: FanSettings, drawn: list[Variable]) -> Array:
    """The correlations asked for, with a row and a column for each variable."""
    names = [variable.factor_name for variable in drawn]
    matrix = np.array([[_correlation(settings, first, second) for second in names] for first in names])
    matrix = matrix.reshape(len(names), len(names)) * settings.correlation_scale
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _correlation(settings: FanSettings, first: str, second: str) -> float:
    mirrored = settings.correlations.get(second, {}).get(first, settings.other_correlations)
    return settings.correlations.get(first, {}).get(second, mirrored)


def fan_faults(case: CaseLike, multipliers: list[str]) -> list[Fault]:
    """Everything that is wrong with the `[fan]` block."""
    settings = fan_settings(case)
    found = [*_year_faults(settings), *_pair_faults(settings)]
    for name, factor in settings.factors.items():
        found += [*_distribution_faults(name, factor), *_multiplier_faults(multipliers, name, factor)]
    return found or list(_matrix_faults(settings, variables(case)))


def _fault(key: str, message: str, remedy: str) -> Fault:
    return Fault(f"fan.{key}: {message}", remedy)


def _year_faults(settings: FanSettings) -> Iterator[Fault]:
    if settings.known_years >= settings.years:
        message = f"{settings.known_years} known years leave none of the {settings.years} uncertain."
        yield _fault("known_years", message, "Lower it, or raise fan.years.")
    elif any(
        a >= b for a, b in pairwise([settings.known_years + 1, *settings.branch_years, settings.years + 1])
    ):
        message = (
            f"The first draw is for year {settings.known_years + 1}, and the last year is {settings.years}."
        )
        yield _fault("branch_years", message, "List only the later draws' years, in rising order.")


def _distribution_faults(name: str, factor: Factor) -> Iterator[Fault]:
    key, used = f"factors.{name}", KEYS_OF[factor.distribution]
    for unused in sorted({key for keys in KEYS_OF.values() for key in keys} - set(used)):
        if getattr(factor, unused) != Factor.model_fields[unused].default:
            message = f"The {factor.distribution} distribution has no '{unused}'."
            yield _fault(key, message, f"It takes {', '.join(used)}.")
    if "low" in used and any(getattr(factor, a) > getattr(factor, b) for a, b in pairwise(used)):
        message = ", ".join(f"{part} is {getattr(factor, part):g}" for part in used)
        yield _fault(key, f"{message}.", f"Keep {' ≤ '.join(used)}.")
    if "values" in used and not factor.values:
        yield _fault(key, "An observed distribution needs values.", "Add values = [0.8, 1.0, 1.3], say.")


def _multiplier_faults(valid: list[str], name: str, factor: Factor) -> Iterator[Fault]:
    key, moved = f"factors.{name}", factor.multipliers or (name,)
    if factor.per != "case" and moved != ("demand",):
        remedy = "Remove 'per', or set multipliers = [\"demand\"]."
        yield _fault(key, f"Only demand can be drawn per {factor.per}.", remedy)
        return
    for multiplier in dict.fromkeys(moved):
        if multiplier not in valid:
            hint = "" if factor.multipliers else " Or list what the factor moves under 'multipliers'."
            yield _fault(key, f"There is no multiplier '{multiplier}'.", suggest(multiplier, valid) + hint)
        elif moved.count(multiplier) > 1:
            yield _fault(key, f"'{multiplier}' is listed twice.", "Remove one.")


def _pair_faults(settings: FanSettings) -> Iterator[Fault]:
    named = [name for first, row in settings.correlations.items() for name in (first, *row)]
    for name in dict.fromkeys(named):
        if name not in settings.factors:
            yield _fault("correlations", f"There is no factor '{name}'.", suggest(name, settings.factors))
    for first, second in combinations_with_replacement(settings.factors, 2):
        key = f"correlations.{first}.{second}"
        one_way, other_way = _correlation(settings, first, second), _correlation(settings, second, first)
        if one_way != other_way:
            message = f"It is {one_way:g}, but {second}.{first} is {other_way:g}."
            yield _fault(key, message, "A correlation is the same both ways: keep one.")
        stated = settings.correlations.get(first, {}).get(second, 1.0)
        if first == second and settings.factors[first].per == "case" and stated != 1:
            remedy = 'Remove it, or draw demand with per = "trade" or "cargo".'
            yield _fault(key, f"A single factor's correlation with itself is 1, not {stated:g}.", remedy)


def _matrix_faults(settings: FanSettings, drawn: list[Variable]) -> Iterator[Fault]:
    def least_eigenvalue(names: list[str]) -> float:
        matrix = correlation_matrix(settings, [each for each in drawn if each.factor_name in names])
        return float(np.linalg.eigvalsh(matrix).min(initial=1.0))

    culprits = list(settings.factors)
    least = least_eigenvalue(culprits)
    if least >= -_ROUNDING:
        return
    for name in settings.factors:
        others = [other for other in culprits if other != name]
        if least_eigenvalue(others) < -_ROUNDING:
            culprits = others
    message = (
        f"The correlations among {', '.join(culprits)} contradict each other, so no scenarios can have them "
        f"(the matrix is not positive semidefinite: its least eigenvalue is {least:.3g})."
    )
    valid_scale = np.floor(100 * settings.correlation_scale / (1 - least)) / 100
    yield _fault(
        "correlations", message, f"Weaken them, or set fan.correlation_scale to {valid_scale:g} or less."
    )
