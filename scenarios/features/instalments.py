"""Paying for ships over several years, and the debts that the company begins with."""

from typing import Annotated

from pydantic import Field

from scenarios.core.records import Amount, CaseLike, Record, Share, unit
from scenarios.core.state import State
from scenarios.features.feature import MILLION, Action, Feature, StateKind


class InstalmentKeys(Record):
    instalments: Annotated[int, Field(ge=1, le=50)] = unit("years", "Equal payments for an order.", 1)
    purchase_instalments: Annotated[int, Field(ge=1, le=50)] = unit("years", "The same for a purchase.", 1)
    interest_rate: Share = unit("share a year", "Interest on instalments.", 0.0)


class DebtColumns(Record):
    instalment: Amount = unit("$ a ship and year", "Debt that falls due from next year on.", 0.0)
    instalments_left: Annotated[int, Field(ge=0, le=100)] = unit("years", "Payments still due.", 0)


def payment_shares(settings: InstalmentKeys, action: Action) -> tuple[float, ...]:
    """The shares of a price that change hands this year, next year, and so on."""
    count = getattr(settings, action.instalments) if action.instalments else 1
    return (1 / sum((1 + settings.interest_rate) ** -wait for wait in range(count)),) * count


def opening_debts(case: CaseLike) -> tuple[float, ...]:
    return tuple(
        sum(row.count * row.instalment for row in case.fleet if row.instalments_left > wait)
        for wait in range(max((row.instalments_left for row in case.fleet), default=0))
    )


def opening_dues(state: State) -> list[float]:
    """In millions, what falls due this year, less its cash so far, and in each later one."""
    return [due / MILLION for due in (-state.cash_flow, *state.debts)]


FEATURE = Feature(
    name="instalments",
    states=(
        StateKind(
            "due", lambda today, label: dict(enumerate(opening_dues(today.state))).get(label.detail, 0.0)
        ),
    ),
)
