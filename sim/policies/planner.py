"""Policies that solve the renewal model each year and carry out the root's decisions."""

from dataclasses import dataclass

from optim.methods.cut_pool import CutPool
from optim.options import Options, RiskLimits
from optim.planning.solve import decide
from optim.program.problem import Problem
from optim.program.results import Plan
from optim.user_code.rules import Rule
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


class Planner(Policy):
    """`opening` is year 0's choice, if made already. The gap is measured in calendar year `measured_year`."""

    def __init__(
        self,
        strategy: Strategy,
        *,
        pool: CutPool | None = None,
        opening: Choice | None = None,
        measured_year: int | None = None,
    ) -> None:
        self._strategy, self._pool, self._measured_year = strategy, pool, measured_year
        self._ready = opening

    def enter(self, state: State, terms: Terms) -> tuple[str, ...]:
        plan = self._plan(self._strategy.problem(state, terms, operate_root=True))
        # For profit without floors, how the year goes has no bearing on its deals: one solve serves both.
        strategy = self._strategy
        if strategy.rules or (
            strategy.options.objective == "profit" and not strategy.limits(terms.case).floors
        ):
            self._ready = self._choice(plan, state)
        return plan.enter

    def intend(self, state: State, terms: Terms) -> Choice:
        """A rule is written on a whole year, so the year's one solve comes before it is sailed."""
        if self._ready is None:
            self._ready = self._choice(
                self._plan(self._strategy.problem(state, terms, operate_root=True)), state
            )
        return self._ready

    def decide(self, state: State, terms: Terms) -> Choice:
        ready, self._ready = self._ready, None
        return ready or self._choice(self._plan(self._strategy.problem(state, terms)), state)

    def _plan(self, problem: Problem) -> Plan:
        measure = problem.state.year == self._measured_year
        return decide(problem, self._strategy.options.effort, pool=self._pool, measure=measure)

    def _choice(self, plan: Plan, state: State) -> Choice:
        sampled = state.year == self._measured_year
        decisions = plan.decisions + plan.repayments
        return Choice(decisions, plan.gap, sampled, plan.shortfall, plan.timed_out, carried=plan.carried)
