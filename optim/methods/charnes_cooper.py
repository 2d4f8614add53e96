"""The papers' model of ROCE as one mixed-integer program. It is slow, and checks Dinkelbach's method.

Every column is scaled by w = least capital / capital employed, which makes the ratio linear. A count of
ships is then a sum of binaries in falling order (the anti-symmetry rows), each with its product with w.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csr_array

from optim.methods.extensive import Extensive
from optim.methods.method import Outcome, Stopping
from optim.methods.ratio import earnings, required_ratio
from optim.options import RiskLimits
from optim.program.formulation import Goal
from optim.program.stack import Stack
from optim.solver.highs import Floats, Program, Solver
from optim.solver.standard_form import compile_model
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS
from scenarios.features.feature import Action, Label
from scenarios.features.retrofits import kin

_MOST_STEPS = 100


def maximise_ratio_at_once(extensive: Extensive, limits: RiskLimits, stop: Stopping) -> Outcome:
    goal = earnings(extensive.formulation.problem)
    program = extensive.program(goal, limits)
    capital = extensive.stack.gains(Goal(-1.0))[0] - extensive.stack.gains(Goal())[0]
    least = Solver(replace(program, gain=-capital, offset=0.0), relax=True).solve_lp()
    if least is None:
        return Outcome(bound=-math.inf)
    if -least < 1e-3:
        message = "Capital employed can come near zero here, which leaves the Charnes–Cooper model unbounded."
        raise InputError(Fault(message, "Use --method auto."))
    model = _scaled_model(program, capital / -least, _most_ships(extensive.stack))
    scaled, variables = compile_model(model)
    columns = {id(variable): place for place, variable in enumerate(variables)}
    solver = Solver(scaled, options={"mip_feasibility_tolerance": 1e-8})
    result = solver.solve_mip(stop.gap, stop.abs_gap, stop.seconds_left())
    bound, timed_out = result.bound / -least, result.status == "stopped"
    if result.values is None:
        return Outcome(bound=bound, timed_out=timed_out)
    found = result.values
    ships = [found[columns[id(model.scaled[c])]] for c in np.flatnonzero(program.integer).tolist()]
    counts = np.rint(np.array(ships) / found[columns[id(model.scale)]])
    program.lower[program.integer] = program.upper[program.integer] = counts
    sailed = Solver(program, relax=True)
    if sailed.solve_lp() is None:
        return Outcome(bound=bound, timed_out=timed_out)
    tally = extensive.tally(sailed.values())
    return Outcome(tally, required_ratio(tally), max(bound, required_ratio(tally)), timed_out)


def _most_ships(stack: Stack) -> dict[int, int]:
    """The largest value that each integer column can take."""
    problem = stack.formulation.problem
    markets = [problem.terms(node) for node in problem.tree.nodes]

    @cache
    def limit(action: Action, class_name: str) -> int:
        ship_class = problem.case.class_named[class_name]
        return int(max(terms.limit(action.limit or "", ship_class) for terms in markets))

    def most(label: Label, depth: int, least: float, bound: float) -> int:
        if label.kind in CONTRACT_ACTIONS:
            return int(bound)
        if label.cohort is None:
            if least < 0 or bound > _MOST_STEPS:
                message = (
                    f"The Charnes–Cooper model needs the whole variable {label.detail} to lie from 0 to "
                    f"{_MOST_STEPS}."
                )
                raise InputError(Fault(message, "Bound it, or use --method auto."))
            return int(bound)
        if (action := ACTIONS[label.kind]).limit:
            return limit(action, label.cohort.ship_class)
        return sum(most_owned(cohort, depth) for cohort in kin(problem.case, label.cohort))

    def most_owned(cohort: Cohort, depth: int) -> int:
        is_new = cohort.built > problem.state.year
        gains = (
            (is_new if each.new else depth) * limit(each, cohort.ship_class)
            for each in ACTIONS.values()
            if each.change > 0
        )
        return problem.state.fleet.get(cohort, 0) + sum(gains)

    return {
        int(columns[at]): most(label, depth, numbers.model.lower[at], numbers.upper[at])
        for numbers, columns, depth in zip(stack.numbers, stack.columns, stack.depths, strict=True)
        for at, label in numbers.model.own_columns()
        if numbers.model.integer[at]
    }


def _scaled_model(program: Program, capital: Floats, most_ships: dict[int, int]) -> pyo.ConcreteModel:
    """`capital` is relative to its least value, so the scale lies between 0 and 1."""
    model = pyo.ConcreteModel()
    model.scale = pyo.Var(bounds=(0, 1))
    model.scaled = pyo.Var(range(len(program.gain)))
    model.rules = pyo.ConstraintList()

    def keep_between(lower: float, expression: pyo.Expression, upper: float) -> None:
        if lower == upper:
            model.rules.add(expression == upper * model.scale)
            return
        if math.isfinite(lower):
            model.rules.add(expression >= lower * model.scale)
        if math.isfinite(upper):
            model.rules.add(expression <= upper * model.scale)

    def weighted(columns: np.ndarray, weights: Floats) -> pyo.Expression:
        return pyo.quicksum(
            w * model.scaled[c] for c, w in zip(columns.tolist(), weights.tolist(), strict=True)
        )

    matrix = csr_array(program.matrix)
    for row, (first, last) in enumerate(zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)):
        total = weighted(matrix.indices[first:last], matrix.data[first:last]) + 0 * model.scaled[0]
        keep_between(float(program.row_lower[row]), total, float(program.row_upper[row]))
    for column, variable in model.scaled.items():
        if program.lower[column] == 0:
            variable.setlb(0)
        keep_between(float(program.lower[column]), variable, float(program.upper[column]))
    model.rules.add(weighted(np.flatnonzero(capital), capital[capital != 0]) == 1)
    _count_ships_one_by_one(model, most_ships)
    earned = weighted(np.arange(len(program.gain)), program.gain) + program.offset * model.scale
    model.ratio = pyo.Objective(expr=earned, sense=pyo.maximize)
    return model


def _count_ships_one_by_one(model: pyo.ConcreteModel, most_ships: dict[int, int]) -> None:
    ships = [(column, ship) for column, most in most_ships.items() for ship in range(most)]
    model.taken = pyo.Var(ships, domain=pyo.Binary)
    model.scaled_taken = pyo.Var(ships, bounds=(0, 1))
    for column, ship in ships:
        taken, product = model.taken[column, ship], model.scaled_taken[column, ship]
        model.rules.add(product <= taken)
        model.rules.add(product <= model.scale)
        model.rules.add(product >= model.scale - (1 - taken))
        if ship:
            model.rules.add(taken <= model.taken[column, ship - 1])
    for column, most in most_ships.items():
        model.rules.add(model.scaled[column] == sum(model.scaled_taken[column, ship] for ship in range(most)))
