"""Cuts: what a node knows of the years after it.

A cut is a row `[constant, slopes…]` over a child's state. An optimality cut lies above the child's value for
every state. A feasibility cut is 0 or more for every state that the child can live with.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from operator import itemgetter

import numpy as np

from optim.solver.highs import Floats, Indices
from optim.solver.warm import WarmSolver


@dataclass(eq=False)
class Family:
    """The first nodes of pieces that follow the same parents: a year of a lattice, or one node's children.

    A round holds an optimality cut for each child, and serves every parent under its own probabilities.
    """

    children: list[int]
    rounds: list[Floats] = field(default_factory=list)
    feasibility_cuts: list[tuple[int, Floats]] = field(default_factory=list)
    made: dict[int, list[Floats]] = field(default_factory=lambda: defaultdict(list))
    """The optimality cuts that each child has made."""
    lent: Floats | None = None
    """Cuts from other solves, by child. They join a round only where they are the lowest."""

    def add_round(self, cuts: dict[int, Floats], states: dict[int, Floats]) -> None:
        """A child that gave no cut has its lowest earlier one. The first round waits until each has one."""
        for child, cut in cuts.items():
            self.made[child].append(cut)
        if not self.rounds:
            if len(self.made) == len(self.children):
                self.rounds.append(np.array([self.made[child][-1] for child in self.children]))
            return
        points = np.array([states[child] for child in self.children])
        known = self._lowest_known(points)
        new = np.array([cuts.get(child, known[at]) for at, child in enumerate(self.children)])
        self.rounds.append(lowest_cuts(np.stack([new, known], axis=1), points))

    def _lowest_known(self, states: Floats) -> Floats:
        """Of the rounds so far and the lent cuts, at each child's state."""
        earlier = lowest_cuts(np.array(self.rounds).swapaxes(0, 1), states)
        if self.lent is None:
            return earlier
        return lowest_cuts(np.stack([earlier, lowest_cuts(self.lent, states)], axis=1), states)


def lowest_cuts(cuts: Floats, states: Floats) -> Floats:
    """A round of each child's lowest cut. There is a state for each child, or one for all."""
    points = np.concatenate([np.ones((len(states), 1)), states], axis=1)
    return np.asarray(cuts[np.arange(len(cuts)), (cuts @ points[:, :, np.newaxis])[:, :, 0].argmin(axis=1)])


def height(cut: Floats, state: Floats) -> float:
    return float(cut[0] + cut[1:] @ state)


class FutureValue:
    """One parent's view of its children. Each group of them has a column that estimates their mean value."""

    def __init__(self, family: Family, odds: dict[int, float], groups: int) -> None:
        self.family, self.odds = family, odds
        self.groups = min(groups, len(odds))
        self._exit_of = {child: place for place, child in enumerate(odds)}
        places = [place for place, child in enumerate(family.children) if child in odds]
        members = [family.children[place] for place in places]
        group = [self._exit_of[child] * self.groups // len(odds) for child in members]
        shares = np.zeros((self.groups, len(family.children)))
        shares[group, places] = [odds[child] for child in members]
        self.group_odds = shares.sum(axis=1)
        self._shares = shares / self.group_odds[:, np.newaxis]
        self._rounds = self._ruled_out = 0
        self.rows = 0

    def attach(self, estimates: Indices, exits: Indices) -> None:
        """`exits` has the columns of the state passed on: one row for all children, or one for each."""
        self.estimates, self._exits = estimates, exits
        self._cut_columns = np.empty((self.groups, 1 + exits.shape[1]), dtype=np.int32)
        self._cut_columns[:, 0], self._cut_columns[:, 1:] = estimates, exits

    def exit_for(self, child: int) -> Indices:
        return np.asarray(self._exits[self._exit_of.get(child, 0) if len(self._exits) > 1 else 0])

    def states(self, values: Floats) -> dict[int, Floats]:
        """What a solution passes on to each child of the family, its own or not."""
        if len(self._exits) == 1:
            return dict.fromkeys(self.family.children, values[self._exits[0]])
        return {child: values[self.exit_for(child)] for child in self.family.children}

    @property
    def is_up_to_date(self) -> bool:
        return self._rounds == len(self.family.rounds) and self._ruled_out == len(
            self.family.feasibility_cuts
        )

    def catch_up(self, solver: WarmSolver) -> None:
        """Add the cuts made since the last call."""
        if self._rounds < len(self.family.rounds):
            cuts = (self._shares @ np.array(self.family.rounds[self._rounds :])).reshape(-1, self._width)
            columns = np.tile(self._cut_columns, (len(cuts) // self.groups, 1))
            if not self._rounds:
                free = np.full(self.groups, math.inf)
                solver.set_bounds(self.estimates, -free, free)
            entries = -cuts
            entries[:, 0] = 1.0
            solver.add_short_rows(columns, entries, np.full(len(cuts), -math.inf), cuts[:, 0].copy())
            self._rounds, self.rows = len(self.family.rounds), self.rows + len(cuts)
        # Sorted, as threads may have made them in any order.
        for child, cut in sorted(self.family.feasibility_cuts[self._ruled_out :], key=itemgetter(0)):
            if child in self.odds:
                solver.add_row(self.exit_for(child), cut[1:], -cut[0], math.inf)
                self.rows += 1
        self._ruled_out = len(self.family.feasibility_cuts)

    def overestimate(self, values: Floats) -> float:
        """By how much a solution's estimates exceed the newest round of cuts."""
        if not self.family.rounds:
            return math.inf
        return float(self.group_odds @ self._excess(self._shares @ self.family.rounds[-1], values))

    def borrow(self, values: Floats, tolerance: float) -> bool:
        """Make a round of lent cuts, if it shows the solution's estimates to be too high."""
        family = self.family
        if family.lent is None:
            return False
        lowest = lowest_cuts(family.lent, values[self._exits])
        if family.rounds and self.group_odds @ self._excess(self._shares @ lowest, values) <= tolerance:
            return False
        family.rounds.append(lowest)
        return True

    @property
    def _width(self) -> int:
        return int(self._cut_columns.shape[1])

    def _excess(self, cuts: Floats, values: Floats) -> Floats:
        return np.asarray(
            values[self.estimates] - cuts[:, 0] - (cuts[:, 1:] * values[self._exits]).sum(axis=1)
        )
