"""From a Pyomo model to the matrices that the solver takes."""

import math
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, maximize
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from optim.solver.highs import Program


def compile_model(model: ConcreteModel) -> tuple[Program, list[Any]]:
    """The program, without the objective's constant, and the variable in each of its columns."""
    mixed = StandardFormFormat.MIXED_STANDARD_FORM
    form = LinearStandardFormCompiler().write(model, format=mixed, set_sense=maximize)
    senses, sides = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, dtype=float)
    program = Program(
        gain=form.c.toarray()[0],
        lower=np.array([-math.inf if v.lb is None else v.lb for v in form.columns], dtype=float),
        upper=np.array([math.inf if v.ub is None else v.ub for v in form.columns], dtype=float),
        integer=np.array([variable.is_integer() for variable in form.columns]),
        matrix=form.A,
        row_lower=np.where(senses <= 0, sides, -math.inf),
        row_upper=np.where(senses >= 0, sides, math.inf),
    )
    return program, form.columns
