"""One warm linear program of the decomposition: a run of nodes, with cuts in place of what follows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, hstack

from optim.methods.decomposition.cuts import FutureValue
from optim.methods.decomposition.lagrangian import ProfitHull
from optim.methods.method import Stopping
from optim.program.formulation import Formulation, Goal
from optim.program.stack import Place, Stack
from optim.solver.branching import branch
from optim.solver.highs import Basis, Floats, HighsOptions, Indices, MipResult, Solver
from optim.solver.warm import MOST_COMPILED_ROWS, WarmSolver, compiled_simplex
from scenarios.features.catalogue import STATES
from scenarios.features.feature import Label

_WARM: HighsOptions = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
_PATIENT_NODES = 300
_TALL: HighsOptions = {"presolve": "on"}
_TALL_ROWS = 120
"""With more rows, a presolved first solve and steepest edges save up to a quarter, but not under a floor."""
_EASIER = {name: state.eases for name, state in STATES.items()}
"""A piece may overstep a part of the state that is a limit, at a price."""
_USUAL_ROUNDS = 10
"""Of cuts, each of which adds a row for each group of children."""
_NOISE = 1e-7
_LONGEST_REST = 7


class WarmStart(NamedTuple):
    """A basis, for any piece of the same `shape`."""

    shape: tuple[int, int, bool, type]
    basis: Basis


class Piece:
    """Every piece but the root is given its state.

    So is a root that `stands_alone`. Such a piece has no `outlook`, but a spare column for its owner's cuts.
    One that `compiles` is solved by the compiled simplex method, unless it is too tall.
    """

    def __init__(
        self,
        formulation: Formulation,
        nodes: list[int],
        outlook: FutureValue | None,
        goal: Goal,
        *,
        compiles: bool,
        stands_alone: bool = False,
    ) -> None:
        places = [Place(node, step - 1, 1.0) for step, node in enumerate(nodes)]
        exits, groups = (list(outlook.odds.values()), outlook.groups) if outlook else ([], int(stands_alone))
        self.stack = stack = Stack(formulation, places, exits, groups)
        self.outlook = outlook
        self._program = program = stack.program(goal)
        if outlook:
            outlook.attach(stack.spare, stack.exit_columns)
            program.gain[stack.spare] = outlook.group_odds
        self.solver: WarmSolver
        if compiles and stack.height + _USUAL_ROUNDS * groups <= MOST_COMPILED_ROWS:
            self.solver = compiled_simplex()(replace(program, offset=0.0))
        else:
            options = _TALL if stack.height > _TALL_ROWS and not formulation.tracking.has_floors else _WARM
            self.solver = Solver(replace(program, offset=0.0), relax=True, options=options)
        self._gain, self.offset = program.gain, program.offset
        self.integers = np.flatnonzero(program.integer).astype(np.int32)
        self._whole_bounds = program.lower[self.integers], program.upper[self.integers]
        self._given = np.arange(len(stack.state) if stack.depths[0] or stands_alone else 0, dtype=np.int32)
        self._easier = np.array([_EASIER.get(label.kind, 0.0) for label in stack.state[: len(self._given)]])
        self._has_floors = formulation.tracking.has_floors and len(self._given) > 0
        self._state = np.zeros(len(self._given))
        self._floor_charge = 0.0
        self._rewards: dict[int, float] = {}
        self._slack: Indices | None = None
        self.is_warm = False
        self._hulls: list[ProfitHull] = []
        self._planes = self._rest = self._resting = 0

    @property
    def is_bounded(self) -> bool:
        """Whether the optimum bounds the piece's true value, which takes a first round of cuts."""
        return self.outlook is None or bool(self.outlook.family.rounds)

    @property
    def is_compiled(self) -> bool:
        return not isinstance(self.solver, Solver)

    @property
    def is_as_built(self) -> bool:
        """Whether its basis is all that it has learnt, and all that it ever will."""
        return self.outlook is None and self._slack is None and not self._hulls

    def aim(self, goal: Goal, floor_price: float) -> None:
        """Change what is maximised, and the price of each million by which a floor is overstepped."""
        self._gain, self.offset = self.stack.gains(goal)
        self._gain[self._given] -= floor_price * self._easier
        if self.outlook:
            self._gain[self.stack.spare] = self.outlook.group_odds
        self._gain[list(self._rewards)] = list(self._rewards.values())
        self._set_gains(self._gain)

    def reward(self, column: int, gain: float) -> None:
        """Give a gain to a column that the goal does not count."""
        self._rewards[column] = self._gain[column] = gain
        self._set_gains(self._gain)

    def warm_start(self) -> WarmStart:
        self.catch_up()
        return WarmStart(self._shape, self.solver.basis())

    def warm_up(self, start: WarmStart) -> None:
        self.catch_up()
        if start.shape == self._shape:
            self.solver.start_from(start.basis)
            self.is_warm = True

    def shelve(self) -> None:
        """Hold little memory until it is solved again."""
        self.solver = self.solver.shelved()

    def start_like(self, other: "Piece") -> None:
        """From the basis of the same years in another market, whose cuts differ. HiGHS keeps its own."""
        if not (isinstance(self.solver, Solver) or isinstance(other.solver, Solver)):
            self.solver.start_like(other.solver, self.stack.height)

    def start_from(self, state: Floats, *, firm: bool = False) -> None:
        """Take on a state. Floors may be overstepped unless `firm`."""
        self.catch_up()
        self._state, lower, upper = state, state, state
        if self._has_floors:
            self._floor_charge = float(self._gain[self._given] @ (state * np.abs(self._easier)))
            if not firm:
                lower, upper = (
                    np.where(self._easier < 0, -math.inf, state),
                    np.where(self._easier > 0, math.inf, state),
                )
        self.solver.set_bounds(self._given, lower, upper)
        self.is_warm = True

    def catch_up(self) -> None:
        if self.outlook and not self.outlook.is_up_to_date:
            self.outlook.catch_up(self.solver)

    def relax(self) -> float | None:
        """The optimum with fractional ships, or None if there is none."""
        optimum = self.solver.solve_lp()
        return None if optimum is None else optimum + self.offset - self._floor_charge

    def relax_and_borrow(self, tolerance: float) -> tuple[float, Floats] | None:
        """The relaxation's optimum and solution, once no lent cut can lower it by more than `tolerance`."""
        while (optimum := self.relax()) is not None:
            values = self.solver.values()
            if not (self.outlook and self.outlook.borrow(values, tolerance)):
                return optimum, values
            self.catch_up()
        return None

    def strengthen(self, tolerance: float) -> float:
        """Cut off the relaxation just solved wherever fractions of ships gain a year more than `tolerance`.

        Returns the work that it took. After each try in vain it rests for twice as many calls.
        """
        if self._resting:
            self._resting -= 1
            return 0.0
        stack, values, planes = self.stack, self.solver.values(), self._planes
        self._hulls = self._hulls or [ProfitHull(stack.formulation, place.node) for place in stack.places]
        before = sum(hull.work for hull in self._hulls)
        for hull, columns in zip(self._hulls, stack.columns, strict=True):
            if plane := hull.cut(values[columns], tolerance):
                used = np.flatnonzero(plane.entries)
                self.solver.add_row(columns[used], plane.entries[used], -math.inf, plane.most)
                self._planes += 1
        work = sum(hull.work for hull in self._hulls) - before
        if work:
            self._resting = self._rest = (
                0 if self._planes > planes else min(2 * self._rest + 1, _LONGEST_REST)
            )
        return work

    def worth(self, values: Floats) -> float:
        return float(self._gain @ values[: len(self._gain)]) + self.offset - self._floor_charge

    def cut(self, optimum: float) -> Floats:
        """The optimality cut from the relaxation just solved."""
        slopes = self.solver.reduced_gains(len(self._given))
        if self._has_floors:
            slopes -= self._gain[self._given] * np.abs(self._easier)
        return np.concatenate([[optimum - slopes @ self._state], slopes])

    def overstep(self, values: Floats | None = None) -> float:
        """By how much a solution, or the relaxation just solved, paid to ease its floors."""
        if not self._has_floors:
            return 0.0
        eased = self._easier @ (
            (self.solver.values() if values is None else values)[self._given] - self._state
        )
        return float(eased) if eased > _NOISE else 0.0

    def feasibility_cut(self) -> Floats | None:
        """A feasibility cut against the present state, from its distance to the nearest one that works."""
        solver, slack = self.solver, self._slack_columns()
        basis, closed = solver.basis(), np.zeros(len(slack))
        solver.set_bounds(self._given, self._state, self._state)
        solver.set_bounds(slack, closed, closed + math.inf)
        self._set_gains(np.concatenate([np.zeros_like(self._gain), closed - 1.0]))
        nearness = solver.solve_lp()
        slopes = solver.reduced_gains(len(self._given))
        solver.set_bounds(slack, closed, closed)
        self._set_gains(self._gain)
        solver.start_from(basis)
        if nearness is None:
            return np.concatenate([[-1.0], np.zeros_like(slopes)])
        return np.concatenate([[nearness - slopes @ self._state], slopes]) if nearness < -_NOISE else None

    def cautious_cut(self) -> Floats | None:
        """A feasibility cut for the relaxation's deals rounded down. It may cut off good states too."""
        if self.relax() is None:
            return None
        lower, upper = self._whole_bounds
        rounded = np.floor(self.solver.values()[self.integers] + 1e-6).clip(lower, upper)
        is_free = np.isin(self.integers, list(self.stack.free_deals()))
        self.solver.set_bounds(self.integers, lower, np.where(is_free, rounded, upper))
        cut = self.feasibility_cut()
        self.solver.set_bounds(self.integers, lower, upper)
        return cut

    def allow_other_states(self, price: float) -> None:
        """From now on, let the piece add to any part of its state or take from it, at this price a unit."""
        slack = self._slack_columns()
        self.solver.set_bounds(slack, np.zeros(len(slack)), np.full(len(slack), math.inf))
        self.solver.set_gains(slack, np.full(len(slack), -price))

    def whole_ships(self, tolerance: Callable[[float], float], node_limit: int) -> MipResult:
        """The best plan of whole ships that a short search finds."""
        offset = self.offset - self._floor_charge
        found = branch(
            self.solver,
            self.integers,
            self._whole_bounds,
            lambda value: tolerance(value + offset),
            node_limit,
        )
        return replace(found, objective=found.objective + offset, bound=found.bound + offset)

    def some_whole_ships(
        self, tolerance: float, node_limit: int, stop: Stopping, *, may_give_up: bool = False
    ) -> Floats | None:
        """The short search's plan, or else that of HiGHS. None if there is none, or if it gives up.

        A tight floor can keep HiGHS on one scenario for many minutes, so it goes on only while it must.
        """
        found = self.whole_ships(lambda _: tolerance, node_limit)
        for nodes in (_PATIENT_NODES,) if may_give_up else (_PATIENT_NODES, None):
            if found.values is None and found.status == "stopped":
                found = self.search_fully(tolerance, stop, None, nodes)
        return found.values

    def with_deals(self, ships: Mapping[Label, int]) -> Floats | None:
        """A dive for a plan with these deals, or as many as it may make, and no other that it can help."""
        (lower, upper), free = self._whole_bounds, self.stack.free_deals()
        is_free = np.isin(self.integers, list(free))
        wanted = np.minimum(
            [ships.get(free[at], 0) if at in free else 0 for at in self.integers.tolist()], upper
        )
        least, most = np.where(is_free, wanted, lower), np.where(is_free, wanted, upper)
        for bounds in [(least, most), *[(lower, most)] * bool(wanted.any())]:
            self.solver.set_bounds(self.integers, *bounds)
            if (
                found := branch(self.solver, self.integers, bounds, lambda _: math.inf, 0)
            ).values is not None:
                break
        self.solver.set_bounds(self.integers, lower, upper)
        return found.values

    def relax_later_years(self) -> None:
        """From now on, only the first year's choices are whole."""
        is_first = np.isin(self.integers, self.stack.columns[0])
        self.integers = self.integers[is_first]
        self._whole_bounds = self._whole_bounds[0][is_first], self._whole_bounds[1][is_first]

    def search_fully(
        self, tolerance: float, stop: Stopping, start: Floats | None, nodes: int | None = None
    ) -> MipResult:
        """Leave it to HiGHS, where the short search was not enough."""
        solver = Solver(self.solver.program().with_integers(self.integers, self.offset - self._floor_charge))
        return solver.solve_mip(0.0, tolerance, stop.seconds_left(), start, nodes=nodes)

    def most(self, column: int, stop: Stopping) -> float:
        """A bound on one column, from the rules and feasibility cuts alone."""
        self.catch_up()
        self._set_gains((np.arange(len(self._gain)) == column).astype(float))
        found = branch(
            self.solver, self.integers, self._whole_bounds, lambda value: stop.tolerance(value) / 4, 300
        )
        self._set_gains(self._gain)
        return found.bound

    @property
    def _shape(self) -> tuple[int, int, bool, type]:
        rows = self.stack.height + self._planes + (self.outlook.rows if self.outlook else 0)
        return rows, self.stack.width, self._slack is None, type(self.solver)

    def _set_gains(self, gains: Floats) -> None:
        self.solver.set_gains(np.arange(len(gains), dtype=np.int32), gains)

    def _slack_columns(self) -> Indices:
        """Columns that add to each part of the state and take from it. They stay at 0 until opened."""
        if self._slack is None:
            given = csc_array(self._program.matrix)[:, : len(self._given)]
            closed = np.zeros(2 * len(self._given))
            self.solver.add_columns(csc_array(hstack([given, -given])), closed, closed, closed)
            self._slack = np.arange(self.stack.width, self.stack.width + len(closed), dtype=np.int32)
        return self._slack
