"""The company at one moment, and what it can decide."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from scenarios.case.schema import Case

Action = Literal["order", "buy", "sell", "scrap"]
ACTIONS: tuple[Action, ...] = ("order", "buy", "sell", "scrap")


class Cohort(NamedTuple):
    """The ships of one class and build year."""

    ship_class: str
    built: int


@dataclass(frozen=True)
class Decision:
    """Order, buy, sell or scrap some ships of one cohort. An order's `built` is its year of delivery."""

    action: Action
    ship_class: str
    built: int
    count: int

    @property
    def cohort(self) -> Cohort:
        return Cohort(self.ship_class, self.built)


@dataclass(frozen=True, kw_only=True)
class State:
    """All that a planner knows in calendar year `year`.

    `fleet` includes ships on order. `debts` fall due next year, the year after, and so on. `cash_flow` is
    what this year has had so far (the opening cash, in year 0), and `balance` includes it.
    """

    year: int
    status: float
    fleet: Mapping[Cohort, int]
    debts: tuple[float, ...] = ()
    entered: frozenset[str] = frozenset()
    cash_flow: float = 0.0
    balance: float = 0.0


def opening_state(case: Case) -> State:
    """The company in year 0."""
    fleet: Counter[Cohort] = Counter()
    for row in case.fleet:
        fleet[Cohort(row.ship_class, row.built)] += row.count
    debts = tuple(
        sum(row.count * row.instalment for row in case.fleet if row.instalments_left > wait)
        for wait in range(max((row.instalments_left for row in case.fleet), default=0))
    )
    settings = case.settings
    return State(
        year=settings.start_year,
        status=settings.market.status,
        fleet=dict(+fleet),
        debts=debts,
        cash_flow=settings.opening_cash,
        balance=settings.opening_cash,
    )
