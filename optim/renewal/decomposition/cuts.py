"""Cuts: what a node knows of the years after it.

A cut is a row `[constant, slopes…]` over a child's state. An optimality cut lies above the child's value for
every state. A barrier, or feasibility cut, is 0 or more for every state that the child can live with.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from optim.solver import Floats, Indices, Solver


@dataclass(eq=False)
class Family:
    """The first nodes of pieces that follow the same parents: a year of a lattice, or one node's children.

    A round holds an optimality cut for each child, and serves every parent under its own probabilities.
    """

    children: list[int]
    rounds: list[Floats] = field(default_factory=list)
    barriers: list[tuple[int, Floats]] = field(default_factory=list)
    latest: dict[int, Floats] = field(default_factory=dict)

    def add_round(self, cuts: dict[int, Floats]) -> None:
        """A child that gave no cut keeps its last one. No round is made until every child has had one."""
        self.latest |= cuts
        if len(self.latest) == len(self.children):
            self.rounds.append(np.array([self.latest[child] for child in self.children]))


class Outlook:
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
        self._rounds = self._barriers = 0
        self.rows = 0

    def attach(self, estimates: Indices, exits: Indices) -> None:
        """`exits` has the columns of the state passed on: one row for all children, or one for each."""
        self.estimates, self._exits = estimates, exits
        self._cut_columns = np.empty((self.groups, 1 + exits.shape[1]), dtype=np.int32)
        self._cut_columns[:, 0], self._cut_columns[:, 1:] = estimates, exits

    def exit_for(self, child: int) -> Indices:
        return np.asarray(self._exits[self._exit_of.get(child, 0) if len(self._exits) > 1 else 0])

    @property
    def is_up_to_date(self) -> bool:
        return self._rounds == len(self.family.rounds) and self._barriers == len(self.family.barriers)

    def catch_up(self, solver: Solver, last_values: Floats | None) -> None:
        """Add the cuts made since the last call. Of many groups, skip those that `last_values` had right."""
        if self._rounds < len(self.family.rounds):
            cuts = (self._shares @ np.array(self.family.rounds[self._rounds :])).reshape(-1, self._width)
            columns = np.tile(self._cut_columns, (len(cuts) // self.groups, 1))
            if not self._rounds:
                free = np.full(self.groups, math.inf)
                solver.set_bounds(self.estimates, -free, free)
            elif self.groups > 1 and last_values is not None and len(cuts) == self.groups:
                is_news = self._excess(cuts, last_values) > 1e-7
                cuts, columns = cuts[is_news], columns[is_news]
            entries = -cuts
            entries[:, 0] = 1.0
            solver.add_short_rows(columns, entries, np.full(len(cuts), -math.inf), cuts[:, 0].copy())
            self._rounds, self.rows = len(self.family.rounds), self.rows + len(cuts)
        for child, barrier in self.family.barriers[self._barriers :]:
            if child in self.odds:
                solver.add_row(self.exit_for(child), barrier[1:], -barrier[0], math.inf)
                self.rows += 1
        self._barriers = len(self.family.barriers)

    def overestimate(self, values: Floats) -> float:
        """By how much a solution's estimates exceed the newest round of cuts."""
        excess = self._excess(self._shares @ self.family.rounds[-1], values)
        return float(self.group_odds @ np.maximum(excess, 0.0))

    @property
    def _width(self) -> int:
        return int(self._cut_columns.shape[1])

    def _excess(self, cuts: Floats, values: Floats) -> Floats:
        return np.asarray(
            values[self.estimates] - cuts[:, 0] - (cuts[:, 1:] * values[self._exits]).sum(axis=1)
        )
