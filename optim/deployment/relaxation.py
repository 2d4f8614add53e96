"""The linear relaxation on the true fuel curve, solved by generating trips as they become worth having."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from optim.deployment.choices import BY_SPOT, SKIPPED, Choices
from optim.deployment.clock import Clock
from optim.deployment.grid import build_grid
from optim.deployment.network import Flags, Integers
from optim.deployment.pricing import Trips, least_of_each_run, list_candidates
from optim.errors import SolverError
from optim.solver.highs import Floats, HighsOptions, Program, Solver

ALWAYS_ALLOWED = -1
_TRIPS_PER_ROW = 2
_MOST_ROUNDS = 300
_WORTH_ADDING = 1e-6
_OPTIONS: HighsOptions = {"presolve": "off", "simplex_strategy": 0}


@dataclass(frozen=True)
class Relaxed:
    """`bound` holds for all schedules of the allowed choices, and `bounds` for those with each choice."""

    bound: float
    bounds: Floats
    flow: Floats


class Relaxation:
    """One warm linear program for a search. Any stop may go unserved at a penalty, so it is feasible."""

    def __init__(self, choices: Choices, segments: int) -> None:
        self.choices = choices
        self.grid = build_grid(choices.network, segments)
        self.rounds = 0
        self._candidates = list_candidates(choices.network, self.grid)
        self._stops = len(choices.network.stops.all)
        self._dollars = choices.span / self._stops / 10
        self._worth_adding = _WORTH_ADDING * self._dollars
        self._rows = len(self.grid.row_upper)
        self._leaving_prices, self._entering_prices = self.grid.leaving.T, self.grid.entering.T
        matrix, gain, self._column_choice = self._first_columns(penalty=2 * choices.span)
        self._upper = np.full(len(gain), np.inf)
        self._first_trip = len(gain)
        zeros = np.zeros(len(gain))
        rows = (self.grid.row_lower, self.grid.row_upper)
        program = Program(gain / self._dollars, zeros, self._upper, zeros.astype(bool), matrix, *rows)
        self._solver = Solver(program, options=_OPTIONS)

    def solve(self, allowed: Flags, cutoff: float, tolerance: float, clock: Clock) -> Relaxed:
        """Stop once the bound is within `tolerance` dollars of the program's optimum, or at most `cutoff`."""
        self._allow(allowed)
        candidates = self._candidates.of_arcs(allowed)
        bound, bounds = math.inf, np.where(allowed, np.inf, -np.inf)
        for _ in range(_MOST_ROUNDS):
            clock.check()
            self.rounds += 1
            optimum = self._solver.solve_lp(clock.left())
            if optimum is None:
                raise SolverError("HiGHS called a feasible linear program infeasible.")
            prices = self._solver.row_prices() * self._dollars
            on_grid = prices[: len(self.grid.row_upper)]
            trips, charge = candidates.best_trips(
                self._leaving_prices @ on_grid, self._entering_prices @ on_grid
            )
            worth = self.choices.gain[trips.arc] - charge
            missing, loss = self._beyond_program(trips, worth)
            proven = optimum * self._dollars + missing
            bound = min(bound, proven)
            bounds[trips.arc] = np.minimum(bounds[trips.arc], proven + loss)
            is_close = bound <= max(cutoff, optimum * self._dollars + tolerance)
            if is_close or not self._grow(trips, worth, prices):
                break
        else:
            self._solver.solve_lp(clock.left())
        relaxed = Relaxed(bound, np.minimum(bounds, bound), self._flow())
        self._forget_poor_trips()
        return relaxed

    def _first_columns(self, penalty: float) -> tuple[csc_array, Floats, Integers]:
        """Going unserved, being skipped, a spot ship at each knot, and waiting from one knot to the next."""
        grid, choices = self.grid, self.choices
        once = eye_array(len(grid.row_upper), self._stops, format="csc")
        skips = np.flatnonzero(choices.carrier == SKIPPED)
        spot_node = grid.knot_node - len(choices.network.node_stop)
        spot_knots = np.flatnonzero(spot_node >= 0)
        hires = np.flatnonzero(choices.carrier == BY_SPOT)[spot_node[spot_knots]]
        waits = grid.balanced[:-1][np.diff(grid.knot_node[grid.balanced]) == 0]
        blocks = [
            (once, np.full(self._stops, -penalty), np.full(self._stops, ALWAYS_ALLOWED)),
            (once[:, choices.stop[skips]], choices.gain[skips], skips),
            (grid.leaving[:, spot_knots], choices.gain[hires], hires),
            (
                grid.entering[:, waits + 1] - grid.entering[:, waits],
                np.zeros(len(waits)),
                np.full(len(waits), ALWAYS_ALLOWED),
            ),
        ]
        matrices, gains, owners = zip(*blocks, strict=True)
        return hstack(matrices, format="csc"), np.concatenate(gains), np.concatenate(owners)

    def _beyond_program(self, trips: Trips, worth: Floats) -> tuple[float, Floats]:
        """The most that a schedule can gain over the program, and the change to that if it has each trip.

        It leaves each stop once, so it gains at most each stop's best trip.
        """
        stop = self.choices.stop[trips.arc]
        missing = np.zeros(self._stops)
        np.maximum.at(missing, stop, worth)
        return missing.sum(), worth - missing[stop]

    def _grow(self, trips: Trips, worth: Floats, prices: Floats) -> bool:
        """Add the best trip from each knot and to each: enough for whole routes, yet no flood of columns."""
        gainful = np.flatnonzero(worth > self._worth_adding)
        if not len(gainful):
            return False
        picks = []
        for knots in (trips.tail_knot, trips.head_knot):
            by_knot = gainful[np.argsort(knots[gainful], kind="stable")]
            picks.append(by_knot[least_of_each_run(knots[by_knot], -worth[by_knot])])
        self._add_trips(trips[np.union1d(*picks)])
        return True

    def _add_trips(self, trips: Trips) -> None:
        self._add(self._trip_columns(trips), self.choices.gain[trips.arc] - trips.cost, trips.arc)

    def _trip_columns(self, trips: Trips) -> csc_array:
        leaving = self.grid.leaving @ self._spread(trips.tail_knot, trips.tail_share)
        return leaving + self.grid.entering @ self._spread(trips.head_knot, trips.head_share)

    def _add(self, matrix: csc_array, gain: Floats, choice: Integers) -> None:
        upper = np.full(len(gain), np.inf)
        self._solver.add_columns(matrix, gain / self._dollars, np.zeros(len(gain)), upper)
        self._column_choice = np.concatenate([self._column_choice, choice])
        self._upper = np.concatenate([self._upper, upper])

    def _forget_poor_trips(self) -> None:
        """Each simplex step looks at every column, and a trip that is needed again is soon found again."""
        room = _TRIPS_PER_ROW * self._rows
        if len(self._upper) - self._first_trip < 1.5 * room:
            return
        loss = np.abs(self._solver.reduced_gains())[self._first_trip :]
        # A column in the basis has no loss, so it stays.
        poor = self._first_trip + np.flatnonzero(loss > np.partition(loss, room)[room])
        self._solver.delete_columns(poor.astype(np.int32))
        self._column_choice, self._upper = np.delete(self._column_choice, poor), np.delete(self._upper, poor)

    def _spread(self, knot: Integers, share: Floats) -> csc_array:
        """Knots × trips: how much of each start counts on each knot."""
        knots = np.column_stack([knot, knot + (share > 0)]).ravel()
        weights = np.column_stack([1 - share, share]).ravel()
        return csc_array(
            (weights, knots, 2 * np.arange(len(knot) + 1)), shape=(len(self.grid.day), len(knot))
        )

    def _allow(self, allowed: Flags) -> None:
        upper = np.where(np.append(allowed, True)[self._column_choice], np.inf, 0.0)
        changed = np.flatnonzero(upper != self._upper).astype(np.int32)
        self._solver.set_bounds(changed, np.zeros(len(changed)), upper[changed])
        self._upper = upper

    def _flow(self) -> Floats:
        chosen = self._column_choice != ALWAYS_ALLOWED
        values = self._solver.values()[chosen]
        return np.bincount(self._column_choice[chosen], values, minlength=len(self.choices.stop)).astype(
            float
        )
