"""One year in one market, with cuts in place of the later years."""

import math

import numpy as np

from optim.errors import InfeasibleError
from optim.methods.decomposition.cuts import height
from optim.methods.decomposition.piece import Piece
from optim.methods.method import Stopping
from optim.model.template import NodeModel
from optim.program.formulation import Goal
from optim.solver.highs import Floats
from optim.whole_life.course import Course
from optim.whole_life.worth import Worth
from scenarios.case.terms import Terms
from scenarios.core.state import State
from scenarios.features.feature import Opening
from scenarios.markets.process import MarketState

_FLOOR_PRICE = 50.0
"""What it costs to lower a floor on cash by one dollar, for this year and all later ones."""
_PHANTOM_SHIPS = 100
"""A fleet that cannot serve a market is lent ships, each for this many of the dearest a year."""
_MOST_CUTS = 200
"""That one solve may ask for."""
_SEEDS = 6
_IDLE_SOLVES, _IDLE_ROWS = 15, 5
_BRANCHES, _SEARCHES = 30, 20
_SLACK = 1e-5


class Stage:
    """It holds only the cuts that its solutions have needed, so its program stays small."""

    def __init__(self, piece: Piece, later: Worth | None, odds: Floats) -> None:
        self.piece, self._later, self._odds = piece, later, odds
        self._exit = piece.stack.exit_columns[0]
        self._columns = np.concatenate([piece.stack.spare, self._exit]).astype(np.int32)
        self._rows, self._idle = np.zeros((0, len(self._columns))), np.zeros(0, dtype=int)
        self.values = np.zeros(piece.stack.width)
        piece.aim(Goal(), _FLOOR_PRICE)
        piece.reward(int(self._columns[0]), 1.0)
        for state in later.trials[-_SEEDS:] if later else ():
            self.cut_at(state)

    @property
    def passed_on(self) -> Floats:
        return np.asarray(self.values[self._exit])

    def cut_at(self, state: Floats) -> None:
        """Take the best cut for this state of next year."""
        if self._later and self._later.is_known:
            self._add(self._later.mean_cut(state, self._odds))

    def relax(
        self, state: Floats, tolerance: float, most_cuts: int = _MOST_CUTS, firm: bool = False
    ) -> float | None:
        """The optimum with fractional ships, once no cut lowers it by `tolerance`. None if there is none."""
        self.piece.start_from(state, firm=firm)
        while (optimum := self.piece.relax()) is not None:
            self.values = self.piece.solver.values()
            if not (most_cuts and self._is_cut_off(tolerance)):
                break
            most_cuts -= 1
        return optimum

    def make_whole(self, tolerance: float) -> bool:
        """From the relaxation just solved, find whole ships. False if there are none."""
        for _ in range(_SEARCHES):
            if (values := self.piece.some_whole_ships(tolerance, _BRANCHES, Stopping())) is None:
                return False
            self.values = values
            if not self._is_cut_off(tolerance):
                break
        return True

    def drop_idle_cuts(self) -> None:
        room = self._rows[:, 0] + self._rows[:, 1:] @ self.passed_on - self.values[self._columns[0]]
        self._idle = np.where(room < _SLACK, 0, self._idle + 1)
        if (is_idle := self._idle > _IDLE_SOLVES).sum() >= _IDLE_ROWS:
            self.piece.solver.delete_rows(
                (np.flatnonzero(is_idle) + self.piece.stack.height).astype(np.int32)
            )
            self._rows, self._idle = self._rows[~is_idle], self._idle[~is_idle]

    def _is_cut_off(self, tolerance: float) -> bool:
        """Take a cut, if one shows the solution's estimate of the later years to be too high."""
        if not (self._later and self._later.is_known):
            return False
        cut = self._later.mean_cut(self.passed_on, self._odds)
        if len(self._rows) and self.values[self._columns[0]] - height(cut, self.passed_on) <= tolerance:
            return False
        self._add(cut)
        return True

    def _add(self, cut: Floats) -> None:
        solver, endless = self.piece.solver, np.array([math.inf])
        if not len(self._rows):
            solver.set_bounds(self._columns[:1], -endless, endless)
        solver.add_row(self._columns, np.concatenate([[1.0], -cut[1:]]), -math.inf, cut[0])
        self._rows, self._idle = np.vstack([self._rows, cut]), np.append(self._idle, 0)


class Stages:
    """Makes the stages of one course. `worths` are those of years 1 … T."""

    def __init__(self, course: Course, worths: tuple[Worth, ...] = ()) -> None:
        self.course, self.grid, self.formulation = course, course.grid(), course.formulation()
        later = self.formulation.models[1:]
        self.worths = worths or tuple(Worth.unknown(each.inherited, len(self.grid.markets)) for each in later)
        self.has_lent = False
        self._unsailed: dict[int, NodeModel] = {}

    def terms(self, depth: int, market: MarketState) -> Terms:
        return Terms(self.course.case, self.formulation.problem.state.year + depth, market.multipliers)

    def stage(self, depth: int, market: MarketState, *, sails: bool = True) -> Stage:
        """Without `sails`, the year has been sailed already, and only its deals are left."""
        formulation = self.formulation
        if depth and not sails and depth not in self._unsailed:
            self._unsailed[depth] = formulation.model(depth, operates=False)
        model = self._unsailed[depth] if depth and not sails else formulation.models[depth]
        here = formulation.with_numbers(depth, model.at(self.terms(depth, market)))
        later = self.worths[depth] if depth < self.course.years else None
        piece = Piece(here, [depth], None, Goal(), compiles=True, stands_alone=True)
        return Stage(piece, later, self.grid.odds(market))

    def relax_anyhow(
        self, stage: Stage, state: Floats, tolerance: float, most_cuts: int = _MOST_CUTS
    ) -> float:
        """With phantom ships if need be, so that every state has a worth, and a poor one is shunned."""
        optimum = stage.relax(state, tolerance, most_cuts)
        depth = stage.piece.stack.depths[0]
        if optimum is None and depth:
            # They stay, so each must cost more than next year's would, or to hoard them would pay.
            self.has_lent, years_left = True, self.course.years - depth + 1
            stage.piece.allow_other_states(_PHANTOM_SHIPS * self.course.dearest_ship * years_left)
            optimum = stage.relax(state, tolerance, most_cuts)
        if optimum is None:
            year = self.formulation.problem.state.year + depth
            raise InfeasibleError(
                f"No fleet can serve the trades and keep the limits in {year} in every market, so no policy "
                "can be trained. `fleethorizon plan` says what is short."
            )
        return optimum

    def parts(self, state: State) -> Floats:
        """The company as a year's model inherits it."""
        formulation = self.formulation
        opening = Opening(state, formulation.opening.terms, self.course.limits.floors)
        model = formulation.models[state.year - formulation.problem.state.year]
        return np.array([formulation.today(label, opening) for label in model.state], dtype=float)
