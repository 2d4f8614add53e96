"""The linear program of a relaxation: its columns come and go, and a branch bars some and limits tallies."""

from copy import copy
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, vstack

from optim.deployment.branching import Branch
from optim.deployment.choices import Choices, FlowTally
from optim.deployment.clock import Clock
from optim.deployment.network import Flags, Integers
from optim.errors import SolverError
from optim.solver.highs import Floats, HighsOptions, Program, Solver

NO_CHOICE = -1
_COLUMNS_PER_ROW = 2
_MISCOUNT = 2
"""The penalty for missing a tally's limit by one, in stops' shares of the span. More only slows pricing."""
_OPTIONS: HighsOptions = {
    "presolve": "off",
    "simplex_strategy": 0,
    "primal_simplex_bound_perturbation_multiplier": 0.0,
}


class Columns(NamedTuple):
    made: Integers
    """Each column's choices, padded with NO_CHOICE."""
    ticks: Integers
    """When it makes them, if it is a timed route."""
    is_open: Flags
    is_lasting: Flags
    is_count: Flags
    """Whether it holds the value of a tally."""


class Master:
    """A warm program, in dollars. Its first rows say that each stop is left once.

    Any stop may go unserved and any limit be missed at a penalty, so it is feasible. Callers do not see the
    rows of tallies. Arrays are replaced and never changed, because copies share them.
    """

    def __init__(self, choices: Choices, row_lower: Floats, row_upper: Floats) -> None:
        self._choices = choices
        stops = len(choices.network.stops.all)
        self._dollars = choices.span / stops / 10
        self.worth_adding = 1e-6 * self._dollars
        self.columns = _new_columns(np.full((stops, 1), NO_CHOICE), None, lasting=True)
        self._tallies: tuple[FlowTally, ...] = ()
        self._is_tally = np.zeros(len(row_upper), dtype=bool)
        self._tallied = np.zeros((0, len(choices.stop) + 1), dtype=bool)
        """Tallies × choices, and a last column for NO_CHOICE."""
        gain, zeros = np.full(stops, -2 * choices.span / self._dollars), np.zeros(stops)
        unserved = eye_array(len(row_upper), stops, format="csc")
        program = Program(gain, zeros, zeros + np.inf, zeros.astype(bool), unserved, row_lower, row_upper)
        self._solver = Solver(program, options=_OPTIONS)

    @property
    def rows(self) -> int:
        return len(self._is_tally) - len(self._tallies)

    def saved(self) -> "Master":
        """A copy that goes on from this basis. Until it is used, it holds only arrays."""
        twin = copy(self)
        twin._solver = self._solver.shelved()
        return twin

    def solve(self, clock: Clock) -> tuple[float, Floats, Floats]:
        """The optimum, the rows' prices, and each choice's gain less the prices of its tallies."""
        clock.check()
        optimum = self._solver.solve_lp(clock.left())
        if optimum is None:
            raise SolverError("HiGHS called a feasible linear program infeasible.")
        prices = self._solver.row_prices() * self._dollars
        gain = self._choices.gain - np.einsum("t,tc", prices[self._is_tally], self._tallied[:, :-1])
        return optimum * self._dollars, prices[~self._is_tally], gain

    def values(self) -> Floats:
        return self._solver.values()

    def flow(self) -> Floats:
        column, place = np.nonzero(self.columns.made != NO_CHOICE)
        made = self.columns.made[column, place]
        return np.bincount(made, self.values()[column], minlength=len(self._choices.stop)).astype(float)

    def confine(self, branch: Branch) -> None:
        for tally in branch.limits:
            if tally not in self._tallies:
                self._add_tally(tally)
        is_open = np.logical_and.reduce(np.append(branch.allowed, True)[self.columns.made], axis=1)
        changed = np.flatnonzero(is_open != self.columns.is_open).astype(np.int32)
        self._solver.set_bounds(changed, np.zeros(len(changed)), np.where(is_open[changed], np.inf, 0.0))
        self.columns = self.columns._replace(is_open=is_open)
        if self._tallies:
            least, most = np.array([branch.limits_of(tally) for tally in self._tallies]).T.copy()
            self._solver.set_bounds(np.flatnonzero(self.columns.is_count).astype(np.int32), least, most)

    def add_columns(
        self,
        matrix: csc_array,
        gain: Floats,
        made: Integers,
        ticks: Integers | None = None,
        *,
        lasting: bool = False,
    ) -> None:
        if self._tallies:
            counts = csc_array(self._tallied[:, made].sum(axis=2, dtype=float))
            both = vstack([csc_array(matrix), counts], format="csc")
            rows = np.argsort(self._is_tally, kind="stable")[both.indices]
            matrix = csc_array((both.data, rows, both.indptr), shape=both.shape)
        self._add(matrix, gain, _new_columns(made, ticks, lasting=lasting))

    def add_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> None:
        self._solver.add_rows(matrix, lower, upper)
        self._is_tally = np.append(self._is_tally, np.zeros(len(lower), dtype=bool))

    def delete_rows(self, rows: Integers) -> None:
        """None of them may bind."""
        places = np.flatnonzero(~self._is_tally)[rows]
        self._solver.delete_rows(places.astype(np.int32))
        self._is_tally = np.delete(self._is_tally, places)

    def forget_poor_columns(self) -> None:
        """Each simplex step looks at every column, and one that is needed again is soon found again."""
        room, passing = int(_COLUMNS_PER_ROW * self.rows), np.flatnonzero(~self.columns.is_lasting)
        if len(passing) < 1.25 * room:
            return
        loss = np.abs(self._solver.reduced_gains())[passing]
        loss[(loss > 0) & ~self.columns.is_open[passing]] = np.inf
        # A column in the basis has no loss, so it stays.
        poor = passing[(loss > np.partition(loss, room)[room]) | (loss == np.inf)]
        self._solver.delete_columns(poor.astype(np.int32))
        self.columns = Columns._make(np.delete(field, poor, axis=0) for field in self.columns)

    def _add(self, matrix: csc_array, gain: Floats, columns: Columns) -> None:
        self._solver.add_columns(
            matrix, gain / self._dollars, np.zeros(len(gain)), np.full(len(gain), np.inf)
        )
        self.columns = Columns(*map(_stacked, self.columns, columns))

    def _add_tally(self, tally: FlowTally) -> None:
        """Its choices + what they fall short − what they exceed = its count."""
        members, row = (
            np.append(self._choices.tallies[tally.kind] == tally.subject, False),
            len(self._is_tally),
        )
        counts = members[self.columns.made].sum(axis=1, dtype=float)
        self._solver.add_rows(csr_array(counts[None]), np.zeros(1), np.zeros(1))
        matrix = csc_array(([1.0, -1.0, -1.0], [row] * 3, np.arange(4)), shape=(row + 1, 3))
        is_count = np.array([False, False, True])
        penalty = _MISCOUNT * self._choices.span / len(self._choices.network.stops.all)
        columns = _new_columns(np.full((3, 1), NO_CHOICE), None, lasting=True)
        self._add(matrix, -penalty * ~is_count, columns._replace(is_count=is_count))
        self._tallies, self._is_tally = (*self._tallies, tally), np.append(self._is_tally, True)
        self._tallied = np.vstack([self._tallied, members])


def _new_columns(made: Integers, ticks: Integers | None, *, lasting: bool) -> Columns:
    flags = (np.full(len(made), flag) for flag in (True, lasting, False))
    return Columns(made, np.full_like(made, NO_CHOICE) if ticks is None else ticks, *flags)


def _stacked(upper: np.ndarray, lower: np.ndarray) -> np.ndarray:
    """One array above the other. The narrower of two tables is padded with NO_CHOICE."""
    if upper.shape[1:] == lower.shape[1:]:
        return np.concatenate([upper, lower])
    table = np.full((len(upper) + len(lower), max(upper.shape[1], lower.shape[1])), NO_CHOICE)
    table[: len(upper), : upper.shape[1]], table[len(upper) :, : lower.shape[1]] = upper, lower
    return table
