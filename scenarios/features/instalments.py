"""Paying for ships over several years, and all else that falls due later."""

from itertools import zip_longest
from typing import Annotated

from pydantic import Field

from scenarios.core.records import Record, Share, unit
from scenarios.core.state import State, hire_after
from scenarios.features.feature import MILLION, Action, Feature, StateKind


class InstalmentKeys(Record):
    instalments: Annotated[int, Field(ge=1, le=50)] = unit("years", "Equal payments for an order.", 1)
    purchase_instalments: Annotated[int, Field(ge=1, le=50)] = unit("years", "The same for a purchase.", 1)
    interest_rate: Share = unit("share a year", "Interest on instalments.", 0.0)


def payment_shares(settings: InstalmentKeys, action: Action) -> tuple[float, ...]:
    """The shares of a price that change hands this year, next year, and so on."""
    count = getattr(settings, action.instalments) if action.instalments else 1
    return (1 / sum((1 + settings.interest_rate) ** -wait for wait in range(count)),) * count


def opening_dues(state: State) -> list[float]:
    """In millions, what falls due this year, less its cash so far, and in each later one, net of hire."""
    hire = hire_after(state.contracts, state.year)
    later = (debt + net for debt, net in zip_longest(state.debts, hire, fillvalue=0.0))
    return [due / MILLION for due in (-state.cash_flow, *later)]


FEATURE = Feature(
    name="instalments",
    states=(
        StateKind(
            "due", lambda today, label: dict(enumerate(opening_dues(today.state))).get(label.detail, 0.0)
        ),
    ),
)
