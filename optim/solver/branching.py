"""Branch and bound on a warm linear program.

HiGHS spends ten milliseconds on the smallest mixed-integer program. Where thousands of them need only a few
branches each, re-solving the relaxation is far cheaper.
"""

import heapq
import itertools
import math
from collections.abc import Callable

import numpy as np

from optim.solver.highs import Floats, Indices, MipResult
from optim.solver.warm import WarmSolver

_WHOLE = 1e-8
"""A millionth of a ship is still a hundred dollars."""
_PATIENCE = 200
"""Further relaxations allowed while no whole solution is known."""


def branch(
    solver: WarmSolver,
    columns: Indices,
    bounds: tuple[Floats, Floats],
    tolerance: Callable[[float], float],
    node_limit: int,
) -> MipResult:
    """Make `columns` whole, within `tolerance(objective)` of the best, and restore their `bounds`.

    The search dives, rounding the earliest columns first, and then restarts from the best open bound.
    After `node_limit` relaxations it stops as soon as a dive ends.
    """
    best, objective, cutoff, pruned = None, -math.inf, -math.inf, -math.inf
    order = itertools.count()
    waiting = [(-math.inf, next(order), *bounds)]
    solved = 0
    while waiting and -waiting[0][0] > cutoff and solved <= node_limit + (_PATIENCE if best is None else 0):
        _, _, lower, upper = heapq.heappop(waiting)
        while True:
            if solved:
                solver.set_bounds(columns, lower, upper)
            solved += 1
            relaxed = solver.solve_lp()
            if relaxed is None or relaxed <= cutoff:
                pruned = pruned if relaxed is None else max(pruned, relaxed)
                break
            values = solver.values()
            counts = values[columns].clip(lower, upper)  # The solver may stray just outside a bound.
            nearest = np.rint(counts)
            is_fractional = np.abs(counts - nearest) > _WHOLE
            if not is_fractional.any():
                values[columns] = nearest
                best, objective, cutoff = values, relaxed, relaxed + tolerance(relaxed)
                break
            pick = int(is_fractional.argmax())
            below, above = upper.copy(), lower.copy()
            below[pick], above[pick] = math.floor(counts[pick]), math.ceil(counts[pick])
            sides = [(lower, below), (above, upper)]
            (lower, upper), other = sides if nearest[pick] < counts[pick] else sides[::-1]
            heapq.heappush(waiting, (-relaxed, next(order), *other))
    if solved > 1:
        solver.set_bounds(columns, *bounds)
    unexplored = -waiting[0][0] if waiting else -math.inf
    bound = max(objective, pruned, unexplored)
    if unexplored > cutoff:
        return MipResult("stopped", best, objective, bound)
    return MipResult("infeasible" if best is None else "optimal", best, objective, bound)
