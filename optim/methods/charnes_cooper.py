"""The papers' model of ROCE as one mixed-integer program. It is slow, and checks Dinkelbach's method.

Every column is scaled by w = least capital / capital employed, which makes the ratio linear. A count of
ships is then a sum of binaries, each with its product with w.
"""

import logging
import math
from dataclasses import replace

import numpy as np
import pyomo.core as pyo
from scipy.sparse import csr_array

from optim.methods.expansions import Expansion, expand
from optim.methods.extensive import Extensive
from optim.methods.method import Outcome, Stopping
from optim.methods.ratio import earnings, required_ratio
from optim.options import Linearisation, RiskLimits
from optim.program.formulation import Goal
from optim.solver.highs import Floats, Program, Solver
from optim.solver.standard_form import compile_model
from scenarios.core.errors import Fault, InputError

_log = logging.getLogger(__name__)


def maximise_ratio_at_once(
    extensive: Extensive, way: Linearisation, limits: RiskLimits, stop: Stopping
) -> Outcome:
    goal = earnings(extensive.formulation.problem)
    program = extensive.program(goal, limits)
    capital = extensive.stack.gains(Goal(-1.0))[0] - extensive.stack.gains(Goal())[0]
    least = Solver(replace(program, gain=-capital, offset=0.0), relax=True).solve_lp()
    if least is None:
        return Outcome(bound=-math.inf)
    if -least < 1e-3:
        message = "Capital employed can come near zero here, which leaves the Charnes–Cooper model unbounded."
        raise InputError(Fault(message, "Use --method auto."))
    model = _scaled_model(program, capital / -least, expand(extensive.stack, way))
    scaled, variables = compile_model(model)
    _log.info("Charnes–Cooper: %d rows, %d columns, %d whole", *scaled.matrix.shape, scaled.integer.sum())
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


def _scaled_model(program: Program, capital: Floats, expansions: list[Expansion]) -> pyo.ConcreteModel:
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
    _keep_ships_whole(model, expansions)
    earned = weighted(np.arange(len(program.gain)), program.gain) + program.offset * model.scale
    model.ratio = pyo.Objective(expr=earned, sense=pyo.maximize)
    return model


def _keep_ships_whole(model: pyo.ConcreteModel, expansions: list[Expansion]) -> None:
    """Glover's three rows make each `scaled_taken` the product of its binary and the scale."""
    binaries = [(group, step) for group, each in enumerate(expansions) for step in range(len(each.steps))]
    model.taken = pyo.Var(binaries, domain=pyo.Binary)
    model.scaled_taken = pyo.Var(binaries, bounds=(0, 1))
    for group, step in binaries:
        taken, product = model.taken[group, step], model.scaled_taken[group, step]
        model.rules.add(product <= taken)
        model.rules.add(product <= model.scale)
        model.rules.add(product >= model.scale - (1 - taken))
        if step and expansions[group].chosen == "the first few":
            model.rules.add(taken <= model.taken[group, step - 1])
    for group, each in enumerate(expansions):
        for place, column in enumerate(each.columns):
            ships = (adds[place] * model.scaled_taken[group, step] for step, adds in enumerate(each.steps))
            model.rules.add(model.scaled[column] == sum(ships))
        if each.steps and each.chosen in ("at most one", "exactly one"):
            chosen = sum(model.taken[group, step] for step in range(len(each.steps)))
            model.rules.add(chosen == 1 if each.chosen == "exactly one" else chosen <= 1)
