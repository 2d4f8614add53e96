"""One search of the decomposition: its best plan and bound so far, and how exact each step must be."""

import logging
import math
from dataclasses import replace

from optim.methods.decomposition.root import Root, Tolerance
from optim.methods.decomposition.sampled_walk import SampledWalk
from optim.methods.decomposition.walk import Walk
from optim.methods.method import Outcome, Stopping
from optim.solver.highs import Floats, MipResult

FINEST_GAP = 2e-5
"""Cuts from fractional ships rarely prove a gap below this, so training aims no finer."""
SHARES = (0.5, 0.125, 0.03, 0.01)
"""The part of the gap that unfinished cuts may take up, round by round. The rest is for whole ships."""
MOST_WALKS = 20
_FINEST_SAMPLED_GAP = 0.003
_ROOT_SHARE = 0.1
_PATH_SHARE = 0.3
"""The part of the gap within which the ships of a lone scenario are found."""
_log = logging.getLogger(__name__)


class GapMetError(Exception):
    """Ends a search from wherever its bound met the best plan, or showed that there is none."""


class Attempt:
    """If it `samples`, plans are valued on some of the scenarios. `gap` is the one to reach, in millions."""

    def __init__(
        self, root: Root, stop: Stopping, known: Outcome | None = None, *, samples: bool = False
    ) -> None:
        self.root, self.trainer, self.stop, self.samples = root, root.trainer, stop, samples
        self.best, self.gap = known or Outcome(), 0.0
        self.untried: Floats | None = None
        """The root's latest solution."""

    @property
    def open_gap(self) -> float:
        return self.best.bound - self.best.value

    def settle(self, share: float, *, proves: bool = True, will_walk: bool = True) -> Floats | None:
        """The root's solution, once unfinished cuts take up no more than this share of the gap."""
        report = self.prove if proves else lambda _: None
        values = self.root.settle(*self.tolerances(share), self.stop, report, will_walk=will_walk)
        if values is not None:
            self.untried = values
            self.best = replace(self.best, untried=self.root.piece.stack.steps(values)[0])
        return values

    def tolerances(self, share: float) -> tuple[Tolerance, Tolerance]:
        """What unfinished cuts, and rounding at the root, may each cost."""
        if self.root.piece.outlook is None:
            return self.stop.tolerance, lambda optimum: _PATH_SHARE * self.stop.tolerance(optimum)
        return (lambda v: share * self._gap_at(v)), (lambda v: min(share / 2, _ROOT_SHARE) * self._gap_at(v))

    def walk(self, share: float, kind: type[Walk] = Walk) -> Walk:
        tolerance = 0.5 * share * self.gap / max(self.trainer.pieces.tree.years, 1)
        if self.samples:
            return SampledWalk(self.trainer, self.stop, tolerance)
        return kind(self.trainer, self.stop, tolerance, int(100 / share))

    def prove(self, found: MipResult) -> None:
        if self.trainer.proves and (self.root.piece.is_bounded or found.status == "infeasible"):
            self.offer(Outcome(bound=found.bound))

    def offer(self, outcome: Outcome) -> None:
        before, self.best = self.best, self.best.merged(outcome)
        if (before.value, before.bound) != (self.best.value, self.best.bound):
            best = f"best plan {self.best.value:.3f}" if self.best.value > -math.inf else "no plan yet"
            _log.info("Decomposition: %s, bound %.3f", best, self.best.bound)
        if self.best.is_infeasible or self.stop.is_met(self.best.least, self.best.bound):
            raise GapMetError

    def _gap_at(self, optimum: float) -> float:
        finest = _FINEST_SAMPLED_GAP if self.samples else FINEST_GAP
        self.gap = max(self.stop.tolerance(optimum), finest * abs(optimum), 1e-4)
        return self.gap
