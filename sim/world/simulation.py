"""One policy on one market path: plan, act, move on a year, learn the market, sail."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import simpy

from optim.planning.operations import operate
from optim.planning.ruled_year import RuledYear
from optim.processes.search_clock import search_time
from optim.program.results import Operations
from optim.user_code.rules import Rule
from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Decision
from scenarios.markets.process import MarketState
from sim.world.clock import Moment, Phase, first_day, last_day
from sim.world.company import Company, Process
from sim.world.draws import opening_market
from sim.world.history import ClosedYear, History
from sim.world.ledger import Ledger
from sim.world.operator import AggregateOperator, OperatorFactory, Sailed, Season
from sim.world.policy import Choice, Policy, PolicyError
from sim.world.referee import checked_decisions, checked_entries


def simulate_path(
    case: Case,
    policy: Policy,
    path: Sequence[MarketState],
    *,
    operator: OperatorFactory = AggregateOperator,
    assumed: Case | None = None,
    rules: tuple[Rule, ...] = (),
    on_close: Callable[[ClosedYear], None] = lambda year: None,
) -> History:
    """Live through the markets of years 1 … T, under the user's `rules`.

    `case` is how things are, and `assumed` how the planner thinks they are, if that differs.
    `on_close` is given each year as it closes, so that a run which fails still has its earlier years.
    """
    today = opening_market(case, has_factors=any(market.factors for market in path))
    return _World(case, assumed or case, policy, operator, today, len(path), rules).run(path, on_close)


class _World:
    """Only the market's own process holds the path, so nothing that a policy is given leads to it."""

    def __init__(
        self,
        case: Case,
        assumed: Case,
        policy: Policy,
        operator: OperatorFactory,
        today: MarketState,
        years: int,
        rules: tuple[Rule, ...],
    ) -> None:
        self._case, self._assumed, self._policy, self._last = case, assumed, policy, years
        self._env = simpy.Environment()
        self._ledger = Ledger(self._env, case.settings)
        self._operator = operator(self._env, case, self._ledger)
        self._company = Company(self._env, case, self._ledger, self._operator)
        self._years: list[ClosedYear] = []
        self._closed_entries = 0
        self._now = today
        self._reveal(self._now)
        self._rules, self._ruled, self._charges = rules, self._under(rules, sails=False), dict[str, float]()

        self._plan: Operations | None = None
        self._sailed: Sailed | None = None
        self._choice: Choice | None = None
        self._decisions: list[Decision] = []
        self._entry_seconds = 0.0

    def run(self, path: Sequence[MarketState], on_close: Callable[[ClosedYear], None]) -> History:
        for process in (self._calendar(), self._market(path), self._operations(), self._board()):
            self._env.process(process)
        self._env.run(until=self._env.process(self._accounts(on_close)))
        return History(self._ledger.value, self._years, self._ledger.entries)

    def _calendar(self) -> Process:
        for year in range(1, self._last + 1):
            yield Moment(self._env, year, Phase.NEW_YEAR)
            self._company.grow_older()

    def _market(self, path: Sequence[MarketState]) -> Process:
        for year, market in enumerate(path, 1):
            yield Moment(self._env, year, Phase.MARKET)
            self._reveal(market)

    def _operations(self) -> Process:
        for year in range(1, self._last + 1):
            yield Moment(self._env, year, Phase.SAILING)
            fleet, entered = dict(sorted((+self._company.afloat).items())), self._company.entered
            self._plan = self._plan_sailing(fleet)
            days = first_day(year), last_day(year)
            season = Season(self._terms, fleet, entered, self._plan, *days, is_last=year == self._last)
            sailing = self._env.process(self._operator.sail(season))
            yield Moment(self._env, year, Phase.ACCOUNTS)
            if sailing.is_alive:
                raise RuntimeError(f"The fleet was still sailing {self._terms.year} when that year closed.")
            self._sailed = sailing.value

    def _board(self) -> Process:
        for year in range(self._last):
            yield Moment(self._env, year, Phase.DECISION)
            self._decide()
            yield Moment(self._env, year + 1, Phase.ENTRY)
            self._enter_trades()

    def _accounts(self, on_close: Callable[[ClosedYear], None]) -> Process:
        for year in range(self._last + 1):
            yield Moment(self._env, year, Phase.CLOSE)
            if self._ruled:
                self._settle_rules(self._ruled)
            if year == self._last:
                self._company.wind_up(self._terms)
            self._close_year()
            on_close(self._years[-1])

    def _reveal(self, market: MarketState) -> None:
        self._now = market._replace(status=self._now.status) if market.status is None else market
        self._terms = Terms(self._case, self._ledger.year, market.multipliers)
        self._ledger.note(
            "market", f"Status {self._now.status:.3f}{f', {market.regime}' if market.regime else ''}."
        )

    @property
    def _is_last_year(self) -> bool:
        return self._terms.year == self._case.settings.start_year + self._last

    def _under(self, rules: tuple[Rule, ...], *, sails: bool) -> RuledYear | None:
        if not rules:
            return None
        return RuledYear(
            self._terms, self._company.state(self._now), rules, sails=sails, decides=not self._is_last_year
        )

    def _plan_sailing(self, fleet: Mapping[Cohort, int]) -> Operations:
        """Under rules, a year's sailing bears on its deals and on later years, so the policy has a say."""
        self._ruled = self._under(self._rules, sails=True)
        if self._ruled is None:
            return operate(self._terms, fleet, self._company.entered, self._company.contracts)
        started, state = search_time(), self._company.state(self._now)
        intent = None if self._is_last_year else self._policy.intend(state, self._known_terms())
        self._entry_seconds += search_time() - started
        return self._ruled.sail(intent.decisions, intent.carried) if intent else self._ruled.sail(None, {})

    def _settle_rules(self, ruled: RuledYear) -> None:
        settled = ruled.settle(self._decisions, self._choice.carried if self._choice else {})
        if isinstance(settled, str):
            raise PolicyError(f"In {self._terms.year} the policy's decisions break {settled}.")
        self._charges, self._company.carried = settled
        for name, amount in self._charges.items():
            self._ledger.book(name, amount)

    def _known_terms(self) -> Terms:
        """The planner sees today's true prices, whatever it assumes about how they move."""
        return Terms(self._assumed, self._terms.year, dict(self._terms.multipliers))

    def _enter_trades(self) -> None:
        if any(trade.optional and trade.name not in self._company.entered for trade in self._case.trades):
            started = search_time()
            trades = self._policy.enter(self._company.state(self._now), self._known_terms())
            self._company.enter(checked_entries(self._terms, trades or ()))
            self._entry_seconds = search_time() - started

    def _decide(self) -> None:
        started = search_time()
        answer = self._policy.decide(self._company.state(self._now), self._known_terms())
        choice = answer if isinstance(answer, Choice) else Choice(tuple(answer or ()))
        if choice.seconds is None:
            choice = replace(choice, seconds=search_time() - started + self._entry_seconds)
        if choice.shortfall:
            miss = f"${choice.shortfall:,.0f}"
            self._ledger.note("risk_limit_missed", f"No plan keeps the limit; the least violation is {miss}.")
        if choice.timed_out:
            self._ledger.note("time_limit", "The time limit ended the solve, so a rerun may differ.")
        self._choice = choice
        self._decisions = checked_decisions(self._terms, self._company.state(self._now), choice.decisions)
        for decision in self._decisions:
            self._company.carry_out(self._terms, decision)

    def _close_year(self) -> None:
        entries = self._ledger.entries[self._closed_entries :]
        state, afloat = self._company.state(self._now), +self._company.afloat
        self._years.append(
            ClosedYear(
                self._terms,
                state,
                afloat,
                self._decisions,
                entries,
                self._choice,
                self._plan,
                self._sailed,
                self._charges,
            )
        )
        self._closed_entries += len(entries)
        self._choice, self._decisions, self._entry_seconds = None, [], 0.0
