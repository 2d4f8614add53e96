"""The company at one moment, and what it can decide."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple


class Cohort(NamedTuple):
    """The ships of one class and build year."""

    ship_class: str
    built: int


@dataclass(frozen=True, repr=False)
class Decision:
    """Order, buy, sell or scrap some ships of one cohort. An order's `built` is its year of delivery.

    A contract on ships of any age has its length in `years`, and None for `built`. `row` is the place of an
    offer or a loan in its table, from 0. A policy may leave that out. A retrofit has its `to_class`.
    """

    action: str
    ship_class: str
    built: int | None
    count: int
    years: int | None = None
    row: int | None = field(default=None, compare=False)
    to_class: str | None = None

    @property
    def cohort(self) -> Cohort:
        return Cohort(self.ship_class, self.built or 0)

    def __repr__(self) -> str:
        given = (f"{k}={v!r}" for k, v in vars(self).items() if v is not None or k == "built")
        return f"Decision({', '.join(given)})"


class Due(NamedTuple):
    """Cash that is fixed for a calendar year, for one ship. Income is positive."""

    year: int
    account: str
    amount: float


@dataclass(frozen=True, kw_only=True)
class Contract:
    """A loan, a charter or another debt, on `count` ships. `dues` are what is still to change hands.

    It is in force from `first_year` to `last_year`. One that `lapses` counts for nothing after the horizon.
    """

    kind: str
    name: str
    dues: tuple[Due, ...]
    first_year: int
    last_year: int
    count: int = 1
    ship_class: str | None = None
    built: int | None = None
    row: int | None = None
    lapses: bool = False

    def after(self, year: int) -> "Contract":
        return replace(self, dues=tuple(due for due in self.dues if due.year > year))


def contract_of(decision: Decision, dues: Sequence[Due], name: str) -> Contract:
    """The contract that a decision begins."""
    return Contract(
        kind=decision.action,
        name=name,
        dues=tuple(dues),
        first_year=dues[0].year,
        last_year=dues[-1].year,
        count=decision.count,
        ship_class=decision.ship_class,
        built=decision.built,
        row=decision.row,
    )


def owed_by_year(contracts: Iterable[Contract], first_year: int) -> tuple[float, ...]:
    """What the contracts pay out in `first_year`, the year after, and so on."""
    owed: list[float] = []
    for contract in contracts:
        for year, _, amount in (due for due in contract.dues if due.year >= first_year):
            owed += [0.0] * (year - first_year + 1 - len(owed))
            owed[year - first_year] -= contract.count * amount
    return tuple(owed)


def hire_after(contracts: Iterable[Contract], year: int) -> tuple[float, ...]:
    return owed_by_year((contract for contract in contracts if contract.lapses), year + 1)


def debts_after(contracts: Iterable[Contract], year: int) -> tuple[float, ...]:
    return owed_by_year((contract for contract in contracts if not contract.lapses), year + 1)


@dataclass(frozen=True, kw_only=True)
class State:
    """All that a planner knows in calendar year `year`.

    `fleet` includes ships on order. `debts` fall due next year, the year after, and so on. `cash_flow` is
    what this year has had so far (the opening cash, in year 0), and `balance` includes it. `carried` has the
    states of users' rules as this year began; one that is not there is at its opening value.

    `contracts` are the loans, payments and charters that are running. `debts` include all but the hire.
    `regime` is the name of the one in force, and None stands for the case's first.
    `factors` has the levels of those of `[fan]`, if the market is drawn from them, and is empty otherwise.
    `unspent_budget` is what earlier years add to this year's budget, in a case with `carry_budget`.
    """

    year: int
    status: float
    fleet: Mapping[Cohort, int]
    debts: tuple[float, ...] = ()
    entered: frozenset[str] = frozenset()
    cash_flow: float = 0.0
    balance: float = 0.0
    carried: Mapping[str, float] = field(default_factory=dict)
    contracts: tuple[Contract, ...] = ()
    regime: str | None = None
    factors: Mapping[str, float] = field(default_factory=dict)
    unspent_budget: float = 0.0
