"""Floors on the cash flow, its CVaR and the balance. A floor is a state, so a cut holds for any floor."""

from scenarios.core.records import Record, unit
from scenarios.core.state import State
from scenarios.features.feature import MILLION, Feature, Label, Opening, StateKind


class CashKeys(Record):
    opening_cash: float = unit("$", "Added to year 0's cash flow for the risk limits.", 0.0)
    min_balance: float | None = unit("$", "Least cash balance: the default for reserve_floor.", None)


def opening_balance(state: State) -> float:
    """In millions, the balance before this year's cash flow."""
    return (state.balance - state.cash_flow) / MILLION


def _floor(today: Opening, label: Label) -> float:
    return today.floors[label.kind] / MILLION


FEATURE = Feature(
    name="cash_floors",
    states=(
        StateKind("balance", lambda today, _: opening_balance(today.state)),
        StateKind("cash_floor", _floor, eases=-1.0),
        StateKind("reserve_floor", _floor, eases=-1.0),
        StateKind("threshold", lambda today, _: None),
        StateKind("allowance", lambda today, _: None, eases=1.0),
    ),
)
