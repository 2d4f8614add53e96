"""The search for the best plan: train cuts, choose whole ships at the root, value them, and tighten."""

import math

from optim.methods.decomposition.attempt import MOST_WALKS, SHARES, Attempt
from optim.methods.decomposition.root import in_millions
from optim.methods.method import Outcome
from optim.options import FloorKind, RiskLimits
from optim.solver.highs import Floats

_WORTH_STRENGTH, _STRENGTHENINGS = 0.003, 4
_MOST_MISSES = 4


def improve(attempt: Attempt, limits: RiskLimits, *, strengthens: bool = False) -> None:
    """If it `strengthens`, a gap that stays open gets Lagrangian cuts too."""
    root, floors = attempt.root, in_millions(limits)
    margins = dict.fromkeys(floors, 0.0)
    for share in SHARES[: 2 if attempt.samples else None]:
        root.set_floors(floors)
        values = attempt.settle(share)
        if values is None:
            return
        if not _find_plan(attempt, values, share, limits, margins):
            if attempt.best.tally is None:
                attempt.trainer.strict = True  # Only these cuts can prove that no plan exists.
                root.set_floors(floors)
                attempt.settle(SHARES[-1])
            return
        if share < SHARES[0] and attempt.open_gap > 1.5 * attempt.gap:
            break  # What is left is the price of whole ships, which more such cuts will not remove.
    if strengthens and attempt.trainer.proves and root.piece.outlook:
        _strengthen(attempt, limits, margins)


def _strengthen(attempt: Attempt, limits: RiskLimits, margins: dict[FloorKind, float]) -> None:
    """Go on with Lagrangian cuts, for as long as they close a good part of what is open."""
    trainer = attempt.trainer
    for _ in range(_STRENGTHENINGS):
        before = attempt.open_gap
        if not (max(attempt.gap, _WORTH_STRENGTH * abs(attempt.best.value)) < before < math.inf):
            return
        trainer.strength = before / (10 * trainer.pieces.tree.years)
        attempt.root.set_floors(in_millions(limits))
        share = min(max(before / attempt.gap / 50, SHARES[1]), 4.0)
        if not _find_plan(attempt, attempt.settle(share), SHARES[1], limits, margins):
            return
        if attempt.open_gap > 0.9 * before or trainer.work_left <= 0:
            return


def _find_plan(
    attempt: Attempt, values: Floats | None, share: float, limits: RiskLimits, margins: dict[FloorKind, float]
) -> bool:
    """Walk from the root's solution. Where whole ships miss a floor, aim above it by a margin.

    A margin of less than `least` seldom changes the ships, so it is tried only if that leaves no plan.
    """
    trainer, misses, least = attempt.trainer, 0, share * attempt.gap / 2
    if trainer.overstepped and not any(margins.values()):
        margins |= dict.fromkeys(margins, least)
    needed = dict(margins)
    for walks in range(MOST_WALKS):
        if walks or any(margins.values()):
            attempt.root.set_floors({kind: at + margins[kind] for kind, at in in_millions(limits).items()})
            values = attempt.settle(share, proves=not any(margins.values()))
        if values is None and margins != needed:
            margins |= needed
            least = 0.0
            continue
        # With no plan at all, the next resort is the extensive form, which costs far more than walks.
        if values is None or (misses > _MOST_MISSES and attempt.best.tally):
            break
        walk = attempt.walk(share)
        tally = walk.tally(values)
        missed = tally.shortfalls(limits) if tally else {}
        if tally and not missed:
            attempt.offer(Outcome.of(tally, trainer.pieces.goal))
            return True
        is_cheap_to_miss = trainer.overstepped and (misses > 1 or sum(missed.values()) > attempt.gap)
        if walk.learnt or (is_cheap_to_miss and trainer.insist()):
            continue
        if not missed:
            return True  # Other cuts may lead to other ships.
        misses += 1
        needed = margins | {kind: 1.5 * (margins[kind] + amount) for kind, amount in missed.items()}
        margins |= {kind: max(needed[kind], least) for kind in missed}
    return False
