"""Learning cuts: forward along the tree to find states, and backward to cut at them."""

import heapq
import math
from bisect import bisect_left
from collections import defaultdict
from itertools import accumulate

import numpy as np

from optim.methods.decomposition.cuts import Family, FutureValue
from optim.methods.decomposition.piece import Piece
from optim.methods.decomposition.pieces import Pieces
from optim.methods.method import Stopping
from optim.solver.highs import Floats

_FIRST_PRICE = 4.0
_HIGHEST_PRICE = 1e5
_UNLIKELY = 0.003
_STRIDES = [math.sqrt(prime) % 1 for prime in (3, 5, 2, 7, 11, 13, 17)]
"""Irrational steps spread the passes evenly over each year's children, without a random generator."""
_LAGRANGIAN_WORK = 70_000.0
"""In solves of a small program: some ten seconds."""
_FEASIBILITY_CUTS = 8
"""In one pass. They are dear, and those of the worst children mostly settle the others."""


class Trainer:
    """Floors start out priced, not firm, so that every child gives an optimality cut in every round.

    While `strict`, a child that oversteps is also asked for a feasibility cut. A CVaR floor is not strict
    at first: most children overstep their first allowances, and the price soon settles that.
    """

    def __init__(self, pieces: Pieces) -> None:
        self.pieces = pieces
        self.strict = pieces.formulation.tracking.cvar_until is None
        self.overstepped = self.has_ruled_out = self._underpriced = False
        self.samples = pieces.tree.is_lattice and pieces.tree.years > 1
        self._passes = 0
        self.tolerance = 1.0
        self.strength, self.work_left = 0.0, _LAGRANGIAN_WORK
        """Fractions of ships that gain a year a `strength` above 0 are cut off, while work is left."""
        self.proves = True
        self.is_long = False
        """Whether one pass sees too little of the tree to tell how good the cuts are."""

    def refine(self, values: Floats, stop: Stopping) -> float:
        """One pass from a solution of the root. Returns how much too high the later estimates were."""
        self.overstepped = self._underpriced = False
        self._passes += 1
        error = self._refine(self.pieces[0], values, stop)
        return math.inf if self.start_pricing() or (self._underpriced and self._raise_price()) else error

    def insist(self) -> bool:
        """Make the floors harder to overstep. False if they are as hard as can be."""
        was_strict, self.strict = self.strict, self.strict or self.pieces.floor_price > 5 * _FIRST_PRICE
        return self._raise_price() or not was_strict

    def _raise_price(self) -> bool:
        if self.pieces.floor_price >= _HIGHEST_PRICE:
            return False
        self.pieces.aim(self.pieces.goal, 5 * self.pieces.floor_price)
        return True

    def rule_out(self, child: int, *, cautiously: bool = False) -> bool:
        """Keep the parents from passing on the child's present state again, if it cannot live with it.

        `cautiously` is for a state that only fractions of ships can live with. No bound holds after that.
        """
        cut = self.pieces[child].cautious_cut() if cautiously else self.pieces[child].feasibility_cut()
        if cut is not None:
            self.pieces.split.family_of(child).feasibility_cuts.append((child, cut))
            self.has_ruled_out = True
            if cautiously:
                self.proves = False
        return cut is not None

    def start_pricing(self) -> bool:
        """The first cuts ignore the floors, which keeps the root's choice of allowances bounded."""
        pieces = self.pieces
        is_due = pieces.formulation.tracking.has_floors and not pieces.floor_price and pieces[0].is_bounded
        if is_due:
            pieces.aim(pieces.goal, _FIRST_PRICE)
        return is_due

    def _refine(self, piece: Piece, values: Floats, stop: Stopping) -> float:
        outlook = piece.outlook
        if outlook is None:
            return 0.0
        was_bounded, error = piece.is_bounded, 0.0
        states = outlook.states(values)
        for child, odds in self._sample(outlook):
            follower = self.pieces[child]
            follower.start_from(states[child])
            if follower.outlook and (solved := follower.relax_and_borrow(self.tolerance)):
                solution = solved[1]
                error += odds * self._refine(follower, solution, stop)
                error += odds * follower.outlook.overestimate(solution) if error < math.inf else 0.0
        known = len(outlook.family.feasibility_cuts)
        self.cut_family(outlook.family, states, stop)
        return error if was_bounded and len(outlook.family.feasibility_cuts) == known else math.inf

    def cut_family(self, family: Family, states: dict[int, Floats], stop: Stopping) -> None:
        """Solve the children at the states that a parent passes on."""
        is_plain = not (self.pieces.floor_price or self.has_ruled_out)
        resting = self._unlikely(family) if is_plain and self._passes % 8 and family.rounds else ()
        children = [child for child in family.children if child not in resting]
        family.add_round(self._solve(children, states, stop), states)

    def _solve(self, children: list[int], states: dict[int, Floats], stop: Stopping) -> dict[int, Floats]:
        """The optimality cuts of those that give one."""

        def cut_and_overstep(child: int) -> tuple[Floats | None, float]:
            stop.check_clock()
            piece = self.pieces[child]
            piece.start_from(states[child])
            optimum = piece.relax()
            if optimum is not None and self.strength and self.work_left > 0:
                self.work_left -= (work := piece.strengthen(self.strength))
                optimum = piece.relax() if work else optimum
            if optimum is None:
                self.rule_out(child)
                return None, 0.0
            cut = piece.cut(optimum) if piece.is_bounded else None
            return cut, piece.overstep() if self.pieces.floor_price else 0.0

        found = dict(self.pieces.each(children, cut_and_overstep, one_by_one=bool(self.strength)))
        oversteps = {child: amount for child, (_, amount) in found.items() if amount}
        self.overstepped |= bool(oversteps)
        for child in heapq.nlargest(
            _FEASIBILITY_CUTS if self.strict else 0, oversteps, key=oversteps.__getitem__
        ):
            self.pieces[child].start_from(states[child])
            self._underpriced |= not self.rule_out(child)
        return {child: cut for child, (cut, _) in found.items() if cut is not None}

    def _unlikely(self, family: Family) -> set[int]:
        """The children that together are too unlikely to be worth a new cut in every pass."""
        reach = np.array([self.pieces.tree.reach[child] for child in family.children])
        rarest = np.argsort(reach)
        return {family.children[at] for at in rarest[np.cumsum(reach[rarest]) < _UNLIKELY * reach.sum()]}

    def _sample(self, outlook: FutureValue) -> list[tuple[int, float]]:
        """One child for each family that follows, with the probability of all those that it stands for."""
        by_family: dict[Family, dict[int, float]] = defaultdict(dict)
        for child, chance in outlook.odds.items():
            if family := self.pieces.split.family_after(child):
                by_family[family][child] = chance
        year = self.pieces.tree.nodes[outlook.family.children[0]].year
        quantile = (0.5 + self._passes * _STRIDES[year % len(_STRIDES)]) % 1
        return [(_at_quantile(odds, quantile), sum(odds.values())) for odds in by_family.values()]


def _at_quantile(odds: dict[int, float], quantile: float) -> int:
    totals = list(accumulate(odds.values()))
    return list(odds)[bisect_left(totals, quantile * totals[-1])]
