"""The root's side of the decomposition: whole-ship decisions over the cuts, and the bound that they prove."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from optim.methods.decomposition.opening import make_first_cuts
from optim.methods.decomposition.training import Trainer
from optim.methods.decomposition.walk import tidied
from optim.methods.method import Stopping
from optim.options import FloorKind, RiskLimits
from optim.solver.highs import Floats, MipResult
from scenarios.features.feature import MILLION

Tolerance = Callable[[float], float]
"""From the root's optimum to an amount in millions."""
Report = Callable[[MipResult], None]

_MOST_PASSES = 200
_TRAINING_TIME = 0.4
"""The share of a time limit for training, so that there is time left to value a plan."""
_STALL = 20
_PASSES_FOR_A_STATE, _MOST_CHECKS = 6, 20_000
_QUICK_BRANCHES = 20
_THOROUGH_BRANCHES = 150


def in_millions(limits: RiskLimits) -> dict[FloorKind, float]:
    return {kind: floor / MILLION for kind, floor in limits.floors.items()}


class Root:
    def __init__(self, trainer: Trainer) -> None:
        self.trainer = trainer
        self.piece = trainer.pieces[0]
        self.was_hurried = False

    def set_floors(self, floors: Mapping[FloorKind, float | None]) -> None:
        """In millions. The root chooses a floor that is None."""
        for kind, floor in floors.items():
            column = np.array([self.piece.stack.floor_columns[kind]], dtype=np.int32)
            lower, upper = (-math.inf, math.inf) if floor is None else (floor, floor)
            self.piece.solver.set_bounds(column, np.array([lower]), np.array([upper]))

    def settle(
        self, error: Tolerance, rounding: Tolerance, stop: Stopping, report: Report, *, will_walk: bool = True
    ) -> Floats | None:
        """Train until a solution's estimate is within `error` of the root's optimum, and return it.

        Each search for whole ships is within `rounding`, and is reported. None if there is no solution.
        """
        piece, trainer = self.piece, self.trainer
        hurry = stop.with_share_of_time(_TRAINING_TIME)
        make_first_cuts(trainer, stop, will_walk=will_walk)
        if trainer.is_long and piece.outlook:
            return self._settle_long(error, rounding, stop, report)
        best, best_estimate, is_thorough = None, -math.inf, piece.outlook is None
        for _ in range(_MOST_PASSES):
            stop.check_clock()
            found = self._search(rounding, stop, is_thorough)
            report(found)
            if found.values is None or piece.outlook is None:
                return found.values
            if hurry.seconds_left() == 0 and piece.is_bounded:
                self.was_hurried = True
                return found.values if best is None else best
            allowed = error(found.objective)
            if found.status == "optimal" and found.objective - best_estimate <= allowed:
                return best
            trainer.tolerance = allowed / 4
            later_error = trainer.refine(found.values, stop)
            estimate = piece.worth(found.values) - piece.outlook.overestimate(found.values) - later_error
            is_accurate = found.objective - estimate <= allowed
            if is_accurate and (is_thorough or found.bound - estimate <= allowed + rounding(found.objective)):
                return found.values
            is_thorough |= is_accurate
            # A sampled estimate can be lucky, and a new price or feasibility cut outdates earlier ones.
            if estimate > best_estimate or trainer.samples or later_error == math.inf:
                best, best_estimate = found.values, -math.inf if trainer.samples else estimate
        return best

    def estimate(
        self, error: Tolerance, rounding: Tolerance, stop: Stopping, checked: Counter[bytes]
    ) -> MipResult:
        """The optimum, once the cuts are right at its state. `checked` counts the passes made from each."""
        piece, trainer = self.piece, self.trainer
        make_first_cuts(trainer, stop)
        while True:
            stop.check_clock()
            found = self._search(rounding, stop, is_thorough=False)
            if found.values is None or piece.outlook is None:
                return found
            state = tidied(found.values[piece.stack.exit_columns]).tobytes()
            if checked[state] >= _PASSES_FOR_A_STATE or checked.total() > _MOST_CHECKS:
                return found
            trainer.tolerance = (allowed := error(found.objective)) / 4
            later_error = trainer.refine(found.values, stop)
            excess = piece.outlook.overestimate(found.values)
            checked[state] += 1
            if excess + later_error <= allowed:
                checked[state] = _PASSES_FOR_A_STATE
                return replace(found, objective=found.objective - max(excess, 0.0))

    def _settle_long(
        self, error: Tolerance, rounding: Tolerance, stop: Stopping, report: Report
    ) -> Floats | None:
        """Train until the last so many passes together have lowered the optimum by no more than `error`."""
        hurry, optima = stop.with_share_of_time(_TRAINING_TIME), list[float]()
        for _ in range(_MOST_PASSES):
            stop.check_clock()
            found = self._search(rounding, stop, is_thorough=False)
            report(found)
            if found.values is None:
                return None
            if hurry.seconds_left() == 0 and self.piece.is_bounded:
                self.was_hurried = True
                return found.values
            optima += [found.objective] if self.piece.is_bounded else []
            if len(optima) > _STALL and optima[-_STALL] - optima[-1] <= error(found.objective):
                break
            self.trainer.tolerance = error(found.objective) / 4
            price = self.trainer.pieces.floor_price
            self.trainer.refine(found.values, stop)
            if price != self.trainer.pieces.floor_price:
                optima.clear()
        found = self._search(rounding, stop, is_thorough=True)
        report(found)
        return found.values

    def _search(self, rounding: Tolerance, stop: Stopping, is_thorough: bool) -> MipResult:
        piece, tolerance = self.piece, self.trainer.tolerance
        piece.catch_up()
        if piece.outlook and piece.outlook.family.lent is not None:
            piece.relax_and_borrow(tolerance)
        while True:
            found = piece.whole_ships(rounding, _THOROUGH_BRANCHES if is_thorough else _QUICK_BRANCHES)
            is_enough = piece.outlook is None and stop.is_met(found.objective, found.bound)
            if found.status == "stopped" and not is_enough and (is_thorough or found.values is None):
                reference = found.bound if found.values is None else found.objective
                full = piece.search_fully(rounding(reference), stop.with_share_of_time(0.9), found.values)
                self.was_hurried |= full.status == "stopped"
                better = full if full.objective >= found.objective else found
                found = replace(better, status=full.status, bound=min(full.bound, found.bound))
            if found.values is None or not (piece.outlook and piece.outlook.borrow(found.values, tolerance)):
                return found
            piece.catch_up()
