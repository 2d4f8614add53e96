"""The decomposition's main loop: train cuts, choose whole ships at the root, value them, and tighten."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from optim.renewal.block.year import MILLION
from optim.renewal.decomposition.splitting import Pieces
from optim.renewal.decomposition.training import Trainer
from optim.renewal.decomposition.walk import MOST_VISITS, TooManyStatesError, Walk
from optim.renewal.formulation import Formulation, Goal
from optim.renewal.method import Outcome, Stop
from optim.renewal.problem import FloorKind, RiskLimits
from optim.renewal.tally import Tally
from optim.solver import Floats, MipResult

import os

DEBUG = os.environ.get("FH_DEBUG")
E=lambda k,d: float(os.environ.get(k,d))
ALPHA,WIN,SWITCH=E("ALPHA",.5),int(E("WIN",2)),E("SWITCH",2)
RS=E('RS',.1)
DS=E('DS',1)
BT=E('BT',.5)
_FIRST_SHARE = E("SHARE",.3)
"""The part of the gap that unfinished cuts may take up. The rest is left for rounding to whole ships."""
_FINEST_GAP = 2e-5
_ROUNDS = 5
_MOST_PASSES = 400
_ROOT_BRANCHES = int(E('RB',300))
_FLOOR_GAIN = 1000.0
"""When a floor is maximised, a million of it counts as this many millions of NPV."""


class _DoneError(Exception):
    """The bound alone has settled the question."""


class Decomposition:
    name = "decomposition"

    def __init__(self, formulation: Formulation, pool=None) -> None:
        self.formulation = formulation
        self._pool = pool
        self._start_afresh()
        for family in self._pieces.families if pool is not None else ():
            family.lent = pool.lend(formulation, family.children)

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stop, known: Tally | None = None) -> Outcome:
        self._aim(goal, stop)
        self._best = Outcome(known, known.value(goal)) if known else Outcome()
        return self._guarded(lambda: self._improve(goal, limits))

    def decide(self, stop: Stop, measure: bool) -> Outcome:
        """Today's step as soon as the bound has settled. It is valued only if `measure`, and never changed."""
        self._aim(Goal(), stop)
        self._best = Outcome()
        return self._guarded(lambda: self._decide(measure))

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stop) -> Outcome:
        self._aim(self._pieces.goal, stop)
        self._best = Outcome()
        return self._guarded(lambda: self._tighten(kind, limits))

    def _start_afresh(self) -> None:
        self._pieces = Pieces(self.formulation)
        self._trainer = Trainer(self._pieces)

    def _aim(self, goal: Goal, stop: Stop) -> None:
        before = self._pieces.goal
        if goal.capital_price < before.capital_price or goal.counts_newbuilds != before.counts_newbuilds:
            self._start_afresh()
        self._pieces.aim(goal, self._pieces.floor_price)
        self._stop = stop

    def _guarded(self, work) -> Outcome:
        try:
            work()
        except _DoneError:
            pass
        except TimeoutError:
            return replace(self._best, timed_out=True)
        except TooManyStatesError:
            note = f"The plan reaches more than {MOST_VISITS:,} distinct states, too many to value exactly."
            return replace(self._best, notes=(note,))
        return self._best

    def _improve(self, goal: Goal, limits: RiskLimits) -> None:
        share, margins = _FIRST_SHARE, dict.fromkeys(limits.floors, 0.0)
        rounds = walks = 0
        while rounds < _ROUNDS and walks < 4 * _ROUNDS:
            self._set_floors(limits)
            root = self._settle(share, proves=True)
            if any(margins.values()):
                self._set_floors(limits, margins)
                root = self._settle(share, proves=False)
            if root is None:
                return
            before, walks = self._best, walks + 1
            walk = self._walk(share)
            tally = walk.tally(root)
            missed = tally.shortfalls(limits) if tally else {}
            if tally and not missed:
                self._best = self._best.merged(Outcome(tally, tally.value(goal)))
                self._end_if_met()
            if DEBUG:
                print(
                    "walk",
                    self._best.value,
                    self._best.bound,
                    missed,
                    tally and [len(v.figures) for v in tally.visits],
                )
            if walk.learnt:
                continue
            rounds += 1
            if missed:
                margins |= {kind: 1.5 * margins[kind] + 1.5 * amount for kind, amount in missed.items()}
                continue
            if before.value - before.bound > 0.9 * (self._best.value - self._best.bound) and rounds > 2:
                return
            share /= 4

    def _decide(self, measure: bool) -> None:
        root = self._settle(DS, proves=True)
        if self._pool is not None:
            for family in self._pieces.families:
                self._pool.collect(self.formulation, family.made)
        needs_walk = self._pieces[0].outlook is None or self._trainer.has_barred
        if needs_walk:
            return self._improve(Goal(), RiskLimits())
        if root is None or not measure:
            return None
        step, share = self._best.untried, _FIRST_SHARE
        for _ in range(3):
            tally = self._walk(share).tally(root)
            if tally:
                self._best = self._best.merged(Outcome(tally, tally.value(Goal())))
            if self._stop.is_met(self._best.value, self._best.bound):
                break
            share /= 4
            try:
                self._settle(share, proves=True)
            finally:
                self._best = replace(self._best, untried=step)
        return None

    def _tighten(self, kind: FloorKind, limits: RiskLimits) -> None:
        root = self._pieces[0]
        self._set_floors(limits)
        self._trainer.strict = True
        column = np.array([root.stack.floor_columns[kind]], dtype=np.int32)
        root.solver.set_bounds(column, np.array([-math.inf]), np.array([math.inf]))
        others = limits.with_floor(kind, None)
        try:
            for _ in range(4 * _ROUNDS):
                root.reward(int(column[0]), _FLOOR_GAIN)
                values = self._settle(_FIRST_SHARE, proves=False, floor_column=column)
                if values is None:
                    self._best = Outcome(bound=-math.inf)
                    return
                walk = self._walk(_FIRST_SHARE)
                tally = walk.tally(values)
                if tally and not tally.shortfalls(others):
                    self._best = self._best.merged(
                        Outcome(tally, tally.floor_reached(kind, limits.confidence))
                    )
                if not walk.learnt:
                    return
        finally:
            root.reward(int(column[0]), 0.0)

    def _set_floors(self, limits: RiskLimits, margins: dict[FloorKind, float] | None = None) -> None:
        root = self._pieces[0]
        columns = np.array([root.stack.floor_columns[kind] for kind in limits.floors], dtype=np.int32)
        floors = np.array(
            [floor / MILLION + (margins or {}).get(k, 0.0) for k, floor in limits.floors.items()]
        )
        root.solver.set_bounds(columns, floors, floors)

    def _walk(self, share: float) -> Walk:
        years = max(self._pieces.tree.years, 1)
        return Walk(self._trainer, self._stop, share * self._scale / years, int(60 / share))

    def _settle(self, share: float, *, proves: bool, floor_column=None) -> Floats | None:
        """Train until the root's whole-ship solution is estimated well, and return it. None if there is none.

        While it `proves`, the root's problem is the one asked, so that its optimum is a bound.
        """
        root, trainer = self._pieces[0], self._trainer
        errors: deque[float] = deque(maxlen=WIN)
        is_whole, values = root.outlook is None or (SWITCH > 1000 and root.outlook.family.lent is not None), None
        centre, best_estimate = None, -math.inf
        start = trainer.begin(self._stop)
        for passes in range(_MOST_PASSES):
            self._stop.check_clock()
            is_whole |= passes > _MOST_PASSES // 2
            found = self._solve_root(share, is_whole)
            if proves and (root.is_bounded or found.status == "infeasible"):
                self._best = self._best.merged(Outcome(bound=found.bound))
                self._end_if_met()
            if found.values is None:
                self._stop.check_clock()
                return None
            values = found.values
            if is_whole:
                self._best = replace(self._best, untried=root.stack.steps(values)[0])
            elif centre is not None:
                values = ALPHA * values + (1 - ALPHA) * centre
            self._scale = self._tolerance(found.objective)
            trainer.tolerance = BT * share * self._scale
            if root.outlook is None:
                break
            errors.append(trainer.refine(values, self._stop))
            estimate = root.worth(values) - root.outlook.overestimate(values)
            if errors[-1] == math.inf:
                errors.clear()
                best_estimate = -math.inf
                continue
            if estimate > best_estimate or trainer.samples:
                centre, best_estimate = values, estimate
            error = found.objective - (estimate if is_whole else best_estimate) + sum(errors) / len(errors)
            if DEBUG: print(passes, is_whole, round(found.objective, 3), round(found.bound, 3), round(estimate, 3), round(errors[-1], 3), self._pieces.floor_price, trainer.overstepped)
            if is_whole and error <= share * self._scale:
                break
            is_whole |= error <= SWITCH * share * self._scale
        return values

    def _tolerance(self, value: float) -> float:
        """The gap asked for, in millions. With fractional ships in the cuts, a finer one cannot be reached."""
        floor = 0.0 if self._pieces[0].outlook is None else _FINEST_GAP * abs(value)
        return max(self._stop.tolerance(value), floor)

    def _solve_root(self, share: float, is_whole: bool) -> MipResult:
        root = self._pieces[0]
        root.catch_up()
        if not is_whole:
            solved = root.relax_and_borrow(self._trainer.tolerance)
            if solved is None:
                return MipResult("infeasible", None, -math.inf, -math.inf)
            return MipResult("optimal", solved[1], solved[0], solved[0])
        share = 0.99 if root.outlook is None else min(share, RS)
        root.relax_and_borrow(self._trainer.tolerance)
        found = root.whole_ships(lambda value: share * self._tolerance(value), _ROOT_BRANCHES)
        while found.values is not None and root.outlook and root.outlook.borrow(found.values, self._trainer.tolerance):
            root.catch_up()
            found = root.whole_ships(lambda value: share * self._tolerance(value), _ROOT_BRANCHES)
        if found.status != "stopped":
            return found
        reference = found.bound if found.values is None else found.objective
        full = root.search_fully(share * self._tolerance(reference), self._stop, found.values)
        return replace(
            full if full.objective >= found.objective else found, bound=min(full.bound, found.bound)
        )

    def _end_if_met(self) -> None:
        if self._best.is_infeasible or self._stop.is_met(self._best.value, self._best.bound):
            raise _DoneError
