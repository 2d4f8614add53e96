"""Learning cuts: forward along the tree to find states, and backward to cut at them."""

import math
from collections import defaultdict

import numpy as np

from optim.renewal.decomposition.cuts import Family, Outlook
from optim.renewal.decomposition.piece import Piece
from optim.renewal.decomposition.splitting import Pieces
from optim.renewal.method import Stop
from optim.solver import Floats

_FIRST_PRICE = 4.0
_HIGHEST_PRICE = 1e5


class Trainer:
    """Floors start out priced, not firm, so that every child gives an optimality cut in every round.

    While `strict`, a child that oversteps is also asked for a barrier. A CVaR floor is not strict at first:
    most children overstep their first allowances, and the price soon settles that.
    """

    def __init__(self, pieces: Pieces) -> None:
        self.pieces = pieces
        self.strict = pieces.formulation.tracking.cvar_until is None
        self.overstepped = self.has_barred = self._underpriced = False
        self.samples = pieces.tree.is_lattice and pieces.tree.years > 1
        self._quantiles = np.random.default_rng(0).random(pieces.tree.years + 1)
        self._strides = np.array([math.sqrt(prime) % 1 for prime in (5, 2, 3, 7, 11, 13, 17)])

    def refine(self, values: Floats, stop: Stop) -> float:
        """One pass from the root's solution. Returns by how much the estimates on its way were too high."""
        pieces = self.pieces
        self.overstepped = self._underpriced = False
        self._quantiles = (self._quantiles + np.resize(self._strides, len(self._quantiles))) % 1
        error = self._refine(pieces[0], values, stop)
        if pieces.formulation.tracking.dues and not pieces.floor_price and pieces[0].is_bounded:
            # The first cuts ignore the floors, which keeps the root's choice of allowances bounded.
            pieces.aim(pieces.goal, _FIRST_PRICE)
            return math.inf
        return math.inf if self._underpriced and self.raise_price() else error

    def raise_price(self) -> bool:
        if self.pieces.floor_price >= _HIGHEST_PRICE:
            return False
        self.pieces.aim(self.pieces.goal, 5 * self.pieces.floor_price)
        return True

    def _refine(self, piece: Piece, values: Floats, stop: Stop) -> float:
        outlook = piece.outlook
        if outlook is None:
            return 0.0
        was_bounded, deeper = piece.is_bounded, 0.0
        for child, odds in self._sample(outlook):
            follower = self.pieces[child]
            follower.start_from(values[outlook.exit_for(child)])
            if follower.relax() is not None:
                deeper += odds * self._refine(follower, follower.look(), stop)
        barriers = len(outlook.family.barriers)
        self.cut_family(outlook, values, stop)
        if not was_bounded or len(outlook.family.barriers) > barriers:
            return math.inf
        return deeper + outlook.overestimate(values)

    def cut_family(self, outlook: Outlook, values: Floats, stop: Stop) -> None:
        """Solve every child at the state that a parent's solution passes on."""
        family, cuts, sibling = outlook.family, {}, None
        for child in family.children:
            stop.check_clock()
            piece = self.pieces[child]
            piece.start_from(values[outlook.exit_for(child)], sibling=sibling)
            optimum = piece.relax()
            if optimum is not None and piece.is_bounded:
                cuts[child] = piece.cut(optimum)
            if child in outlook.odds:
                self._check_feasible(child, is_solved=optimum is not None)
            sibling = piece
        family.add_round(cuts)

    def bar(self, child: int) -> bool:
        """Keep the parents from passing on the child's present state again, if it cannot live with it."""
        barrier = self.pieces[child].barrier()
        if barrier is not None:
            self.pieces.family_of(child).barriers.append((child, barrier))
            self.has_barred = True
        return barrier is not None

    def _check_feasible(self, child: int, is_solved: bool) -> None:
        if not is_solved:
            self.bar(child)
        elif self.pieces.floor_price and self.pieces[child].oversteps():
            self.overstepped = True
            self._underpriced |= self.strict and not self.bar(child)

    def _sample(self, outlook: Outlook) -> list[tuple[int, float]]:
        """One child for each family that follows, with the probability of all those that it stands for."""
        by_family: dict[Family, list[int]] = defaultdict(list)
        for child in outlook.odds:
            if family := self.pieces.family_after(child):
                by_family[family].append(child)
        sample = []
        for children in by_family.values():
            totals = np.cumsum([outlook.odds[child] for child in children])
            quantile = self._quantiles[self.pieces.tree.nodes[children[0]].year]
            sample.append((children[np.searchsorted(totals, quantile * totals[-1])], float(totals[-1])))
        return sample
