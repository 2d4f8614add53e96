"""Which solver holds a linear program that is solved again and again."""

import logging
from functools import cache
from typing import TYPE_CHECKING, Union

import numpy as np
from scipy.sparse import csr_array

from optim.processes.search_clock import off_the_clock
from optim.solver.highs import Program, Solver

if TYPE_CHECKING:
    from optim.solver.simplex.solver import Simplex

WarmSolver = Union[Solver, "Simplex"]
MOST_COMPILED_ROWS = 800
"""The compiled method keeps a dense inverse, so HiGHS's sparse one overtakes it on a taller program."""
_log = logging.getLogger(__name__)


@cache
def compiled_simplex() -> type["Simplex"]:
    """Loading it takes 0.4 s and 100 MB, and some seconds the first time, which no time limit counts."""
    _log.info("Loading the compiled simplex method, or compiling it on its first use.")
    with off_the_clock():
        from optim.solver.simplex.solver import Simplex

        one = np.ones(1)
        Simplex(Program(one, -one, one, one < 0, csr_array([one]), -one, one)).solve_lp()
    return Simplex
