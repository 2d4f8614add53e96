"""The relaxation where ships sail only listed paths, which are generated as they become worth having."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from optim.deployment.branching import Branch
from optim.deployment.choices import Choices
from optim.deployment.master import NO_CHOICE
from optim.deployment.network import Integers, paths_within
from optim.deployment.pricing import Trips
from optim.deployment.trip_relaxation import TripRelaxation
from optim.solver.highs import Floats

_NO_ROW = -1


class PathRelaxation(TripRelaxation):
    """An arc's trips add up to the paths that use it. It gets that row with its first path.

    A path is priced together with the best trip of each of its arcs, so those rows' prices cancel.
    """

    def __init__(self, choices: Choices, segments: int) -> None:
        super().__init__(choices, segments)
        self._arc_row = np.full(choices.arcs, _NO_ROW)

    def _confine(self, branch: Branch) -> None:
        super()._confine(branch)
        network = self.choices.network
        assert network.paths is not None
        self._paths = paths = paths_within(network.paths, branch.allowed[: self.choices.arcs])
        self._entry_path = np.repeat(np.arange(paths.shape[0]), np.diff(paths.indptr))
        from_start = paths.indices[network.is_start[network.tail][paths.indices]]
        self._path_start = self.choices.stop[from_start]

    def _tidy(self) -> None:
        super()._tidy()
        del self._paths, self._entry_path, self._path_start

    def _beyond_program(self, trips: Trips, worth: Floats) -> tuple[float, Floats]:
        """A ship sails one path, so it can gain at most its best over the program."""
        path_worth = self._path_worth(trips, worth)
        missing = np.zeros(self._stops)
        np.maximum.at(missing, self._path_start, path_worth)
        loss = np.full(self.choices.arcs, -np.inf)
        np.maximum.at(loss, self._paths.indices, (path_worth - missing[self._path_start])[self._entry_path])
        return missing.sum(), loss[trips.arc]

    def _add_gainful(self, trips: Trips, worth: Floats, prices: Floats) -> bool:
        paths = self._paths[self._best_through_each_node(self._path_worth(trips, worth))]
        if not paths.shape[0]:
            return False
        arc_price = np.where(self._arc_row == _NO_ROW, 0.0, prices[self._arc_row])
        is_new = np.zeros(self.choices.arcs, dtype=bool)
        is_new[paths.indices] = True
        is_new &= self._arc_row == _NO_ROW
        self._add_arc_rows(np.flatnonzero(is_new))
        gainful = (worth - arc_price[trips.arc] > self.master.worth_adding) & (
            self._arc_row[trips.arc] != _NO_ROW
        )
        chosen = trips[gainful | is_new[trips.arc]]
        paths = paths[(paths @ arc_price > self.master.worth_adding) | (paths @ is_new > 0)]
        self._add_trips(chosen)
        entries = (-paths.data, self._arc_row[paths.indices], paths.indptr)
        count = paths.shape[0]
        self.master.add_columns(
            csc_array(entries, shape=(self.master.rows, count)),
            np.zeros(count),
            np.full((count, 1), NO_CHOICE),
        )
        return bool(count or len(chosen.arc))

    def _trip_columns(self, trips: Trips) -> csc_array:
        count = len(trips.arc)
        on_knots = super()._trip_columns(trips)
        on_knots.resize(self.master.rows, count)
        entries = (np.ones(count), self._arc_row[trips.arc], np.arange(count + 1))
        return on_knots + csc_array(entries, shape=on_knots.shape)

    def _path_worth(self, trips: Trips, worth: Floats) -> Floats:
        by_arc = np.full(self.choices.arcs, -np.inf)
        by_arc[trips.arc] = worth
        return self._paths @ by_arc

    def _best_through_each_node(self, path_worth: Floats) -> Integers:
        gainful = np.flatnonzero(path_worth > self.master.worth_adding)
        ranked = gainful[np.argsort(-path_worth[gainful], kind="stable")]
        paths = self._paths[ranked]
        _, firsts = np.unique(self.choices.network.tail[paths.indices], return_index=True)
        return ranked[np.unique(np.searchsorted(paths.indptr, firsts, side="right") - 1)]

    def _add_arc_rows(self, arcs: Integers) -> None:
        zeros = np.zeros(len(arcs))
        self._arc_row = self._arc_row.copy()  # A saved relaxation shares it.
        self._arc_row[arcs] = self.master.rows + np.arange(len(arcs))
        self.master.add_rows(csr_array((len(arcs), len(self.master.columns.made))), zeros, zeros)
