"""A two-stage tree on mpi-sppy's L-shaped method, with HiGHS.

Its cuts let later ships be fractional, so they prove a bound but give no plan. A plan comes from its
evaluator, which solves each scenario with whole ships. With more cores, the two would run side by side.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from mpisppy.opt.lshaped import LShapedMethod
from mpisppy.utils.sputils import attach_root_node
from mpisppy.utils.xhat_eval import Xhat_Eval
from pyomo.core.expr import LinearExpression

from optim.program.formulation import Formulation, Goal
from optim.program.stack import NO_PARENT, Place, Stack
from optim.solver.gaps import relative_gap
from optim.solver.highs import Program

_FIRST_STAGE = "first"
_ONE_THREAD = {"threads": 1}
_MOST_VALUE = 1e5
"""Millions that no future earns. Without this, the method would first solve each one with whole ships."""
_ROOT_GAP, _EVALUATOR_GAP = 0.1, 0.5
"""As shares of the gap that is asked for."""


class _Part(NamedTuple):
    program: Program
    state: list[int]
    probability: float


class _Stages:
    """The first stage and each future as scenarios of their own, which share nothing but the state.

    If each scenario held the first stage too, as is usual, every cut would be over thousands of columns.
    """

    def __init__(self, formulation: Formulation) -> None:
        nodes = formulation.problem.tree.nodes

        def until_it_branches(node: int) -> Stack:
            path = [Place(node, NO_PARENT, 1.0)]
            while len(children := nodes[path[-1].node].children) == 1:
                path.append(Place(children[0], len(path) - 1, 1.0))
            return Stack(formulation, path)

        first, self.parts = until_it_branches(0), {}
        fork = nodes[first.places[-1].node]
        for node, probability in zip(fork.children, fork.probabilities, strict=True):
            future = until_it_branches(node)
            if nodes[future.places[-1].node].children:
                raise ValueError("The L-shaped method takes two stages only.")
            state = list(range(len(future.state)))
            self.parts[f"future{node}"] = _Part(future.program(Goal()), state, probability)
        # Last, because the method numbers its cuts by the scenarios that are not in its root.
        self.parts[_FIRST_STAGE] = _Part(first.program(Goal()), first.exit_columns[0].tolist(), 1.0)
        # The method would not weigh a constant by its probability, so the models hold none.
        self.constant = sum(part.probability * part.program.offset for part in self.parts.values())

    def model(self, name: str) -> pyo.ConcreteModel:
        (program, state, probability), model = self.parts[name], pyo.ConcreteModel()
        lower, upper, integer = program.lower.tolist(), program.upper.tolist(), program.integer.tolist()
        model.x = pyo.Var(
            range(len(lower)),
            domain=lambda _, at: pyo.Integers if integer[at] else pyo.Reals,
            bounds=lambda _, at: (lower[at], upper[at]),
        )
        columns = list(model.x.values())

        def total(places: Any, weights: Any) -> LinearExpression:
            return LinearExpression(linear_coefs=weights.tolist(), linear_vars=[columns[at] for at in places])

        model.rows, matrix = pyo.ConstraintList(), program.matrix
        for row, (least, most) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
            if (span := slice(*matrix.indptr[row : row + 2])).start < span.stop:
                body = total(matrix.indices[span], matrix.data[span])
                model.rows.add(body == float(most) if least == most else (float(least), body, float(most)))
        model.state = pyo.Var(range(len(state)))
        model.shared = pyo.Constraint(range(len(state)), rule=lambda m, at: m.state[at] == columns[state[at]])
        earning = np.flatnonzero(program.gain)
        # mpi-sppy gives each part an equal weight, so the true one goes into its costs.
        costs = -probability * len(self.parts) * program.gain[earning]
        model.cost = pyo.Objective(expr=total(earning, costs))
        attach_root_node(model, 0.0, [model.state])
        return model


class _Search:
    """The method and its evaluator in turn. It is also the method's converger, which is asked each round."""

    def __init__(self, stages: _Stages, gap: float, report: Callable[[float, float], None]) -> None:
        self._gap, self._report, self._constant = gap, report, stages.constant
        self._objective, self._bound = -math.inf, math.inf
        self._tried: set[tuple[float, ...]] = set()
        cutting = {
            "root_solver": "highs",
            "sp_solver": "highs",
            "root_solver_options": {**_ONE_THREAD, "mip_rel_gap": _ROOT_GAP * gap},
            "sp_solver_options": _ONE_THREAD,
            "root_scenarios": [_FIRST_STAGE],
            "valid_eta_lb": {name: -_MOST_VALUE * part.probability for name, part in stages.parts.items()},
            "max_iter": 10**6,
            "tol": 1e-6,
            "verbose": False,
        }
        highs = {**_ONE_THREAD, "mip_rel_gap": _EVALUATOR_GAP * gap}
        evaluating = {"solver_name": "highs", "solver_options": highs, "verbose": False}
        self._method = LShapedMethod(cutting, list(stages.parts), stages.model)
        self._evaluator = Xhat_Eval(evaluating, list(stages.parts), stages.model)

    def run(self) -> None:
        self._method.lshaped_algorithm(lambda *_: self)
        self._take_bound()  # The converger is not asked in a round that finds no cut.
        self._evaluate()

    def convergence_value(self) -> None:
        before = self._bound
        self._take_bound()
        # An evaluation costs as much as several rounds, so it waits for the bound to settle.
        if before - self._bound < self._gap * abs(self._bound):
            self._evaluate()

    def is_converged(self) -> bool:
        gap = relative_gap(self._objective, self._bound)
        return gap is not None and gap <= self._gap

    def _take_bound(self) -> None:
        self._bound = min(self._bound, self._constant - self._method._LShaped_bound)
        self._report(self._objective, self._bound)

    def _evaluate(self) -> None:
        # A search leaves millionths of a ship, with which no whole ships would add up.
        state = tuple(round(variable.value, 4) for variable in self._method.root_vars)
        if state not in self._tried and not self.is_converged():
            self._tried.add(state)
            value = self._constant - self._evaluator.evaluate({"ROOT": np.array(state)})
            self._objective = max(self._objective, value)
            self._report(self._objective, self._bound)


def prepare(
    formulation: Formulation, gap: float, report: Callable[[float, float], None]
) -> Callable[[], None]:
    """Builds the models. The search reports its best objective and bound until they are within `gap`."""
    return _Search(_Stages(formulation), gap, report).run
