"""The best that can be done on a market path by knowing it: a yardstick, as no company could."""

import time
from collections.abc import Sequence

from optim.errors import InfeasibleError
from optim.options import Effort
from optim.planning.solve import solve
from optim.program.problem import Problem
from optim.user_code.rules import Rule
from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import Terms, economy_of
from scenarios.core.state import State
from scenarios.markets.process import MarketState
from scenarios.markets.tree import market_path
from sim.world.policy import Choice, Policy


class Hindsight(Policy):
    """Plans years 1 … T once, and lives out that plan. No policy can earn more than `plan.bound`."""

    def __init__(
        self, case: Case, path: Sequence[MarketState], effort: Effort, rules: tuple[Rule, ...] = ()
    ) -> None:
        started, state = time.perf_counter(), opening_state(case)
        tree = market_path("hindsight", [economy_of(case).today, *path])
        # A simulated policy may order ships that arrive after the last year, so the bound must allow it too.
        self.plan = solve(Problem(case, tree, state, late_orders=True, rules=rules), effort)
        if self.plan.objective is None:
            raise InfeasibleError(self.plan.reason, proven=self.plan.status == "infeasible")
        self._seconds_a_year = (time.perf_counter() - started) / len(path)

    def enter(self, state: State, terms: Terms) -> tuple[str, ...]:
        return self.plan.schedule[state.year].enter

    def decide(self, state: State, terms: Terms) -> Choice:
        plan = self.plan
        timed_out = plan.timed_out and state.year == terms.case.settings.start_year
        step = plan.schedule[state.year]
        return Choice(
            step.decisions, plan.gap, timed_out=timed_out, seconds=self._seconds_a_year, carried=step.carried
        )

    intend = decide
