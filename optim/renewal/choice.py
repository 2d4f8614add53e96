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

_STARTING_GAP = 0.001
_WORTH_A_SECOND_TRY = 1_500_000
"""Matrix entries. In a larger extensive form HiGHS seldom betters the decomposition within an hour."""
_WORTH_A_BETTER_FLOOR = 50_000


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
        remedy = "An exact answer needs it, so allow a gap such as --gap 0.001."
        return Auto(formulation, Extensive(formulation, remedy))
    if in_simulation and problem.objective == "profit" and not problem.limits.floors:
        return Decomposition(formulation, pool)
    return Auto(formulation, settles_for_any_plan=in_simulation)


class Auto:
    """The decomposition, and then the extensive form from its plan, if the gap is still open.

    Given an `exact` form, the decomposition only finds it a good plan to start from.
    """

    def __init__(
        self, formulation: Formulation, exact: Extensive | None = None, *, settles_for_any_plan: bool = False
    ) -> None:
        self.formulation = formulation
        self.name = Decomposition.name
        self._settles_for_any_plan, self._is_exact = settles_for_any_plan, exact is not None
        self._first, self._second = Decomposition(formulation), exact

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stop, known: Tally | None = None) -> Outcome:
        first = self._first.maximise(goal, limits, self._first_stop(stop), known)
        return self._finish(
            first, stop, _WORTH_A_SECOND_TRY, lambda second: second.maximise(goal, limits, stop, first.tally)
        )

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stop) -> Outcome:
        first = self._first.tighten(kind, limits, self._first_stop(stop))
        return self._finish(
            first, stop, _WORTH_A_BETTER_FLOOR, lambda second: second.tighten(kind, limits, stop, first.tally)
        )

    def _first_stop(self, stop: Stop) -> Stop:
        return replace(stop, gap=_STARTING_GAP, abs_gap=max(stop.abs_gap, 0.1)) if self._is_exact else stop

    def _finish(
        self, first: Outcome, stop: Stop, most_entries: int, retry: Callable[[Extensive], Outcome]
    ) -> Outcome:
        self.name = Decomposition.name
        if first.is_infeasible or stop.seconds_left() == 0 or stop.is_met(first.value, first.bound):
            return first
        if first.tally is None or self._is_exact:
            is_worth_it = fits_in_memory(self.formulation)
        else:
            is_small = entry_count(self.formulation) <= most_entries
            is_worth_it = is_small and not self._settles_for_any_plan
        if not is_worth_it:
            return first
        self._second = self._second or Extensive(self.formulation)
        self.name = Extensive.name
        note = "The decomposition did not reach the gap asked for, so the extensive form went on from there."
        return first.merged(replace(retry(self._second), notes=() if self._is_exact else (note,)))
