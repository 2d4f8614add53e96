"""The market as it really is, where a study lets it differ from the planner's belief."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from scenarios.case.change import change
from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError
from scenarios.futures.fan import factor_market
from sim.study.settings import MarketKind

_OF_THE_STEP = ("mean", "reversion", "volatility", "volatility_growth", "max_step")


def true_case(assumed: Case, truths: Iterable[Mapping[str, Any]], market: MarketKind) -> Case:
    """Each of `truths` has keys of `[market]`, or under `fan` those of `[fan]`."""
    actual = assumed
    for truth in filter(None, truths):
        of_fan = [key for key in truth if key.partition(".")[0] == "fan"]
        if of_fan and market != "factors":
            message = "true_market changes the fan, but this study draws the status of [market]."
            raise InputError(Fault(message, 'Add market = "factors".'))
        actual = change(actual, {key if key in of_fan else f"market.{key}": truth[key] for key in truth})
    if market == "factors" and (faults := list(_factor_faults(assumed, actual))):
        raise InputError(*faults)
    return actual


def _factor_faults(assumed: Case, actual: Case) -> Iterator[Fault]:
    believed, real = factor_market(assumed), factor_market(actual)
    _ = real.copula  # So that its fault is told once, and not by every replication.
    if {each.name for each in believed.drawn} != {each.name for each in real.drawn}:
        message = (
            "true_market draws other factors than the case has, so no plan could go on from their levels."
        )
        yield Fault(message, "Name them in the case too, with no spread if the planner thinks them certain.")
    planned, true = assumed.settings.market, actual.settings.market
    changed = [key for key in _OF_THE_STEP if getattr(planned, key) != getattr(true, key)]
    if changed and not any(each.steps for each in real.drawn):
        message = f"true_market changes {changed[0]}, but no factor moves the status as [market] says."
        yield Fault(message, 'Add status = { distribution = "market" } to [fan.factors], or change a factor.')
