"""The decomposition as a method: it keeps the cuts from search to search, and ends each in good order."""

import logging
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from optim.methods.cut_pool import CutPool
from optim.methods.decomposition.attempt import Attempt, GapMetError
from optim.methods.decomposition.deciding import settle_today
from optim.methods.decomposition.improving import improve
from optim.methods.decomposition.pieces import Pieces
from optim.methods.decomposition.root import Root, in_millions
from optim.methods.decomposition.tightening import FLOOR_GAIN, raise_floor
from optim.methods.decomposition.training import Trainer
from optim.methods.decomposition.walk import FixedWalk, TooManyStatesError
from optim.methods.method import GRACE, Outcome, Stopping
from optim.options import FloorKind, RiskLimits
from optim.processes.search_clock import search_time
from optim.program.formulation import Formulation, Goal
from optim.program.results import Step
from optim.program.tally import Tally
from optim.solver.highs import Floats
from scenarios.core.errors import Fault, InputError
from scenarios.features.feature import Label

_ESTIMATING_SHARE = 0.25
_WALKED_ANYWAY = 1_000
"""Scenarios of a long lattice."""
_FEW_SHIPS = 25
_log = logging.getLogger(__name__)


class Decomposition:
    name = "decomposition"

    def __init__(
        self, formulation: Formulation, pool: CutPool | None = None, *, strengthens: bool = False
    ) -> None:
        """If it `strengthens`, a small company whose gap stays open gets Lagrangian cuts too."""
        self.formulation, self._pool = formulation, pool
        problem = formulation.problem
        self._strengthens = strengthens and sum(problem.state.fleet.values()) <= _FEW_SHIPS
        self._samples = problem.tree.is_long and problem.tree.scenarios > _WALKED_ANYWAY
        if self._samples and problem.limits.cvar_floor is not None:
            message = "A CVaR floor cannot be shared out over the scenarios of a long lattice."
            raise InputError(Fault(message, "Use a cash floor or a reserve floor, or a tree such as 10,10."))
        self._untried: Floats | None = None
        self._root: Root
        self._start_afresh()
        if pool is not None:
            for family in self._pieces.split.families:
                family.lent = pool.lend(formulation, family.children)

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stopping, known: Tally | None = None) -> Outcome:
        before = self._pieces.goal
        if goal.capital_price < before.capital_price or goal.counts_newbuilds != before.counts_newbuilds:
            self._start_afresh()
        self._pieces.aim(goal, self._pieces.floor_price)
        start = Outcome.of(known, goal) if known else None
        outcome = self._run(
            lambda attempt: improve(attempt, limits, strengthens=self._strengthens), stop, start
        )
        needs_a_plan = stop.seconds_left() == 0 and outcome.tally is None and not outcome.is_infeasible
        return self._fall_back(outcome, limits) if needs_a_plan else outcome

    def decide(self, stop: Stopping, measure: bool) -> Outcome:
        """Today's step as soon as it has settled. It is valued only if `measure`, which never alters it."""
        return self._run(lambda attempt: settle_today(attempt, self._pool, measure), stop)

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stopping) -> Outcome:
        column = self._root.piece.stack.floor_columns[kind]
        self._root.piece.reward(column, FLOOR_GAIN)
        outcome = self._run(lambda attempt: raise_floor(attempt, kind, limits), stop)
        self._root.piece.reward(column, 0.0)
        return outcome

    def restart(self, formulation: Formulation) -> None:
        """Keep the cuts, for a problem that differs only today."""
        self.formulation, self._strengthens, self._trainer.strength = formulation, False, 0.0
        before = self._root.piece.warm_start()
        self._pieces.replace_root(formulation)
        self._root = Root(self._trainer)
        self._root.piece.warm_up(before)

    def estimate(self, limits: RiskLimits, stop: Stopping) -> tuple[Step, float, float] | None:
        """Today's best step, its value with fractions of ships later, and a bound. Restart after it."""
        root = self._root
        root.piece.relax_later_years()
        root.set_floors(in_millions(limits))
        tolerances = Attempt(root, stop, samples=self._samples).tolerances(_ESTIMATING_SHARE)
        found = root.estimate(*tolerances, stop, self._checked)
        if found.values is not None:
            return root.piece.stack.steps(found.values)[0], found.objective, found.bound
        if found.status == "stopped":
            raise TimeoutError
        return None

    def follow(self, deals: Mapping[Label, int], limits: RiskLimits, stop: Stopping) -> Tally | None:
        """The plan that makes these deals, each in its year, in every market."""
        self._root.set_floors(in_millions(limits))
        self._root.piece.catch_up()
        values = self._root.piece.with_deals(deals)
        return None if values is None else FixedWalk(self._trainer, stop, deals).tally(values)

    def _start_afresh(self) -> None:
        self._pieces = Pieces(self.formulation)
        self._trainer = Trainer(self._pieces)
        self._trainer.is_long = self._samples
        self._root, self._checked = Root(self._trainer), Counter[bytes]()

    def _run(
        self, search: Callable[[Attempt], None], stop: Stopping, known: Outcome | None = None
    ) -> Outcome:
        attempt = Attempt(self._root, stop, known, samples=self._samples)
        self._root.was_hurried = False
        try:
            search(attempt)
            timed_out = self._root.was_hurried or stop.seconds_left() == 0
        except GapMetError:
            timed_out = self._root.was_hurried
        except TimeoutError:
            timed_out = True
        except TooManyStatesError:
            _log.info("Decomposition: too many states to walk, so a sample of the scenarios is valued")
            self._samples, self._trainer.is_long = True, self.formulation.tracking.cvar_until is None
            return self._run(search, stop, attempt.best)
        self._untried = attempt.untried
        return replace(attempt.best, timed_out=timed_out)

    def _fall_back(self, outcome: Outcome, limits: RiskLimits) -> Outcome:
        """The better of today's latest step and of doing nothing, each with no deal in later years."""
        grace, root = Stopping(deadline=search_time() + GRACE, last_resort=True), self._root.piece
        root.catch_up()
        with suppress(TimeoutError, TooManyStatesError):
            for values in (self._untried, root.with_deals({})):
                tally = None if values is None else FixedWalk(self._trainer, grace, {}).tally(values)
                if tally and not tally.shortfalls(limits):
                    note = "For want of time, the plan makes no deal after this year."
                    outcome = outcome.merged(Outcome(tally, tally.value(self._pieces.goal), notes=(note,)))
        return outcome
