"""How a year's sailing plugs into the world."""

from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import simpy

from optim.program.results import Operations
from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.fuels import Burn
from sim.world.compliance import STANDARDS, book_standards
from sim.world.ledger import Ledger


@dataclass(frozen=True)
class Season:
    """One year to sail, from day `start` to day `end`. `plan` is its best aggregate operation."""

    terms: Terms
    fleet: Mapping[Cohort, int]
    entered: frozenset[str]
    plan: Operations
    start: float
    end: float
    is_last: bool


@dataclass(frozen=True)
class Sailed:
    """What a year burnt, in tonnes. `figures` become further columns of the yearly table.

    `burns` are by cohort or by ship, in a case with emission rules.
    """

    fuel: float
    co2: float
    figures: Mapping[str, float] = field(default_factory=dict)
    timed_out: bool = False
    burns: Sequence[Burn] = ()


class Operator(Protocol):
    """Sails the fleet for a whole replication, and books every operating dollar to the ledger."""

    def deliver(self, cohort: Cohort, count: int) -> None:
        """Ships join: the opening fleet on day 0, and later ones as a year begins."""

    def dispose(self, cohort: Cohort, count: int) -> None:
        """Sold or scrapped ships leave as a year begins, before its deliveries."""

    def sail(self, season: Season) -> Generator[simpy.Event, Any, Sailed]:
        """A process that ends by `season.end`."""


OperatorFactory = Callable[[simpy.Environment, Case, Ledger], Operator]


class AggregateOperator:
    """The year goes exactly as planned, with fractions of voyages and no single ships."""

    def __init__(self, env: simpy.Environment, case: Case, ledger: Ledger) -> None:
        self._env = env
        self._ledger = ledger

    def deliver(self, cohort: Cohort, count: int) -> None:
        """The season's counts by cohort are all that is needed."""

    def dispose(self, cohort: Cohort, count: int) -> None:
        """The season's counts by cohort are all that is needed."""

    def sail(self, season: Season) -> Generator[simpy.Event, Any, Sailed]:
        yield self._env.timeout(season.end - self._env.now)
        for account, amount in season.plan.accounts.items():
            if account != STANDARDS:
                self._ledger.book(account, amount)
        book_standards(self._ledger, season.terms, season.plan.burns)
        return Sailed(season.plan.fuel, season.plan.co2, burns=season.plan.burns)
