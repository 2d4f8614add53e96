"""When the cash for a year's deals changes hands."""

from functools import lru_cache
from typing import NamedTuple

from scenarios.case.schema import Case
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS
from scenarios.features.instalments import payment_shares


class Deferral(NamedTuple):
    """The `shares` of a year's `figure` that are paid after 0, 1, … years, for one action."""

    action: str
    figure: str
    shares: tuple[float, ...]
    lapses: bool = False

    def within(self, years_left: int) -> tuple[float, ...]:
        """Those that count, where the horizon is so many years away."""
        return self.shares[: years_left + 1] if self.lapses else self.shares


@lru_cache(maxsize=16)
def deferrals(case: Case) -> tuple[Deferral, ...]:
    ships = (Deferral(name, each.cost, payment_shares(case.settings, each)) for name, each in ACTIONS.items())
    contracts = (
        Deferral(name, figure, (0.0,) * wait + (1.0,), action.lapses)
        for name, action in CONTRACT_ACTIONS.items()
        for wait, figure in enumerate(action.figures(case))
    )
    return (*ships, *contracts)
