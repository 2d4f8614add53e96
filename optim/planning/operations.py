"""One year sailed at its best, by the same block that the plans use."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from optim.errors import InfeasibleError
from optim.planning.diagnosis import why_infeasible
from optim.program.emissions import burns_of
from optim.program.formulation import Formulation, Goal
from optim.program.problem import Problem
from optim.program.results import LoopSailing, Operations
from optim.program.stack import Stack, whole_tree
from optim.solver.highs import Floats, Solver
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort, Contract, State
from scenarios.features.catalogue import ACCOUNTS, SAILED_FIGURES
from scenarios.features.feature import MILLION, THOUSAND
from scenarios.markets.tree import path_tree

_NOISE = 1e-9


def operate(
    terms: Terms,
    fleet: Mapping[Cohort, int],
    entered: Collection[str] = (),
    contracts: tuple[Contract, ...] = (),
) -> Operations:
    """Serve the contracted trades and the optional ones that are `entered`, or raise InfeasibleError."""
    state = State(year=terms.year, status=0.0, fleet=fleet, entered=frozenset(entered), contracts=contracts)
    problem = Problem(terms.case, path_tree("one year", [terms.multipliers]), state, operate_root=True)
    formulation = Formulation(problem, may_enter=False)
    stack = Stack(formulation, whole_tree(problem))
    solver = Solver(stack.program(Goal()), relax=True, options={"presolve": "off"})
    if solver.solve_lp() is None:
        raise InfeasibleError(why_infeasible(formulation))
    return operations_of(stack, solver.values())


def require_service(terms: Terms, state: State) -> None:
    """Raise InfeasibleError, with what is short, if the ships afloat cannot serve this year's trades."""
    afloat = {cohort: ships for cohort, ships in state.fleet.items() if cohort.built <= state.year}
    operate(terms, afloat, state.entered, state.contracts)


def operations_of(stack: Stack, values: Floats) -> Operations:
    """What a solution does in the stack's first year."""
    formulation = stack.formulation
    figures = dict(zip(formulation.figure_place, stack.figures(values)[0].tolist(), strict=True))
    model = formulation.models[0]
    used = [(model.columns[place], float(values[place])) for place in np.flatnonzero(values > _NOISE)]

    def amounts(kind: str, unit: float = 1.0) -> dict[Any, float]:
        return {label.cohort or label.detail: amount * unit for label, amount in used if label.kind == kind}

    sailings = []
    for label, rounds in used:
        if label.kind == "rounds":
            ship_class, trades, knots = label.detail
            cohort = label.cohort or Cohort(ship_class, formulation.problem.state.year)
            sailings.append(LoopSailing(cohort, trades, knots, rounds, chartered=label.cohort is None))
    return Operations(
        accounts={account: figures[account] * MILLION for account in ACCOUNTS},
        figures={figure.name: figures[figure.name] * figure.unit for figure in SAILED_FIGURES},
        fuel=figures["fuel_burnt"] * THOUSAND,
        co2=figures["co2"] * THOUSAND,
        sailings=tuple(sailings),
        laid_up=amounts("lay_up"),
        chartered_out=amounts("let"),
        chartered_in=amounts("hired"),
        away=amounts("away"),
        at_hand=amounts("at_hand"),
        spot_cargo=amounts("spot_cargo", THOUSAND),
        space_charter=amounts("space_charter", THOUSAND),
        missed_voyages=amounts("missed_voyages"),
        burns=tuple(burns_of(model, model.meter @ values[stack.columns[0]]) if model.readings else ()),
    )
