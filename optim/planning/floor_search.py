"""The most profit at many floors of one kind, on one model that keeps its cuts and plans between them."""

import time
from collections.abc import Sequence
from dataclasses import replace

from optim.methods.method import Stopping
from optim.options import NO_FLOOR, Effort, FloorKind
from optim.planning.choice import choose_method
from optim.planning.floors import in_whole_dollars, tighten
from optim.planning.presenting import add_tables, present
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem
from optim.program.results import Plan
from optim.program.tally import Tally


class FloorSearch:
    """The problem's own floors hold throughout, one of this kind too."""

    def __init__(self, problem: Problem, kind: FloorKind, effort: Effort) -> None:
        self._kind, self._effort = kind, effort
        self._held = problem.limits.floors.get(kind, NO_FLOOR)
        self._limits = problem.limits.with_floor(kind, self._held)
        self._method = choose_method(Formulation(replace(problem, limits=self._limits)), effort)
        self._found: list[Tally] = []

    def loosest(self) -> Plan:
        return self._solve(self._held)

    def tightest(self) -> float | None:
        """The highest floor that a plan was found to meet. None if no plan was found."""
        outcome = tighten(self._method, self._kind, self._limits, Stopping.of(self._effort))
        if outcome.tally is None:
            return None
        self._found.append(outcome.tally)
        return in_whole_dollars(outcome.value)

    def plans(self, floors: Sequence[float]) -> list[Plan]:
        """The tightest floor goes first, because its plan meets all the others."""
        plans = {floor: self._solve(floor) for floor in sorted(set(floors), reverse=True)}
        return [plans[floor] for floor in floors]

    def _solve(self, floor: float) -> Plan:
        started, limits = time.monotonic(), self._limits.with_floor(self._kind, max(floor, self._held))
        feasible = (tally for tally in self._found if not tally.shortfalls(limits))
        known = max(feasible, key=lambda tally: tally.value(Goal()), default=None)
        outcome = self._method.maximise(Goal(), limits, Stopping.of(self._effort), known)
        if outcome.tally:
            self._found.append(outcome.tally)
        return add_tables(present(self._method, self._effort, outcome, started), outcome)
