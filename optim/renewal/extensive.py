"""The extensive form: the whole tree as one mixed-integer program."""

import math
import os
from collections import Counter
from dataclasses import replace

import numpy as np

from optim.renewal.block.year import MILLION
from optim.renewal.formulation import Formulation, Goal
from optim.renewal.method import Outcome, Stop
from optim.renewal.problem import FloorKind, RiskLimits
from optim.renewal.stack import NO_PARENT, Stack, whole_tree
from optim.renewal.tally import Tally, Visits
from optim.solver import Floats, MipResult, Program, Solver
from scenarios.errors import Fault, InputError

_BYTES_PER_ENTRY = 500
"""What HiGHS was seen to need for each matrix entry, some minutes into a search."""
_MOST_BYTES = 8e9
_NEGLIGIBLE = 1e-5
"""Below this probability the solver's tolerances no longer see a node."""


def entry_count(formulation: Formulation) -> int:
    """The size of the extensive form's matrix, without building it."""
    tree = formulation.problem.tree
    copies: Counter[int] = Counter()
    for node, paths in zip(tree.nodes, tree.path_counts, strict=True):
        copies[node.year] += paths
    if formulation.problem.foresight:
        copies = Counter(dict.fromkeys(copies, tree.scenarios))
    return sum(count * len(formulation.models[year].matrix_rows) for year, count in copies.items())


def fits_in_memory(formulation: Formulation) -> bool:
    try:
        installed = float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    except (AttributeError, ValueError):
        installed = math.inf
    return entry_count(formulation) * _BYTES_PER_ENTRY <= min(_MOST_BYTES, 0.75 * installed)


class Extensive:
    name = "extensive"

    def __init__(self, formulation: Formulation, remedy: str = "Use --method decomposition or auto.") -> None:
        problem = formulation.problem
        if not fits_in_memory(formulation):
            gigabytes = entry_count(formulation) * _BYTES_PER_ENTRY // 10**9
            message = (
                f"The extensive form of '{problem.tree.spec}' has {problem.tree.expanded_size:,} nodes "
                f"and would need about {gigabytes:,} GB of memory."
            )
            raise InputError(Fault(message, remedy))
        self.formulation = formulation
        self.stack = Stack(formulation, whole_tree(problem))
        if problem.min_roce is not None:
            gain, offset = self.stack.gains(Goal(problem.min_roce, problem.objective != "roce-operating"))
            self.stack.add_row(np.flatnonzero(gain), gain[gain != 0], -offset, math.inf)
        self._starts: dict[int, tuple[Tally, Floats]] = {}

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stop, known: Tally | None = None) -> Outcome:
        program = self.program(goal, limits)
        result = self._search(program, stop, known)
        if result.values is None:
            outcome = Outcome(bound=result.bound)
        else:
            tally = self.tally(self._mend_unlikely_nodes(program, goal, result.values, stop))
            outcome = Outcome(tally, tally.value(goal), max(result.bound, tally.value(goal)))
        if known:
            outcome = outcome.merged(Outcome(known, known.value(goal)))
        return replace(outcome, timed_out=result.status == "stopped")

    def tighten(self, kind: FloorKind, limits: RiskLimits, stop: Stop) -> Outcome:
        program, column = self.program(Goal(), limits), self.stack.floor_columns[kind]
        program.lower[column], program.upper[column] = -math.inf, math.inf
        only_floor = (np.arange(self.stack.width) == column).astype(float)
        result = self._search(replace(program, gain=only_floor, offset=0.0), stop, None)
        if result.values is None:
            return Outcome(bound=result.bound, timed_out=result.status == "stopped")
        # With the ships settled, sailing every year at its best can only add cash.
        program.lower[column] = program.upper[column] = result.objective - 1e-6
        program.lower[program.integer] = program.upper[program.integer] = result.values[program.integer]
        gain, _ = self.stack.gains(Goal(), np.ones(len(self.stack.places)))
        solver = Solver(replace(program, gain=gain), relax=True)
        tally = self.tally(result.values if solver.solve_lp() is None else solver.values())
        reached = tally.floor_reached(kind, limits.confidence)
        return Outcome(tally, reached, max(result.bound, reached), result.status == "stopped")

    def program(self, goal: Goal, limits: RiskLimits) -> Program:
        program = self.stack.program(goal)
        for kind, floor in limits.floors.items():
            column = self.stack.floor_columns[kind]
            program.lower[column] = program.upper[column] = floor / MILLION
        return program

    def tally(self, values: Floats) -> Tally:
        stack = self.stack
        figures, depths = stack.figures(values), np.array(stack.depths)
        visit_of = {NO_PARENT: 0}
        visits = []
        for depth in range(depths.max() + 1):
            here = np.flatnonzero(depths == depth).tolist()
            visit_of |= {index: visit for visit, index in enumerate(here)}
            origins = [visit_of[stack.places[index].parent] for index in here]
            odds = [stack.places[index].probability for index in here]
            visits.append(Visits(figures[here], list(range(len(here))), origins, odds))
        tally = Tally(self.formulation, visits, stack.steps(values))
        self._starts[id(tally)] = (tally, values)
        return tally

    def _search(self, program: Program, stop: Stop, known: Tally | None) -> MipResult:
        start = None
        if id(known) in self._starts:
            start = np.where(program.integer, self._starts[id(known)][1], np.nan)
        return Solver(program).solve_mip(stop.gap, stop.abs_gap, stop.seconds_left(), start)

    def _mend_unlikely_nodes(self, program: Program, goal: Goal, values: Floats, stop: Stop) -> Floats:
        """Decide again, at a weight that the solver can see, in the nodes that it could not."""
        stack = self.stack
        odds = np.array([place.probability for place in stack.places])
        if odds.min() >= _NEGLIGIBLE or stop.seconds_left() == 0:
            return values
        lower, upper, weights = program.lower.copy(), program.upper.copy(), np.ones(len(odds))
        for index, (place, columns) in enumerate(zip(stack.places, stack.columns, strict=True)):
            if place.probability >= _NEGLIGIBLE:
                lower[columns] = upper[columns] = values[columns]
            elif place.parent != NO_PARENT and 0 < odds[place.parent] < _NEGLIGIBLE:
                weights[index] = max(weights[place.parent] * odds[index] / odds[place.parent], _NEGLIGIBLE)
        gain, _ = stack.gains(goal, np.where(odds < _NEGLIGIBLE, weights, 0.0))
        rest = replace(program, gain=gain, offset=0.0, lower=lower, upper=upper)
        mended = Solver(rest).solve_mip(1e-3, 0.0, stop.seconds_left()).values
        noise = Stop().tolerance(float(program.gain @ values) + program.offset)
        return mended if mended is not None and program.gain @ (values - mended) <= noise else values
