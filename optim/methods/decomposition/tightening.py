"""The search for the highest floor that whole ships can keep."""

from optim.methods.decomposition.attempt import MOST_WALKS, SHARES, Attempt
from optim.methods.decomposition.root import in_millions
from optim.methods.method import Outcome
from optim.options import FloorKind, RiskLimits

FLOOR_GAIN = 1000.0
"""A million of the floor counts as this many millions of NPV."""
_TRIES = 3


def raise_floor(attempt: Attempt, kind: FloorKind, limits: RiskLimits) -> None:
    """Aim at the most that fractional ships allow, then halfway down to what whole ones reached."""

    def tolerance(optimum: float) -> float:
        return 0.3 * FLOOR_GAIN * max(attempt.stop.tolerance(optimum / FLOOR_GAIN), 1e-3)

    root, others = attempt.root, limits.with_floor(kind, None)
    column = root.piece.stack.floor_columns[kind]
    attempt.trainer.strict = True
    aim, tries = None, 0
    for _ in range(MOST_WALKS):
        root.set_floors({**in_millions(others), kind: aim})
        values = root.settle(tolerance, tolerance, attempt.stop, lambda _: None)
        if aim is None and attempt.trainer.proves:
            attempt.offer(Outcome(bound=root.piece.most(column, attempt.stop)))
        if values is None:
            return
        attempt.gap = tolerance(root.piece.worth(values)) / FLOOR_GAIN
        walk = attempt.walk(SHARES[1])
        tally = walk.tally(values)
        if tally and not tally.shortfalls(others):
            attempt.offer(Outcome(tally, tally.floor_reached(kind, limits.confidence)))
        if attempt.samples or not walk.learnt:  # Among so many states there is always more to learn.
            tries += 1
            if tries == _TRIES or attempt.best.tally is None:
                return
            aim = (attempt.best.value + values[column]) / 2
