"""The search for today's step alone, which is all that a simulation asks for."""

from optim.methods.cut_pool import CutPool
from optim.methods.decomposition.attempt import SHARES, Attempt
from optim.methods.decomposition.improving import improve
from optim.methods.decomposition.walk import HastyWalk
from optim.methods.method import Outcome
from optim.options import RiskLimits
from optim.program.formulation import Goal

_DECIDING_SHARE = 2.0
"""Of the gap, for unfinished cuts. Today's decisions settle well before the estimates of later years do."""
_FIRST_YEAR_SHARE = 0.05
"""Every replication shares the first year's solve, so its error would not average out."""


def settle_today(attempt: Attempt, pool: CutPool | None, measure: bool) -> None:
    trainer, is_path = attempt.trainer, attempt.root.piece.outlook is None
    problem = trainer.pieces.formulation.problem
    is_shared = problem.state.year == problem.case.settings.start_year and (pool is None or not pool.collects)
    share = _FIRST_YEAR_SHARE if is_shared else _DECIDING_SHARE
    values = None if is_path else attempt.settle(share, will_walk=False)
    # Feasibility cuts are not lent, so where one was needed, every solve must look at every child.
    if pool is not None and not trainer.has_ruled_out:
        for family in trainer.pieces.split.families:
            pool.collect(trainer.pieces.formulation, family.made)
    if is_path or trainer.has_ruled_out:
        # Some fleets cannot serve some markets, and only a walk shows that this one always can.
        improve(attempt, RiskLimits())
    elif measure and values is not None:
        for share in SHARES[:2]:
            attempt.root.settle(*attempt.tolerances(share), attempt.stop, attempt.prove)
            if tally := attempt.walk(share, HastyWalk).tally(values):
                attempt.offer(Outcome.of(tally, Goal()))
