"""Policies that solve the renewal model each year and carry out the root's decisions."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from optim.methods.cut_pool import CutPool
from optim.options import Options, RiskLimits
from optim.planning.solve import decide
from optim.program.problem import Problem
from optim.user_code.rules import Rule
from optim.whole_life.deciding import Decider
from optim.whole_life.training import Lessons
from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.state import State
from sim.policies.outlooks import Outlook
from sim.world.policy import Choice, Policy


@dataclass(frozen=True)
class Strategy:
    """What a planner looks at, what it aims for, and how hard it works."""

    outlook: Outlook
    options: Options
    rules: tuple[Rule, ...] = ()

    def limits(self, case: Case) -> RiskLimits:
        return self.options.limits.with_least_balance(case.settings.min_balance)

    def problem(self, state: State, terms: Terms, *, operate_root: bool = False) -> Problem:
        # A tree from a file, or a wrong belief about the market, would misprice today's deals.
        tree = self.outlook.tree(terms.case, state).with_root(terms.multipliers)
        late = self.outlook.ends_with_simulation
        question = self.options.objective, self.limits(terms.case)
        return Problem(
            terms.case, tree, state, *question, operate_root=operate_root, late_orders=late, rules=self.rules
        )


Solved = tuple[Choice, tuple[str, ...]]
"""A year's deals, and the trades that it enters."""


class LookingAhead(Policy):
    """Solves a model each year."""

    def __init__(self) -> None:
        self._ready: Choice | None = None

    def enter(self, state: State, terms: Terms) -> tuple[str, ...]:
        choice, trades = self._solve(state, terms, sails=True)
        if self._solves_once(terms.case):
            self._ready = choice
        return trades

    def intend(self, state: State, terms: Terms) -> Choice:
        """A rule is written on a whole year, so the year's one solve comes before it is sailed."""
        self._ready = self._ready or self._solve(state, terms, sails=True)[0]
        return self._ready

    def decide(self, state: State, terms: Terms) -> Choice:
        ready, self._ready = self._ready, None
        return ready or self._solve(state, terms, sails=False)[0]

    @abstractmethod
    def _solve(self, state: State, terms: Terms, *, sails: bool) -> Solved:
        """This year's deals, and the trades to enter if it is yet to be sailed."""

    @abstractmethod
    def _solves_once(self, case: Case) -> bool:
        """For profit without floors, how the year goes has no bearing on its deals: one solve serves both."""


class Planner(LookingAhead):
    """The calendar years in `solved` are decided already. The gap is measured in `measured_year`."""

    def __init__(
        self,
        strategy: Strategy,
        *,
        pool: CutPool | None = None,
        solved: Mapping[int, Solved] | None = None,
        measured_year: int | None = None,
    ) -> None:
        super().__init__()
        self._solved = solved or {}
        self._strategy, self._pool, self._measured_year = strategy, pool, measured_year

    def _solve(self, state: State, terms: Terms, *, sails: bool) -> Solved:
        sampled = state.year == self._measured_year
        if state.year in self._solved and not sampled:
            return self._solved[state.year]
        problem = self._strategy.problem(state, terms, operate_root=sails)
        plan = decide(problem, self._strategy.options.effort, pool=self._pool, measure=sampled)
        decisions = plan.decisions + plan.repayments
        if state.year in self._solved and (plan.timed_out or self._solved[state.year][0].timed_out):
            self._solved = {}  # This solve may differ from the one that the later years went on from.
        return Choice(
            decisions, plan.gap, sampled, plan.shortfall, plan.timed_out, carried=plan.carried
        ), plan.enter

    def _solves_once(self, case: Case) -> bool:
        strategy = self._strategy
        return bool(strategy.rules) or (
            strategy.options.objective == "profit" and not strategy.limits(case).floors
        )


class Trained(LookingAhead):
    """Solves one year, with the cuts of the whole horizon after it."""

    def __init__(self, lessons: Lessons) -> None:
        super().__init__()
        self._course, self._decider = lessons.course, Decider(lessons)

    def _solve(self, state: State, terms: Terms, *, sails: bool) -> Solved:
        step, shortfall = self._decider.step(state, terms, sails=sails)
        return Choice(step.decisions, shortfall=shortfall, carried=step.carried), step.enter

    def _solves_once(self, case: Case) -> bool:
        return bool(self._course.rules) or not self._course.limits.floors
