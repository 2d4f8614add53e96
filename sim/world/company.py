"""What the company owns and owes. Each delivery, departure and contract is a process of its own."""

from collections import Counter
from collections.abc import Generator
from dataclasses import replace

import simpy

from scenarios.case.schema import Case, opening_contracts, opening_state
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Contract, Decision, Due, State, contract_of, debts_after
from scenarios.features.budget import unspent_after
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS, END_VALUES
from scenarios.features.fleet import is_last_year
from scenarios.features.instalments import payment_shares
from scenarios.markets.process import MarketState
from sim.world.clock import Moment, Phase
from sim.world.ledger import Ledger
from sim.world.operator import Operator

Process = Generator[simpy.Event, None, None]


class Company:
    """`owned` changes when a deal is struck and includes ships on order; `afloat` when ships come and go."""

    def __init__(self, env: simpy.Environment, case: Case, ledger: Ledger, operator: Operator) -> None:
        self._env, self._case, self._ledger, self._operator = env, case, ledger, operator
        opening = opening_state(case)
        self.owned = Counter(opening.fleet)
        self.afloat: Counter[Cohort] = Counter()
        self.entered = opening.entered
        self.carried: dict[str, float] = {}
        self._unspent_budget = self._invested = 0.0
        self._contracts: list[Contract] = []
        for cohort, count in sorted(opening.fleet.items()):
            ledger.ships("opening_fleet", cohort, count)
            if cohort.built <= opening.year:
                self._take_delivery(cohort, count)
            else:
                env.process(self._await_delivery(cohort.built, cohort, count))
        for contract in opening_contracts(case):
            self._sign(contract)

    @property
    def contracts(self) -> tuple[Contract, ...]:
        """Those that are running, or are yet to begin."""
        year = self._ledger.year
        running = (each for each in self._contracts if each.count and each.last_year >= year)
        return tuple(contract for contract in running if contract.dues or contract.lapses)

    def state(self, market: MarketState) -> State:
        """A copy, so that a policy cannot change the company."""
        contracts = self.contracts
        assert market.status is not None
        return State(
            year=self._ledger.year,
            status=market.status,
            fleet=dict(sorted((+self.owned).items())),
            debts=debts_after(contracts, self._ledger.year),
            entered=self.entered,
            cash_flow=self._ledger.cash_flow,
            balance=self._ledger.balance,
            carried=dict(self.carried),
            contracts=contracts,
            regime=market.regime,
            factors=dict(market.factors),
            unspent_budget=self._unspent_budget,
        )

    def carry_out(self, terms: Terms, decision: Decision) -> None:
        """Strike the deal at today's price."""
        if decision.action in ACTIONS:
            self._trade_ships(terms, decision)
            self._invested += terms.net_investment([decision])
        elif ended := CONTRACT_ACTIONS[decision.action].ends:
            self._end_contract(terms, decision, ended)
        else:
            self._begin_contract(terms, decision)

    def enter(self, trades: frozenset[str]) -> None:
        for trade in sorted(trades - self.entered):
            self._ledger.note("enter_trade", trade)
        self.entered |= trades

    def grow_older(self) -> None:
        """Open the next year. Age is the calendar year minus the build year."""
        closed = Terms(self._case, self._ledger.year, {})
        self._unspent_budget = unspent_after(closed, self._unspent_budget, self._invested)
        self._invested = 0.0
        self._ledger.year += 1
        for cohort, count in sorted((+self.owned).items()):
            if is_last_year(self._case, self._ledger.year, cohort):
                self._ledger.note("last_year", f"{count} {cohort.ship_class} of {cohort.built}.")

    def wind_up(self, terms: Terms) -> None:
        """Count the fleet at its sunset value, and each unpaid debt at its own date."""
        for cohort, count in sorted((+self.owned).items()):
            for name, worth in END_VALUES.items():
                self._ledger.appraise(name, count * worth(terms, cohort), cohort)
        unpaid = ((due, each) for each in self.contracts if not each.lapses for due in each.dues)
        for due, contract in sorted(unpaid, key=lambda pair: pair[0].year):
            self._ledger.pay(contract, due)

    def _trade_ships(self, terms: Terms, decision: Decision) -> None:
        """The ships come or go in a later year."""
        action, cohort, count = ACTIONS[decision.action], decision.cohort, decision.count
        price = terms.price(action.name, cohort, decision.to_class)
        moves = {cohort: action.change * count}
        if decision.to_class:
            moves = {cohort: -count, cohort._replace(ship_class=decision.to_class): count}
        for moved, ships in moves.items():
            self.owned[moved] += ships
            self._ledger.ships(action.name, moved, ships, f"${price:,.0f} a ship.")
        now, *later = (-action.sign * share * price for share in payment_shares(self._case.settings, action))
        self._ledger.book(action.account, count * now, cohort)
        if dues := [Due(year, "instalment", amount) for year, amount in enumerate(later, terms.year + 1)]:
            self._sign(contract_of(decision, dues, f"{action.past.capitalize()} in {terms.year}"))
        for moved, ships in moves.items():
            move = self._await_delivery if ships > 0 else self._await_departure
            self._env.process(move(action.first_year(terms.year, moved), moved, abs(ships)))

    def _begin_contract(self, terms: Terms, decision: Decision) -> None:
        dues, lapses = terms.dues(decision), CONTRACT_ACTIONS[decision.action].lapses
        name = f"Signed in {terms.year}, for {dues[0].year} to {dues[-1].year}"
        contract = replace(contract_of(decision, dues, name), lapses=lapses)
        self._ledger.signing(contract)
        self._sign(contract)

    def _end_contract(self, terms: Terms, decision: Decision, kind: str) -> None:
        """Its later dues lapse with it, so only this year's cash is booked."""
        for number, contract in enumerate(self._contracts):
            if (contract.kind, contract.row) == (kind, decision.row):
                self._contracts[number] = replace(contract, count=contract.count - decision.count)
                for due in (due for due in terms.dues(decision) if due.year == terms.year):
                    self._ledger.pay(replace(contract, count=decision.count), due)

    def _moment(self, year: int, phase: Phase) -> Moment:
        return Moment(self._env, year - self._case.settings.start_year, phase)

    def _sign(self, contract: Contract) -> None:
        number = len(self._contracts)
        self._contracts.append(contract)
        self._pay(number)
        self._env.process(self._honour(number))

    def _honour(self, number: int) -> Process:
        while dues := self._contracts[number].dues:
            yield self._moment(dues[0].year, Phase.INSTALMENT)
            self._pay(number)

    def _pay(self, number: int) -> None:
        contract, year = self._contracts[number], self._ledger.year
        for due in (due for due in contract.dues if due.year == year):
            self._ledger.pay(contract, due)
        self._contracts[number] = contract.after(year)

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
