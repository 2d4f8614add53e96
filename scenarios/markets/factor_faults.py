"""What can be wrong with a case's `[fan]` block."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, pairwise

import numpy as np

from scenarios.core.errors import Fault, suggest
from scenarios.core.records import CaseLike
from scenarios.markets.factor_settings import Factor, FanSettings
from scenarios.markets.factors import (
    STATUS,
    Variable,
    correlation_between,
    correlation_matrix,
    fan_settings,
    moved_by,
    variables,
)
from scenarios.markets.marginals import KEYS_OF, usual_range

_ROUNDING = 1e-9


def fan_faults(case: CaseLike, multipliers: list[str]) -> list[Fault]:
    """Everything that is wrong with the `[fan]` block."""
    settings = fan_settings(case)
    found = [*_year_faults(settings), *_pair_faults(settings)]
    for name, factor in settings.factors.items():
        own = [*_distribution_faults(name, factor), *_multiplier_faults([*multipliers, STATUS], name, factor)]
        is_status = STATUS in moved_by(name, factor)
        found += own or (_status_faults if is_status else _strength_faults)(name, factor)
    statuses = [name for name, factor in settings.factors.items() if STATUS in moved_by(name, factor)]
    if len(statuses) > 1:
        found.append(_fault("factors", f"The status is drawn by {' and by '.join(statuses)}.", "Keep one."))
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
    if settings.draw_every > settings.years:
        message = f"A draw would hold for {settings.draw_every} years, and the fan has {settings.years}."
        yield _fault("draw_every", message, "Lower it, or raise fan.years.")


def _distribution_faults(name: str, factor: Factor) -> Iterator[Fault]:
    key, used = f"factors.{name}", KEYS_OF[factor.distribution]
    for unused in sorted({key for keys in KEYS_OF.values() for key in keys} - set(used)):
        if getattr(factor, unused) != Factor.model_fields[unused].default:
            message = f"The {factor.distribution} distribution has no '{unused}'."
            yield _fault(key, message, f"It takes {', '.join(used) or 'no keys'}.")
    if "low" in used and any(getattr(factor, a) > getattr(factor, b) for a, b in pairwise(used)):
        message = ", ".join(f"{part} is {getattr(factor, part):g}" for part in used)
        yield _fault(key, f"{message}.", f"Keep {' ≤ '.join(used)}.")
    if factor.distribution == "market" and STATUS not in moved_by(name, factor):
        yield _fault(key, "Only the status can move as [market] says.", "Choose another distribution.")
    if "values" in used and not factor.values:
        yield _fault(key, "An observed distribution needs values.", "Add values = [0.8, 1.0, 1.3], say.")


def _multiplier_faults(valid: list[str], name: str, factor: Factor) -> Iterator[Fault]:
    key, moved = f"factors.{name}", moved_by(name, factor)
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


def _strength_faults(name: str, factor: Factor) -> Iterator[Fault]:
    moved = moved_by(name, factor)
    for multiplier, strength in factor.strengths.items():
        key = f"factors.{name}.strengths.{multiplier}"
        level = min(usual_range(factor), key=lambda level: strength * level)
        if multiplier not in moved:
            remedy = f"List it under 'multipliers' too. {suggest(multiplier, moved)}"
            yield _fault(key, f"The factor does not move '{multiplier}'.", remedy)
        elif 1 + strength * (level - 1) < -_ROUNDING:
            message = (
                f"Where the factor is {level:.3g}, a strength of {strength:g} makes {multiplier} negative."
            )
            yield _fault(key, message, "Weaken it, or narrow the factor.")


def _status_faults(name: str, factor: Factor) -> Iterator[Fault]:
    key = f"factors.{name}"
    if factor.strengths or len(moved_by(name, factor)) > 1:
        message = "A factor that draws the status has no strengths, and no other multipliers."
        yield _fault(key, message, "[market.effects] says what the status moves, and how far.")
    elif factor.distribution != "market" and (highest := usual_range(factor)[1]) > 1:
        remedy = 'Keep its distribution within 0 to 1, or set distribution = "market".'
        yield _fault(key, f"It would take the status to {highest:.3g}.", remedy)


def _pair_faults(settings: FanSettings) -> Iterator[Fault]:
    named = [name for first, row in settings.correlations.items() for name in (first, *row)]
    for name in dict.fromkeys(named):
        if name not in settings.factors:
            yield _fault("correlations", f"There is no factor '{name}'.", suggest(name, settings.factors))
    for first, second in combinations_with_replacement(settings.factors, 2):
        key = f"correlations.{first}.{second}"
        one_way, other_way = (
            correlation_between(settings, first, second),
            correlation_between(settings, second, first),
        )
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
