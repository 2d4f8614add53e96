"""Lagrangian cuts on one year's operating profit, which take away what fractions of ships gain there.

With 3.4 ships a company carries just its cargo. With 3 or 4 it charters dearly or lies idle. A cut is a plane
that lies above the profit of every whole fleet, and as low as may be at the fractional one. It is a row of
the year's own program, so it strengthens every later Benders cut at no further cost.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from optim.model.year import RULE
from optim.program.formulation import Formulation, Goal
from optim.program.stack import NO_PARENT, Place, Stack
from optim.solver.branching import branch
from optim.solver.highs import Floats, HighsOptions, Program, Solver
from scenarios.features.catalogue import ACCOUNTS, DEALS, STATES

_WARM: HighsOptions = {"presolve": "off"}
_MOST_SHIPS = 10_000.0
"""Of one sort. It keeps the search bounded while the plane is still too flat."""
_SMALL = 1_000
"""Matrix entries."""
_ROUNDS, _BRANCHES = 8, 40
_WHOLE, _TILT, _SAFETY = 1e-4, 1e-4, 1e-6


class Plane(NamedTuple):
    """`entries` · the node's columns <= `most`."""

    entries: Floats
    most: float


class ProfitHull:
    """One node's sailing with any fleet. Only totals are whole: the ships of each sort, and each entry."""

    def __init__(self, formulation: Formulation, node: int) -> None:
        stack = Stack(formulation, [Place(node, NO_PARENT, 1.0)])
        numbers, self._columns = stack.numbers[0], stack.columns[0]
        is_cash = np.array([name in ACCOUNTS for name in formulation.figure_place], dtype=float)
        self._profit, _ = numbers.gains(is_cash)
        sorts = _sorts(stack)
        self._counted = np.array([at for sort in sorts for at in sort], dtype=np.int32)
        self._sort_of = np.repeat(np.arange(len(sorts)), [len(sort) for sort in sorts])
        self._fleet = self._columns[self._counted]
        program = stack.program(Goal())
        program.gain[:] = 0.0
        program.gain[self._columns] = self._profit
        self._size = 1 + program.matrix.nnz / _SMALL
        self._upper = program.upper[self._fleet]
        self._solver = solver = Solver(replace(program, offset=0.0), relax=True, options=_WARM)
        self._totals = np.arange(stack.width, stack.width + len(sorts), dtype=np.int32)
        none = np.zeros(len(sorts))
        solver.add_columns(csc_array((stack.height, len(sorts))), none, none, none)
        for total, sort in zip(self._totals, sorts, strict=True):
            solver.add_row(
                np.append(self._columns[sort], total), np.append(np.ones(len(sort)), -1.0), 0.0, 0.0
            )

    @property
    def work(self) -> float:
        """So far, in solves of a small program."""
        return self._solver.solves * self._size

    def cut(self, values: Floats, tolerance: float) -> Plane | None:
        """A plane that these values of the node's columns break by more than `tolerance`, if one is found."""
        fleet = values[self._counted].clip(0)
        totals = np.bincount(self._sort_of, fleet, len(self._totals)).astype(float)
        corners, shares = _corners(totals)
        if len(corners) == 1 or (prices := self._prices(fleet)) is None:
            return None
        worth_it = self._profit @ values - prices @ fleet - tolerance
        self._solver.set_bounds(self._fleet, np.zeros(len(fleet)), self._upper)
        self._solver.set_gains(self._fleet, self._profit[self._counted] - prices)
        nets = [self._net_at(corner) for corner in corners]
        if shares @ nets >= worth_it:
            return None
        known = [(corner, net) for corner, net in zip(corners, nets, strict=True) if net > -math.inf]
        lowest, slopes = self._lowest_plane(totals, known, worth_it, tolerance, 10 * abs(prices).max() + 10)
        if lowest >= worth_it:
            return None
        entries = self._profit.copy()
        entries[self._counted] -= prices + slopes[self._sort_of]
        return Plane(entries, lowest - float(slopes @ totals) + _SAFETY)

    def _prices(self, fleet: Floats) -> Floats | None:
        """What one more of each cohort earns, with fractions."""
        solver, free = self._solver, np.full(len(self._totals), math.inf)
        solver.set_gains(self._fleet, self._profit[self._counted])
        solver.set_gains(self._totals, np.zeros(len(free)))
        solver.set_bounds(self._totals, -free, free)
        solver.set_bounds(self._fleet, fleet, fleet)
        return None if solver.solve_lp() is None else solver.reduced_gains()[self._fleet]

    def _net_at(self, totals: Floats) -> float:
        """The profit of these totals, less the price of their ships."""
        self._solver.set_bounds(self._totals, totals, totals)
        net = self._solver.solve_lp()
        return -math.inf if net is None else net

    def _lowest_plane(
        self,
        totals: Floats,
        known: list[tuple[Floats, float]],
        worth_it: float,
        tolerance: float,
        steepest: float,
    ) -> tuple[float, Floats]:
        """Its height at `totals`, and its slopes. Each round adds the whole fleet that lies most above it."""
        bounds = np.zeros(len(totals)), np.full(len(totals), _MOST_SHIPS)
        self._solver.set_bounds(self._totals, *bounds)
        best = math.inf, np.zeros(len(totals))
        for _ in range(_ROUNDS):
            hope, slopes = _plane_above(known, totals, steepest) if known else (-math.inf, best[1])
            if hope >= min(worth_it, best[0] - tolerance):
                break
            self._solver.set_gains(self._totals, -slopes)
            found = branch(self._solver, self._totals, bounds, lambda _: tolerance / 4, _BRANCHES)
            if found.values is None:
                break
            if (proven := found.bound + float(slopes @ totals)) < best[0]:
                best = proven, slopes
            if proven - hope <= tolerance:
                break
            whole = found.values[self._totals]
            known.append((whole, found.objective + float(slopes @ whole)))
        return best


def _sorts(stack: Stack) -> list[list[int]]:
    """The node's columns that bear on its sailing, in groups whose sums are whole."""
    model = stack.numbers[0].model
    sorts: dict[Hashable, list[int]] = defaultdict(list)
    for at, label in enumerate(model.state):
        if label.kind in STATES and (sort := STATES[label.kind].counts_as(label, model.template.shape.year)):
            sorts[sort].append(at)
    choices = [
        [at] for at, label in model.own_columns() if model.integer[at] and label.kind not in (*DEALS, RULE)
    ]
    return [*sorts.values(), *choices]


def _corners(totals: Floats) -> tuple[list[Floats], Floats]:
    """Whole totals around these, and the shares in which they mix to give them."""
    corner = np.floor(totals + _WHOLE)
    parts = totals - corner
    order = [at for at in np.argsort(-parts, kind="stable") if parts[at] > _WHOLE]
    corners = [corner + np.isin(np.arange(len(totals)), order[:count]) for count in range(len(order) + 1)]
    return corners, np.maximum(-np.diff([1.0, *parts[order], 0.0]), 1e-12)


def _plane_above(known: list[tuple[Floats, float]], totals: Floats, steepest: float) -> tuple[float, Floats]:
    """The plane over the known points that is lowest at `totals`, and no more tilted than it must be."""
    steps, count = np.array([whole for whole, _ in known]) - totals, len(totals)
    program = Program(
        gain=-np.append(1.0, np.full(2 * count, _TILT)),
        lower=np.append(-math.inf, np.zeros(2 * count)),
        upper=np.append(math.inf, np.full(2 * count, steepest)),
        integer=np.zeros(1 + 2 * count, dtype=bool),
        matrix=csr_array(np.column_stack([np.ones(len(known)), steps, -steps])),
        row_lower=np.array([net for _, net in known]),
        row_upper=np.full(len(known), math.inf),
    )
    solver = Solver(program, options=_WARM)
    solver.solve_lp()
    height, rises, falls = np.split(solver.values(), [1, 1 + count])
    return float(height[0]), rises - falls
