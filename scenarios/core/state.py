"""The company at one moment, and what it can decide."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Cohort(NamedTuple):
    """The ships of one class and build year."""

    ship_class: str
    built: int


@dataclass(frozen=True)
class Decision:
    """Order, buy, sell or scrap some ships of one cohort. An order's `built` is its year of delivery."""

    action: str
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
    what this year has had so far (the opening cash, in year 0), and `balance` includes it. `carried` has the
    states of users' rules as this year began; one that is not there is at its opening value.
    """

    year: int
    status: float
    fleet: Mapping[Cohort, int]
    debts: tuple[float, ...] = ()
    entered: frozenset[str] = frozenset()
    cash_flow: float = 0.0
    balance: float = 0.0
    carried: Mapping[str, float] = field(default_factory=dict)
