"""What the company owns and owes. Each delivery, departure and instalment is a process of its own."""

from collections import Counter
from collections.abc import Generator
from typing import NamedTuple

import simpy

from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Decision, State
from scenarios.features.catalogue import ACTIONS, END_VALUES
from scenarios.features.fleet import is_last_year
from scenarios.features.instalments import payment_shares
from sim.world.clock import Moment, Phase
from sim.world.ledger import Ledger
from sim.world.operator import Operator

Process = Generator[simpy.Event, None, None]


class Instalment(NamedTuple):
    """`cohort` is None for debt that the company began with."""

    year: int
    amount: float
    cohort: Cohort | None


class Company:
    """`owned` changes when a deal is struck and includes ships on order; `afloat` when ships come and go."""

    def __init__(self, env: simpy.Environment, case: Case, ledger: Ledger, operator: Operator) -> None:
        self._env, self._case, self._ledger, self._operator = env, case, ledger, operator
        opening = opening_state(case)
        self.owned = Counter(opening.fleet)
        self.afloat: Counter[Cohort] = Counter()
        self.entered = opening.entered
        self.carried: dict[str, float] = {}
        self._unpaid: list[Instalment] = []
        for cohort, count in sorted(opening.fleet.items()):
            ledger.ships("opening_fleet", cohort, count)
            if cohort.built <= opening.year:
                self._take_delivery(cohort, count)
            else:
                env.process(self._await_delivery(cohort.built, cohort, count))
        for year, amount in enumerate(opening.debts, opening.year + 1):
            self._owe(Instalment(year, amount, None))

    @property
    def debts(self) -> tuple[float, ...]:
        """What falls due next year, the year after, and so on."""
        last = max((instalment.year for instalment in self._unpaid), default=0)
        years = range(self._ledger.year + 1, last + 1)
        return tuple(sum(due.amount for due in self._unpaid if due.year == year) for year in years)

    def state(self, status: float) -> State:
        """A copy, so that a policy cannot change the company."""
        return State(
            year=self._ledger.year,
            status=status,
            fleet=dict(sorted((+self.owned).items())),
            debts=self.debts,
            entered=self.entered,
            cash_flow=self._ledger.cash_flow,
            balance=self._ledger.balance,
            carried=dict(self.carried),
        )

    def carry_out(self, terms: Terms, decision: Decision) -> None:
        """Strike the deal at today's price. The ships come or go in a later year."""
        action, cohort, count = ACTIONS[decision.action], decision.cohort, decision.count
        price = terms.price(action.name, cohort)
        self.owned[cohort] += action.change * count
        self._ledger.ships(action.name, cohort, action.change * count, f"${price:,.0f} a ship.")
        now, *later = (share * count * price for share in payment_shares(self._case.settings, action))
        self._ledger.book(action.account, -action.change * now, cohort)
        for year, amount in enumerate(later, terms.year + 1):
            self._owe(Instalment(year, action.change * amount, cohort))
        move = self._await_delivery if action.change > 0 else self._await_departure
        self._env.process(move(action.first_year(terms.year, cohort), cohort, count))

    def enter(self, trades: frozenset[str]) -> None:
        for trade in sorted(trades - self.entered):
            self._ledger.note("enter_trade", trade)
        self.entered |= trades

    def grow_older(self) -> None:
        """Open the next year. Age is the calendar year minus the build year."""
        self._ledger.year += 1
        for cohort, count in sorted((+self.owned).items()):
            if is_last_year(self._case, self._ledger.year, cohort):
                self._ledger.note("last_year", f"{count} {cohort.ship_class} of {cohort.built}.")

    def wind_up(self, terms: Terms) -> None:
        """Count the fleet at its sunset value, and each unpaid instalment at its own date."""
        for cohort, count in sorted((+self.owned).items()):
            for name, worth in END_VALUES.items():
                self._ledger.appraise(name, count * worth(terms, cohort), cohort)
        for due in sorted(self._unpaid, key=lambda due: due.year):
            self._ledger.book_later(due.year, "instalment", -due.amount, due.cohort)

    def _moment(self, year: int, phase: Phase) -> Moment:
        return Moment(self._env, year - self._case.settings.start_year, phase)

    def _owe(self, instalment: Instalment) -> None:
        self._unpaid.append(instalment)
        self._env.process(self._pay(instalment))

    def _pay(self, instalment: Instalment) -> Process:
        yield self._moment(instalment.year, Phase.INSTALMENT)
        self._unpaid.remove(instalment)
        self._ledger.book("instalment", -instalment.amount, instalment.cohort)

    def _await_delivery(self, year: int, cohort: Cohort, count: int) -> Process:
        yield self._moment(year, Phase.DELIVERY)
        self._take_delivery(cohort, count)

    def _take_delivery(self, cohort: Cohort, count: int) -> None:
        self.afloat[cohort] += count
        self._ledger.ships("delivery", cohort, count)
        self._operator.deliver(cohort, count)

    def _await_departure(self, year: int, cohort: Cohort, count: int) -> Process:
        yield self._moment(year, Phase.DEPARTURE)
        self.afloat[cohort] -= count
        self._ledger.ships("departure", cohort, -count)
        self._operator.dispose(cohort, count)
