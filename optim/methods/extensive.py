"""The extensive form: the whole tree as one mixed-integer program."""

import logging
import math
import os
from collections import Counter
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from optim.methods.method import GRACE, Outcome, Stopping
from optim.options import FloorKind, RiskLimits
from optim.program.formulation import Formulation, Goal
from optim.program.stack import NO_PARENT, Stack, whole_tree
from optim.program.tally import Tally, Visits
from optim.solver.highs import Floats, HighsOptions, MipResult, Program, Solver
from scenarios.core.errors import Fault, InputError
from scenarios.features.feature import MILLION

_BYTES_PER_ENTRY = 500
"""What HiGHS was seen to need for each matrix entry, some minutes into a search."""
_MOST_BYTES = 8e9
_PROVING = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
"""With a good plan in hand, the search for better ones costs more than the proof."""
_FLOOR_NODES = 30
"""A good floor is soon found, but the best can take hours to prove. Only a gap of 0 asks for that."""
_NEGLIGIBLE = 1e-5
"""Below this probability the solver's tolerances no longer see a node."""
_UNMENDED = (
    "The plan is rough in its least likely scenarios, so its lowest cash may be far worse than need be."
)
_log = logging.getLogger(__name__)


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


def _with_ships_settled(program: Program, values: Floats) -> Floats:
    """Sail the rounded ships at their best. A search leaves millionths of a ship, and may stop short."""
    lower, upper = (np.where(program.integer, values, bound) for bound in (program.lower, program.upper))
    solver = Solver(replace(program, lower=lower, upper=upper), relax=True)
    return values if solver.solve_lp() is None else solver.values()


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

    def maximise(self, goal: Goal, limits: RiskLimits, stop: Stopping, known: Tally | None = None) -> Outcome:
        program = self.program(goal, limits)
        result = self._search(program, stop, known, _PROVING if known else {})
        if result.values is None:
            outcome = Outcome(bound=result.bound)
        else:
            values = _with_ships_settled(program, result.values)
            mended = self._mend_unlikely_nodes(program, goal, values, stop)
            tally, notes = (self.tally(values), (_UNMENDED,)) if mended is None else (self.tally(mended), ())
            outcome = Outcome(tally, tally.value(goal), max(result.bound, tally.value(goal)), notes=notes)
        if known:
            outcome = outcome.merged(Outcome.of(known, goal))
        return replace(outcome, timed_out=result.status == "stopped" and stop.seconds_left() == 0)

    def tighten(
        self, kind: FloorKind, limits: RiskLimits, stop: Stopping, known: Tally | None = None
    ) -> Outcome:
        program, column = self.program(Goal(), limits), self.stack.floor_columns[kind]
        program.lower[column], program.upper[column] = -math.inf, math.inf
        only_floor = (np.arange(self.stack.width) == column).astype(float)
        effort = replace(stop, nodes=_FLOOR_NODES) if stop.gap else stop
        result = self._search(replace(program, gain=only_floor, offset=0.0), effort, known, {})
        if result.values is None:
            return Outcome(bound=result.bound, timed_out=stop.seconds_left() == 0)
        # With the ships settled, sailing every year at its best can only add cash.
        program.lower[column] = program.upper[column] = result.objective - 1e-6
        gain, _ = self.stack.gains(Goal(), np.ones(len(self.stack.places)))
        tally = self.tally(_with_ships_settled(replace(program, gain=gain), result.values))
        reached = tally.floor_reached(kind, limits.confidence)
        return Outcome(tally, reached, max(result.bound, reached), stop.seconds_left() == 0)

    def program(self, goal: Goal, limits: RiskLimits) -> Program:
        program = self.stack.program(goal)
        for kind, floor in limits.floors.items():
            column = self.stack.floor_columns[kind]
            program.lower[column] = program.upper[column] = floor / MILLION
        return program

    def tally(self, values: Floats) -> Tally:
        stack = self.stack
        visits = [Visits() for _ in self.formulation.models]
        visit_of = {NO_PARENT: 0}
        for index, (place, depth) in enumerate(zip(stack.places, stack.depths, strict=True)):
            visit_of[index] = visits[depth].add(
                stack, index, values, [visit_of[place.parent]], [place.probability]
            )
        return Tally(self.formulation, visits, stack.steps(values))

    def _search(
        self, program: Program, stop: Stopping, known: Tally | None, options: HighsOptions
    ) -> MipResult:
        # The fleet is whole whenever the decisions are. Branching on it shortens a proof, but delays a plan.
        integer = program.integer | self._fleet_columns() if known or not stop.gap else program.integer
        start = self._start(known) if known and not self.formulation.problem.foresight else None
        solver = Solver(replace(program, integer=integer), options=options)
        _log.info("Extensive form: %d rows, %d columns, %d whole", *program.matrix.shape, integer.sum())
        found = solver.solve_mip(stop.gap, stop.abs_gap, stop.seconds_left(), start, nodes=stop.nodes)
        _log.info(
            "Extensive form: %s, best plan %.3f, bound %.3f", found.status, found.objective, found.bound
        )
        return found

    def _fleet_columns(self) -> NDArray[np.bool_]:
        is_fleet = np.zeros(self.stack.width, dtype=bool)
        for numbers, columns in zip(self.stack.numbers, self.stack.columns, strict=True):
            is_fleet[columns[[at for at, label in enumerate(numbers.model.state) if label.cohort]]] = True
        return is_fleet

    def _start(self, known: Tally) -> Floats | None:
        """A plan's whole-number choices, copied to every path that shares a visit. A sample has too few."""
        if known.sample:
            return None
        visit_after = [
            {(origin, v.nodes[target]): target for origin, target in zip(v.origins, v.targets, strict=True)}
            for v in known.visits
        ]
        stack, start, visit_of = self.stack, np.full(self.stack.width, np.nan), {NO_PARENT: 0}
        for index, (place, depth) in enumerate(zip(stack.places, stack.depths, strict=True)):
            visit_of[index] = visit = visit_after[depth][visit_of[place.parent], place.node]
            columns = stack.columns[index][stack.numbers[index].model.integer]
            start[columns] = known.visits[depth].choices[visit]
        return start

    def _mend_unlikely_nodes(
        self, program: Program, goal: Goal, values: Floats, stop: Stopping
    ) -> Floats | None:
        """Decide again, at a weight that the solver can see, in the nodes that it could not.

        They hold the worst cash, so this is worth a moment past the time limit. None if it fails.
        """
        stack = self.stack
        odds = np.array([place.probability for place in stack.places])
        if odds.min() >= _NEGLIGIBLE:
            return values
        lower, upper, weights = program.lower.copy(), program.upper.copy(), np.ones(len(odds))
        for index, (place, columns) in enumerate(zip(stack.places, stack.columns, strict=True)):
            if place.probability >= _NEGLIGIBLE:
                lower[columns] = upper[columns] = values[columns]
            elif place.parent != NO_PARENT and 0 < odds[place.parent] < _NEGLIGIBLE:
                weights[index] = max(weights[place.parent] * odds[index] / odds[place.parent], _NEGLIGIBLE)
        gain, _ = stack.gains(goal, np.where(odds < _NEGLIGIBLE, weights, 0.0))
        rest = replace(program, gain=gain, offset=0.0, lower=lower, upper=upper)
        left = stop.seconds_left()
        mended = (
            Solver(rest)
            .solve_mip(1e-3, 0.0, left if left is None else max(left, GRACE), last_resort=True)
            .values
        )
        noise = Stopping().tolerance(float(program.gain @ values) + program.offset)
        return mended if mended is not None and program.gain @ (values - mended) <= noise else None
