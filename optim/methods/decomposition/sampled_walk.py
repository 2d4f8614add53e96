"""Valuing today's decisions on a sample of the scenarios, with the market's luck taken out."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optim.methods.decomposition.cuts import lowest_cuts
from optim.methods.decomposition.piece import Piece
from optim.methods.decomposition.training import Trainer
from optim.methods.decomposition.walk import Arrivals, Walk
from optim.methods.method import Stopping
from optim.program.tally import Sample, Tally
from optim.solver.highs import Floats
from scenarios.markets.sampling import sample_paths

_SEED, _SAMPLES = 4_104, 200
_BRANCHES = 10
"""For each sample in each year."""


class SampledWalk(Walk):
    """A year's luck is what the cuts promise in the market that came, less their mean over all that could.

    All walks on one tree meet the same scenarios.
    """

    def __init__(self, trainer: Trainer, stop: Stopping, tolerance: float) -> None:
        super().__init__(trainer, stop, tolerance, _BRANCHES * _SAMPLES)
        tree = self._pieces.tree
        self._paths = np.array(sample_paths(tree, _SAMPLES, np.random.default_rng(_SEED)))
        self._luck = np.zeros(self._paths.shape)
        self._figures = np.zeros((*self._paths.shape, len(self._pieces.formulation.figure_place)))
        self._cuts: dict[int, Floats] = {}

    def tally(self, root_values: Floats) -> Tally | None:
        tally = super().tally(root_values)
        column = self._pieces[0].stack.floor_columns.get("cvar_floor")
        tail = 1 - self._pieces.formulation.problem.limits.confidence
        cvar = -math.inf if column is None else root_values[column] - self._overstepped / tail
        return tally and replace(tally, sample=Sample(self._figures, self._luck, float(cvar)))

    def _start(self) -> Arrivals:
        return Arrivals([0], [1.0], list(range(len(self._paths))))

    def _is_too_large(self, first: int) -> bool:
        """No year has more states than there are samples."""
        return False

    def _round(self, first: int, state: Floats, probability: float) -> Floats | None:
        """No extensive form can take over here, so a dead end for whole ships must be steered clear of."""
        values = super()._round(first, state, probability)
        if values is None and self._trainer.rule_out(first, cautiously=True):
            self.learnt = True
        return values

    def _record(self, piece: Piece, values: Floats, arrivals: Arrivals) -> None:
        super()._record(piece, values, arrivals)
        for depth in piece.stack.depths:
            self._figures[arrivals.samples, depth] = self._visits[depth].rows[-1]

    def _go_on(self, piece: Piece, values: Floats, here: Arrivals) -> Iterator[tuple[int, float, list[int]]]:
        assert piece.outlook
        depth, odds = piece.stack.depths[-1] + 1, piece.outlook.odds
        worths = self._worths(piece, values)
        expected = sum(chance * worths[child] for child, chance in odds.items())
        for child in odds:
            going = [sample for sample in here.samples if self._paths[sample, depth] == child]
            self._luck[going, depth] = worths[child] - expected
            yield child, len(going) / len(self._paths), going

    def _worths(self, piece: Piece, values: Floats) -> dict[int, float]:
        """Of each child, by its cuts. Without any, there is no luck to take out."""
        assert piece.outlook
        family = piece.outlook.family
        if not family.rounds:
            return dict.fromkeys(family.children, 0.0)
        if family.children[0] not in self._cuts:
            self._cuts[family.children[0]] = np.array(family.rounds).swapaxes(0, 1)
        states = np.array(list(piece.outlook.states(values).values()))
        cuts = lowest_cuts(self._cuts[family.children[0]], states)
        return dict(
            zip(family.children, (cuts[:, 0] + (cuts[:, 1:] * states).sum(axis=1)).tolist(), strict=True)
        )
