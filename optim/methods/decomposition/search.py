"""The decomposition's main loop: train cuts, choose whole ships at the root, value them, and tighten."""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from optim.methods.cut_pool import CutPool
from optim.methods.decomposition.pieces import Pieces
from optim.methods.decomposition.root import Root
from optim.methods.decomposition.sampled_walk import SampledWalk
from optim.methods.decomposition.training import Trainer
from optim.methods.decomposition.walk import FixedWalk, TooManyStatesError, Walk
from optim.methods.method import GRACE, Outcome, Stopping
from optim.options import FloorKind, RiskLimits
from optim.program.formulation import Formulation, Goal
from optim.program.results import Step
from optim.program.tally import Tally
from optim.solver.highs import Floats, MipResult
from scenarios.core.errors import Fault, InputError
from scenarios.features.feature import MILLION, Label

FINEST_GAP = 2e-5
"""Cuts from fractional ships rarely prove a gap below this, so training aims no finer."""
_SHARES = (0.5, 0.125, 0.03, 0.01)
"""The part of the gap that unfinished cuts may take up, round by round. The rest is for whole ships."""
_DECIDING_SHARE = 2.0
"""The same where only today's decisions count. They settle well before the estimates of later years do."""
_ESTIMATING_SHARE = 0.25
_FINEST_SAMPLED_GAP = 0.003
_WALKED_ANYWAY = 1_000
"""Scenarios of a long lattice."""
_FEW_SHIPS, _WORTH_STRENGTH, _STRENGTHENINGS = 25, 0.003, 4
_ROOT_SHARE = 0.1
_MOST_MISSES = 4
_FLOOR_TRIES = 3
_MOST_WALKS = 20
_FLOOR_GAIN = 1000.0
"""When a floor is maximised, a million of it counts as this many millions of NPV."""
_log = logging.getLogger(__name__)


class _GapMetError(Exception):
    """Ends a search from wherever its bound met the best plan, or showed that there is none."""


def _in_millions(limits: RiskLimits) -> dict[FloorKind, float]:
    return {kind: floor / MILLION for kind, floor in limits.floors.items()}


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
        self._best, self._stop, self._gap = Outcome(), Stopping(), 0.0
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
        outcome = self._run(lambda: self._improve(limits), stop, Outcome.of(known, goal) if known else None)
        needs_a_plan = stop.seconds_left() == 0 and outcome.tally is None and not outcome.is_infeasible
        return self._fall_back(outcome, limits) if needs_a_plan else outcome

    def decide(self, stop: Stopping, measure: bool) -> Outcome:
        """Today's step as soon as it has settled. It is valued only if `measure`, which never alters it."""
        return self._run(lambda: self._decide(measure), stop)

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stopping) -> Outcome:
        column = self._root.piece.stack.floor_columns[kind]
        self._root.piece.reward(column, _FLOOR_GAIN)
        outcome = self._run(lambda: self._tighten(kind, limits, column), stop)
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
        self._stop, piece = stop, self._root.piece
        piece.relax_later_years()
        self._root.set_floors(_in_millions(limits))
        found = self._root.estimate(*self._tolerances(_ESTIMATING_SHARE), stop, self._checked)
        if found.values is None and found.status == "stopped":
            raise TimeoutError
        return (
            None
            if found.values is None
            else (piece.stack.steps(found.values)[0], found.objective, found.bound)
        )

    def follow(self, deals: Mapping[Label, int], limits: RiskLimits, stop: Stopping) -> Tally | None:
        """The plan that makes these deals, each in its year, in every market."""
        self._root.set_floors(_in_millions(limits))
        self._root.piece.catch_up()
        values = self._root.piece.with_deals(deals)
        return None if values is None else FixedWalk(self._trainer, stop, deals).tally(values)

    def _start_afresh(self) -> None:
        self._pieces = Pieces(self.formulation)
        self._trainer = Trainer(self._pieces)
        self._trainer.is_long = self._samples
        self._root, self._checked = Root(self._trainer), Counter[bytes]()

    def _run(self, search: Callable[[], None], stop: Stopping, known: Outcome | None = None) -> Outcome:
        self._best, self._stop, self._untried = known or Outcome(), stop, None
        self._root.was_hurried = False
        try:
            search()
        except _GapMetError:
            return replace(self._best, timed_out=self._root.was_hurried)
        except TimeoutError:
            return replace(self._best, timed_out=True)
        except TooManyStatesError:
            _log.info("Decomposition: too many states to walk, so a sample of the scenarios is valued")
            self._samples, self._trainer.is_long = True, self.formulation.tracking.cvar_until is None
            return self._run(search, stop, self._best)
        return replace(self._best, timed_out=self._root.was_hurried or stop.seconds_left() == 0)

    def _fall_back(self, outcome: Outcome, limits: RiskLimits) -> Outcome:
        """The better of today's latest step and of doing nothing, each with no deal in later years."""
        grace, root = Stopping(deadline=time.monotonic() + GRACE, last_resort=True), self._root.piece
        root.catch_up()
        with suppress(TimeoutError, TooManyStatesError):
            for values in (self._untried, root.with_deals({})):
                tally = None if values is None else FixedWalk(self._trainer, grace, {}).tally(values)
                if tally and not tally.shortfalls(limits):
                    note = "For want of time, the plan makes no deal after this year."
                    outcome = outcome.merged(Outcome(tally, tally.value(self._pieces.goal), notes=(note,)))
        return outcome

    def _improve(self, limits: RiskLimits) -> None:
        floors = _in_millions(limits)
        margins = dict.fromkeys(floors, 0.0)
        for share in _SHARES[: 2 if self._samples else None]:
            self._root.set_floors(floors)
            values = self._settle(share, self._prove)
            if values is None:
                return
            if not self._find_plan(values, share, limits, margins):
                if self._best.tally is None:
                    self._trainer.strict = True  # Only these cuts can prove that no plan exists.
                    self._root.set_floors(floors)
                    self._settle(_SHARES[-1], self._prove)
                return
            if share < _SHARES[0] and self._best.bound - self._best.value > 1.5 * self._gap:
                break  # What is left is the price of whole ships, which more such cuts will not remove.
        if self._strengthens and self._trainer.proves and self._root.piece.outlook:
            self._strengthen(limits, margins)

    def _strengthen(self, limits: RiskLimits, margins: dict[FloorKind, float]) -> None:
        """Go on with Lagrangian cuts, for as long as they close a good part of what is open."""
        for _ in range(_STRENGTHENINGS):
            before = self._best.bound - self._best.value
            if not (max(self._gap, _WORTH_STRENGTH * abs(self._best.value)) < before < math.inf):
                return
            self._trainer.strength = before / (10 * self._pieces.tree.years)
            self._root.set_floors(_in_millions(limits))
            share = min(max(before / self._gap / 50, _SHARES[1]), 4.0)
            if not self._find_plan(self._settle(share, self._prove), _SHARES[1], limits, margins):
                return
            if self._best.bound - self._best.value > 0.9 * before or self._trainer.work_left <= 0:
                return

    def _find_plan(
        self, values: Floats | None, share: float, limits: RiskLimits, margins: dict[FloorKind, float]
    ) -> bool:
        """Walk from the root's solution. Where whole ships miss a floor, aim above it by a margin.

        A margin of less than `least` seldom changes the ships, so it is tried only if that leaves no plan.
        """
        trainer, misses, least = self._trainer, 0, share * self._gap / 2
        if trainer.overstepped and not any(margins.values()):
            margins |= dict.fromkeys(margins, least)
        needed = dict(margins)
        for attempt in range(_MOST_WALKS):
            if attempt or any(margins.values()):
                self._root.set_floors({k: floor / MILLION + margins[k] for k, floor in limits.floors.items()})
                values = self._settle(share, (lambda _: None) if any(margins.values()) else self._prove)
            if values is None and margins != needed:
                margins |= needed
                least = 0.0
                continue
            # With no plan at all, the next resort is the extensive form, which costs far more than walks.
            if values is None or (misses > _MOST_MISSES and self._best.tally):
                break
            walk = self._walk(share)
            tally = walk.tally(values)
            missed = tally.shortfalls(limits) if tally else {}
            if tally and not missed:
                self._offer(Outcome.of(tally, self._pieces.goal))
                return True
            is_cheap_to_miss = trainer.overstepped and (misses > 1 or sum(missed.values()) > self._gap)
            if walk.learnt or (is_cheap_to_miss and trainer.insist()):
                continue
            if not missed:
                return True  # Other cuts may lead to other ships.
            misses += 1
            needed = margins | {kind: 1.5 * (margins[kind] + amount) for kind, amount in missed.items()}
            margins |= {kind: max(needed[kind], least) for kind in missed}
        return False

    def _decide(self, measure: bool) -> None:
        is_path = self._root.piece.outlook is None
        self._trainer.spares = self._pool is not None
        values = None if is_path else self._settle(_DECIDING_SHARE, self._prove)
        # Feasibility cuts are not lent, so where one was needed, every solve must look at every child.
        if self._pool is not None and not self._trainer.has_ruled_out:
            for family in self._pieces.split.families:
                self._pool.collect(self.formulation, family.made)
        if is_path or self._trainer.has_ruled_out:
            # Some fleets cannot serve some markets, and only a walk shows that this one always can.
            self._improve(RiskLimits())
        elif measure and values is not None:
            self._measure(values)

    def _measure(self, values: Floats) -> None:
        for share in _SHARES[:2]:
            self._root.settle(*self._tolerances(share), self._stop, self._prove)
            if tally := self._walk(share).tally(values):
                self._offer(Outcome.of(tally, Goal()))

    def _tighten(self, kind: FloorKind, limits: RiskLimits, column: int) -> None:
        """Aim at the most that fractional ships allow, then halfway down to what whole ones reached."""
        root, others = self._root, limits.with_floor(kind, None)
        fixed: dict[FloorKind, float | None] = {k: floor / MILLION for k, floor in others.floors.items()}
        self._trainer.strict = True
        aim, tries = None, 0
        for _ in range(_MOST_WALKS):
            root.set_floors(fixed | {kind: aim})
            values = root.settle(self._floor_tolerance, self._floor_tolerance, self._stop, lambda _: None)
            if aim is None and self._trainer.proves:
                self._offer(Outcome(bound=root.piece.most(column, self._stop)))
            if values is None:
                return
            self._gap = self._floor_tolerance(root.piece.worth(values)) / _FLOOR_GAIN
            walk = self._walk(_SHARES[1])
            tally = walk.tally(values)
            if tally and not tally.shortfalls(others):
                self._offer(Outcome(tally, tally.floor_reached(kind, limits.confidence)))
            if self._samples or not walk.learnt:  # Among so many states there is always more to learn.
                tries += 1
                if tries == _FLOOR_TRIES or self._best.tally is None:
                    return
                aim = (self._best.value + values[column]) / 2

    def _floor_tolerance(self, optimum: float) -> float:
        return 0.3 * _FLOOR_GAIN * max(self._stop.tolerance(optimum / _FLOOR_GAIN), 1e-3)

    def _settle(self, share: float, report: Callable[[MipResult], None]) -> Floats | None:
        values = self._root.settle(*self._tolerances(share), self._stop, report)
        if values is not None:
            self._untried = values
            self._best = replace(self._best, untried=self._root.piece.stack.steps(values)[0])
        return values

    def _tolerances(self, share: float) -> tuple[Callable[[float], float], Callable[[float], float]]:
        """What unfinished cuts, and rounding at the root, may each cost."""
        if self._root.piece.outlook is None:
            return self._stop.tolerance, lambda optimum: 0.3 * self._stop.tolerance(optimum)
        return (lambda v: share * self._gap_at(v)), (lambda v: min(share / 2, _ROOT_SHARE) * self._gap_at(v))

    def _gap_at(self, optimum: float) -> float:
        finest = _FINEST_SAMPLED_GAP if self._samples else FINEST_GAP
        self._gap = max(self._stop.tolerance(optimum), finest * abs(optimum), 1e-4)
        return self._gap

    def _walk(self, share: float) -> Walk:
        tolerance = 0.5 * share * self._gap / max(self._pieces.tree.years, 1)
        if self._samples:
            return SampledWalk(self._trainer, self._stop, tolerance)
        return Walk(self._trainer, self._stop, tolerance, int(100 / share))

    def _prove(self, found: MipResult) -> None:
        if self._trainer.proves and (self._root.piece.is_bounded or found.status == "infeasible"):
            self._offer(Outcome(bound=found.bound))

    def _offer(self, outcome: Outcome) -> None:
        before, self._best = self._best, self._best.merged(outcome)
        if (before.value, before.bound) != (self._best.value, self._best.bound):
            best = f"best plan {self._best.value:.3f}" if self._best.value > -math.inf else "no plan yet"
            _log.info("Decomposition: %s, bound %.3f", best, self._best.bound)
        if self._best.is_infeasible or self._stop.is_met(self._best.least, self._best.bound):
            raise _GapMetError
