"""Which method solves a problem, and what `auto` does when the first one falls short."""

from collections.abc import Callable
from dataclasses import replace

from optim.methods.cut_pool import CutPool
from optim.methods.decomposition.attempt import FINEST_GAP
from optim.methods.decomposition.search import Decomposition
from optim.methods.extensive import Extensive, entry_count, fits_in_memory
from optim.methods.method import Method, Outcome, Stopping
from optim.options import LINEARISATIONS, Effort, FloorKind, RiskLimits
from optim.program.formulation import Formulation, Goal
from optim.program.tally import Tally
from scenarios.core.errors import Fault, InputError

_STARTING_GAP = 0.001
_WORTH_A_SECOND_TRY = 400_000
"""Matrix entries. In a larger extensive form HiGHS seldom betters the decomposition within minutes."""
_WORTH_THE_TIME_GIVEN = 1_500_000
_WORTH_A_BETTER_FLOOR = 50_000
_WORTH_A_CHECK = 20_000
_PATIENCE = 100_000_000
"""Nodes × matrix entries that a second try may take without a time limit: a few minutes at most."""


def choose_method(
    formulation: Formulation, effort: Effort, pool: CutPool | None = None, *, in_simulation: bool = False
) -> Method:
    problem = formulation.problem
    if effort.method in LINEARISATIONS and (problem.objective == "profit" or problem.min_roce is not None):
        raise InputError(Fault("The Charnes–Cooper method maximises ROCE.", "Add --objective roce."))
    if problem.foresight or problem.min_roce is not None:
        if effort.method == "decomposition":
            message = "The decomposition cannot tie scenarios together by a least ROCE or by foresight."
            raise InputError(Fault(message, "Use --method auto."))
        return Extensive(formulation, "This question needs the extensive form, so use a smaller tree.")
    if effort.method in ("extensive", *LINEARISATIONS):
        return Extensive(formulation)
    is_plain = problem.objective == "profit" and not problem.limits.floors
    if effort.method == "decomposition" and not (in_simulation and is_plain):
        return Auto(formulation, settles_for_any_plan=True, strengthens=not in_simulation)
    if effort.method == "auto" and wants_exactness(effort):
        remedy = "An exact answer needs it, so allow a gap such as --gap 0.001."
        return Auto(formulation, Extensive(formulation, remedy))
    is_hurried = in_simulation and (effort.method != "auto" or not _may_be_misled(formulation))
    if is_hurried and is_plain:
        return Decomposition(formulation, pool)
    # A small extensive form closes a gap sooner than Lagrangian cuts do.
    strengthens = not in_simulation and entry_count(formulation) > _WORTH_A_CHECK
    return Auto(formulation, settles_for_any_plan=is_hurried, strengthens=strengthens)


def wants_exactness(effort: Effort) -> bool:
    """Whether the gap asked for is finer than cuts can prove."""
    return effort.gap < FINEST_GAP and not effort.abs_gap


def _may_be_misled(formulation: Formulation) -> bool:
    """Cuts let a trade be entered in part, which can sway a small company. A small tree can be checked."""
    problem = formulation.problem
    is_open = (trade.optional and trade.name not in problem.state.entered for trade in problem.case.trades)
    return problem.tree.scenarios > 1 and any(is_open) and entry_count(formulation) <= _WORTH_A_CHECK


class Auto:
    """The decomposition, and then the extensive form from its plan, if the gap is still open.

    Given an `exact` form, the decomposition only finds it a good plan to start from.
    """

    def __init__(
        self,
        formulation: Formulation,
        exact: Extensive | None = None,
        *,
        settles_for_any_plan: bool = False,
        strengthens: bool = False,
        cuts: Decomposition | None = None,
    ) -> None:
        self.formulation = formulation
        self.name = Decomposition.name
        self._settles_for_any_plan, self._is_exact = settles_for_any_plan, exact is not None
        self.cuts, self._second = cuts or Decomposition(formulation, strengthens=strengthens), exact

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stopping, known: Tally | None = None) -> Outcome:
        first = self.cuts.maximise(goal, limits, self._first_stop(stop), known)
        most = _WORTH_A_SECOND_TRY if stop.seconds_left() is None else _WORTH_THE_TIME_GIVEN
        return self._finish(
            first, stop, most, lambda form, rest: form.maximise(goal, limits, rest, first.tally)
        )

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stopping) -> Outcome:
        first = self.cuts.tighten(kind, limits, self._first_stop(stop))
        most = _WORTH_A_BETTER_FLOOR
        return self._finish(
            first, stop, most, lambda form, rest: form.tighten(kind, limits, rest, first.tally)
        )

    def _first_stop(self, stop: Stopping) -> Stopping:
        return replace(stop, gap=_STARTING_GAP, abs_gap=max(stop.abs_gap, 0.1)) if self._is_exact else stop

    def _finish(
        self,
        first: Outcome,
        stop: Stopping,
        most_entries: int,
        retry: Callable[[Extensive, Stopping], Outcome],
    ) -> Outcome:
        self.name = Decomposition.name
        if first.is_infeasible or stop.seconds_left() == 0 or stop.is_met(first.least, first.bound):
            return first
        if first.tally is None or self._is_exact:
            is_worth_it = fits_in_memory(self.formulation)
        else:
            is_small = entry_count(self.formulation) <= most_entries
            is_worth_it = is_small and not (self._settles_for_any_plan or first.tally.sample)
            if stop.seconds_left() is None:
                stop = replace(stop, nodes=_PATIENCE // max(entry_count(self.formulation), 1))
        if not is_worth_it:
            return first
        self._second = self._second or Extensive(self.formulation)
        self.name = Extensive.name
        lack = "did not reach the gap asked for" if first.tally else "found no plan of whole ships"
        note = f"The decomposition {lack}, so the extensive form went on from there."
        second = retry(self._second, stop)
        own = second.notes if second.value > first.value else ()
        return first.merged(replace(second, notes=own if self._is_exact else (note, *own)))
