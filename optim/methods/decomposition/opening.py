"""The first cuts, made around the plan for the mean market.

They spare the passes in which a root that knows nothing sells every ship and then buys every one.
"""

import numpy as np

from optim.methods.decomposition.training import Trainer
from optim.methods.method import Stopping
from optim.options import NO_FLOOR
from optim.program.stack import Stack, whole_tree
from optim.solver.highs import Solver
from scenarios.features.feature import MILLION, Label

_STEP_OUT = 0.2


def make_first_cuts(trainer: Trainer, stop: Stopping, *, will_walk: bool = True) -> None:
    """Unless the root has some. The step out is left out if the first round took a third of the time."""
    pieces, hurry = trainer.pieces, stop.with_share_of_time(1 / 3)
    has_floors = pieces.formulation.tracking.has_floors
    if pieces[0].is_bounded:
        return
    if pieces.split.follows_status and ((has_floors and trainer.strict) or not will_walk):
        # Cuts that ignore a floor do not repay a lattice. And where no walk follows, only a pass that sells
        # every ship shows whether some fleets cannot serve some markets.
        return
    mean = pieces.formulation.on_mean_path()
    stack = Stack(mean, whole_tree(mean.problem))
    solver = Solver(stack.program(pieces.goal), relax=True)
    if solver.solve_lp() is None:
        return
    values = solver.values()
    inherited = [
        dict(zip(n.model.state, values[at], strict=False))
        for n, at in zip(stack.numbers, stack.columns, strict=True)
    ]
    _cut_all(trainer, inherited, {}, stop)
    if not has_floors and hurry.seconds_left() != 0:
        _step_out(trainer, inherited, stop)
    trainer.start_pricing()
    # A cut that spans several years' thresholds lets the root trade one off against another.
    for depth in range(1, len(inherited) if not trainer.strict else 0):
        cash_flow = values[stack.columns[depth][mean.models[depth].columns.index(Label("cash_flow"))]]
        _cut_all(trainer, inherited[: depth + 1], {mean.problem.state.year + depth: cash_flow}, stop)


def _cut_all(
    trainer: Trainer, inherited: list[dict[Label, float]], thresholds: dict[int, float], stop: Stopping
) -> None:
    """Cut every family at one state for each year, with no allowances and only these CVaR thresholds."""
    for family in reversed(trainer.pieces.split.families):
        stack = trainer.pieces[family.children[0]].stack
        if stack.depths[0] < len(inherited):
            known = inherited[stack.depths[0]]
            state = [
                thresholds.get(label.detail, NO_FLOOR / MILLION)
                if label.kind == "threshold"
                else known.get(label, 0.0)
                for label in stack.state
            ]
            trainer.cut_family(family, dict.fromkeys(family.children, np.array(state)), stop)


def _step_out(trainer: Trainer, inherited: list[dict[Label, float]], stop: Stopping) -> None:
    """One round sends the root to an extreme. A short step that way teaches more, and takes fewer pivots."""
    root = trainer.pieces[0]
    root.catch_up()
    if root.is_bounded and root.relax() is not None:
        values, columns = root.solver.values(), root.stack.exit_columns[0]
        start = np.array(list(inherited[root.stack.depths[-1] + 1].values()))
        values[columns] = start + _STEP_OUT * (values[columns] - start)
        trainer.refine(values, stop)
