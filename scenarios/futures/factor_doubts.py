"""What a case's factors leave still, or cannot do, where its user may expect otherwise."""

from collections.abc import Iterator

from scenarios.case.schema import Case
from scenarios.core.errors import InputError
from scenarios.futures.fan import DEFAULT_FACTORS_NOTE, factor_market, has_own_factors
from scenarios.tables.spelling import listed


def factor_doubts(case: Case) -> Iterator[str]:
    """Of factors that serve a fan well enough."""
    if not has_own_factors(case):
        return
    yield from _still_period_hire(case)
    try:
        _ = factor_market(case).copula
    except InputError as error:
        yield f"A study cannot draw its markets from these factors. {error}"


def simulated_doubts(case: Case) -> Iterator[str]:
    """Of a study that draws its markets from them."""
    if not has_own_factors(case):
        yield DEFAULT_FACTORS_NOTE
    market, moved = case.settings.market, _moved(case)
    still = [name for name in market.effects if name.partition(":")[0] not in moved]
    if still and not any(variable.is_status for variable in factor_market(case).drawn):
        yield (
            f"In these markets nothing moves {listed(still)}, as the status stays at {market.status:g}. "
            'To draw it too, add status = { distribution = "market" } to [fan.factors].'
        )
    yield from _still_period_hire(case)


def _moved(case: Case) -> set[str]:
    return {name.partition(":")[0] for each in factor_market(case).drawn for name in each.strengths}


def _still_period_hire(case: Case) -> Iterator[str]:
    moved, has_offers = _moved(case), any(row.max_ships for row in case.charters)
    if has_offers and "charter_rate" in moved and "period_rate" not in moved:
        yield (
            "A factor moves charter_rate, but none moves period_rate. So ships can be fixed at today's "
            "period rates however far spot rates have moved. Add period_rate to its multipliers."
        )
