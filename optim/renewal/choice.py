"""Which method solves a problem, and what `auto` does when the first one falls short."""

from collections.abc import Callable
from dataclasses import replace

from optim.renewal.cut_pool import CutPool
from optim.renewal.decomposition.search import FINEST_GAP, Decomposition
from optim.renewal.extensive import Extensive, entry_count, fits_in_memory
from optim.renewal.formulation import Formulation, Goal
from optim.renewal.method import Method, Outcome, Stop
from optim.renewal.problem import Effort, FloorKind, RiskLimits
from optim.renewal.tally import Tally
from scenarios.errors import Fault, InputError

_WORTH_A_SECOND_TRY = 1_500_000
"""Matrix entries. In a larger extensive form HiGHS seldom betters the decomposition within an hour."""


def choose_method(
    formulation: Formulation, effort: Effort, pool: CutPool | None = None, *, in_simulation: bool = False
) -> Method:
    problem = formulation.problem
    if effort.method == "charnes-cooper" and (problem.objective == "profit" or problem.min_roce is not None):
        raise InputError(Fault("The Charnes–Cooper method maximises ROCE.", "Add --objective roce."))
    if problem.foresight or problem.min_roce is not None:
        if effort.method == "decomposition":
            message = "The decomposition cannot tie scenarios together by a least ROCE or by foresight."
            raise InputError(Fault(message, "Use --method auto."))
        return Extensive(formulation, "This question needs the extensive form, so use a smaller tree.")
    if effort.method in ("extensive", "charnes-cooper"):
        return Extensive(formulation)
    if effort.method == "decomposition":
        return Decomposition(formulation)
    if effort.gap < FINEST_GAP and not effort.abs_gap:
        return Extensive(formulation, "An exact answer needs it, so allow a gap such as --gap 0.001.")
    if in_simulation and problem.objective == "profit" and not problem.limits.floors:
        return Decomposition(formulation, pool)
    return Auto(formulation, settles_for_any_plan=in_simulation)


class Auto:
    """The decomposition, and from the first question that it leaves open, the extensive form."""

    def __init__(self, formulation: Formulation, settles_for_any_plan: bool) -> None:
        self.formulation = formulation
        self.name = Decomposition.name
        self._settles_for_any_plan = settles_for_any_plan
        self._first = Decomposition(formulation)
        self._second: Extensive | None = None

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stop, known: Tally | None = None) -> Outcome:
        outcome = self._first.maximise(goal, limits, stop, known)
        return self._finish(outcome, stop, lambda second: second.maximise(goal, limits, stop, outcome.tally))

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stop) -> Outcome:
        outcome = self._first.tighten(kind, limits, stop)
        return self._finish(outcome, stop, lambda second: second.tighten(kind, limits, stop))

    def _finish(self, outcome: Outcome, stop: Stop, retry: Callable[[Extensive], Outcome]) -> Outcome:
        self.name = Decomposition.name
        if outcome.is_infeasible or outcome.timed_out or stop.is_met(outcome.value, outcome.bound):
            return outcome
        if outcome.tally is None:
            is_worth_it = fits_in_memory(self.formulation)
        else:
            is_small = entry_count(self.formulation) <= _WORTH_A_SECOND_TRY
            is_worth_it = is_small and not self._settles_for_any_plan
        if not is_worth_it:
            return outcome
        self._second = self._second or Extensive(self.formulation)
        self.name = Extensive.name
        note = "The decomposition did not reach the gap asked for, so the extensive form went on from there."
        return outcome.merged(replace(retry(self._second), notes=(note,)))
