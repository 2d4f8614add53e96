"""The relaxation for any range of speeds, whose columns are trips: arcs with both their start times."""

from functools import partial

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from optim.deployment.branching import Branch
from optim.deployment.choices import BY_SPOT, SKIPPED, Choices
from optim.deployment.grid import build_grid
from optim.deployment.master import NO_CHOICE, Master
from optim.deployment.network import Integers
from optim.deployment.pricing import Trips, list_candidates
from optim.deployment.relaxation import Priced, Relaxation
from optim.deployment.runs import best_of_each
from optim.solver.highs import Floats


class TripRelaxation(Relaxation):
    """Ships balance at the knots of a grid."""

    def __init__(self, choices: Choices, segments: int) -> None:
        self.grid = build_grid(choices.network, segments)
        super().__init__(choices, Master(choices, self.grid.row_lower, self.grid.row_upper))
        self._all_candidates = list_candidates(choices.network, self.grid)
        self._leaving_prices, self._entering_prices = self.grid.leaving.T, self.grid.entering.T
        self.master.add_columns(*self._first_columns(), lasting=True)

    def _confine(self, branch: Branch) -> None:
        self.master.confine(branch)
        self._candidates = self._all_candidates.of_arcs(branch.allowed)

    def _tidy(self) -> None:
        super()._tidy()
        del self._candidates

    def _price(self, prices: Floats, gain: Floats) -> Priced:
        on_grid = prices[: len(self.grid.row_upper)]
        trips, charge = self._candidates.best_trips(
            self._leaving_prices @ on_grid, self._entering_prices @ on_grid
        )
        worth = gain[trips.arc] - charge
        missing, loss = self._beyond_program(trips, worth)
        return Priced(missing, trips.arc, loss, partial(self._add_gainful, trips, worth, prices))

    def _first_columns(self) -> tuple[csc_array, Floats, Integers]:
        """Being skipped, a spot ship at each knot, and waiting from one knot to the next."""
        grid, choices = self.grid, self.choices
        once = eye_array(len(grid.row_upper), self._stops, format="csc")
        skips = np.flatnonzero(choices.carrier == SKIPPED)
        spot_node = grid.knot_node - len(choices.network.node_stop)
        spot_knots = np.flatnonzero(spot_node >= 0)
        hires = np.flatnonzero(choices.carrier == BY_SPOT)[spot_node[spot_knots]]
        waits = grid.balanced[:-1][np.diff(grid.knot_node[grid.balanced]) == 0]
        blocks = [
            (once[:, choices.stop[skips]], choices.gain[skips], skips),
            (grid.leaving[:, spot_knots], choices.gain[hires], hires),
            (
                grid.entering[:, waits + 1] - grid.entering[:, waits],
                np.zeros(len(waits)),
                np.full(len(waits), NO_CHOICE),
            ),
        ]
        matrices, gains, owners = zip(*blocks, strict=True)
        return hstack(matrices, format="csc"), np.concatenate(gains), np.concatenate(owners)[:, None]

    def _beyond_program(self, trips: Trips, worth: Floats) -> tuple[float, Floats]:
        """The most that a schedule can gain over the program, and the change to that if it has each trip.

        It leaves each stop once, so it gains at most each stop's best trip.
        """
        stop = self.choices.stop[trips.arc]
        missing = np.zeros(self._stops)
        np.maximum.at(missing, stop, worth)
        return missing.sum(), worth - missing[stop]

    def _add_gainful(self, trips: Trips, worth: Floats, prices: Floats) -> bool:
        """Add the best trip from each knot and to each: enough for whole routes, yet no flood of columns."""
        gainful = np.flatnonzero(worth > self.master.worth_adding)
        if not len(gainful):
            return False
        picks = (best_of_each(knots[gainful], worth[gainful]) for knots in (trips.tail_knot, trips.head_knot))
        self._add_trips(trips[gainful[np.union1d(*picks)]])
        return True

    def _add_trips(self, trips: Trips) -> None:
        gain = self.choices.gain[trips.arc] - trips.cost
        self.master.add_columns(self._trip_columns(trips), gain, trips.arc[:, None])

    def _trip_columns(self, trips: Trips) -> csc_array:
        leaving = self.grid.leaving @ self._spread(trips.tail_knot, trips.tail_share)
        return leaving + self.grid.entering @ self._spread(trips.head_knot, trips.head_share)

    def _spread(self, knot: Integers, share: Floats) -> csc_array:
        """Knots × trips: how much of each start counts on each knot."""
        knots = np.column_stack([knot, knot + (share > 0)]).ravel()
        weights = np.column_stack([1 - share, share]).ravel()
        return csc_array(
            (weights, knots, 2 * np.arange(len(knot) + 1)), shape=(len(self.grid.day), len(knot))
        )
