"""The dual simplex method to reach the bounds, and the primal one to reach the optimum.

Neither is trusted. An optimum is checked against the program's own rows and gains, and so is a proof that
there is none. What passes neither check is `UNSETTLED`.
"""

import hashlib
import inspect
import math
from collections.abc import Callable

from optim.solver.simplex import compiling, tableau
from optim.solver.simplex.compiling import compiled, entry_point
from optim.solver.simplex.tableau import (
    COLUMNS,
    NONE,
    PIVOTS,
    ROWS,
    TOLERANCE,
    Tableau,
    exchange,
    find_moves,
    find_slopes,
    invert,
    meet_rows,
    price,
)

OPTIMAL, INFEASIBLE, UNSETTLED, _REACHED, _INEXACT = range(5)
_SLACK = TOLERANCE / 2
"""What a ratio test may overstep for the sake of a larger pivot."""
_PIVOT, _NOISE, _CLEAR_MISS = 1e-7, 1e-11, 1e-6
_MIRRORED = 1e-3
"""The share of a wrong reduced gain that the dual method turns round. At 0, they would all tie."""
_ROUNDS, _PIVOTS_A_ROW, _STALE = 8, 10, 1_000


def _solver(sources: str) -> Callable[[Tableau], tuple[int, float]]:
    """Numba renews saved code when this file or a closure changes, so the other files' digest is in one."""

    @entry_point
    def solve(lp: Tableau) -> tuple[int, float]:
        """How it ended, and the optimum."""
        _ = sources
        is_exact = 0 <= lp.counts[PIVOTS] < _STALE
        for _round in range(_ROUNDS):
            if not is_exact:
                invert(lp)
            is_exact = price(lp)
            if not is_exact:
                continue
            if not _rest_on_bounds(lp):
                return INFEASIBLE, 0.0
            is_exact = meet_rows(lp)
            if not is_exact:
                continue
            if _worst_miss(lp) >= 0:
                ending = _go_dual(lp)
            elif _is_optimal(lp):
                optimum = 0.0
                for column in range(lp.counts[COLUMNS]):
                    optimum += lp.gain[column] * lp.values[column]
                return OPTIMAL, optimum
            else:
                ending = _go_primal(lp)
            if ending in (INFEASIBLE, UNSETTLED):
                return ending, 0.0
            is_exact = ending == _REACHED
        return UNSETTLED, 0.0

    return solve


@compiled
def _rest_on_bounds(lp: Tableau) -> bool:
    """Put each nonbasic variable at its nearest bound. False if some bounds cross."""
    for variable in range(lp.counts[COLUMNS] + lp.counts[ROWS]):
        lower, upper, value = lp.lower[variable], lp.upper[variable], lp.values[variable]
        if lower > upper + TOLERANCE:
            return False
        if value != lower and value != upper and not lp.is_basic[variable]:
            nearest = lower if value - lower <= upper - value else upper
            if lp.reduced[variable] > TOLERANCE and upper < math.inf:
                nearest = upper
            elif lp.reduced[variable] < -TOLERANCE and lower > -math.inf:
                nearest = lower
            lp.values[variable] = nearest if abs(nearest) < math.inf else 0.0
    return True


@compiled
def _would_gain(lp: Tableau, variable: int) -> bool:
    if lp.reduced[variable] > TOLERANCE:
        return bool(lp.values[variable] < lp.upper[variable])
    return bool(lp.reduced[variable] < -TOLERANCE and lp.values[variable] > lp.lower[variable])


@compiled
def _is_optimal(lp: Tableau) -> bool:
    for variable in range(lp.counts[COLUMNS] + lp.counts[ROWS]):  # noqa: SIM110
        if _would_gain(lp, variable):
            return False
    return True


@compiled
def _worst_miss(lp: Tableau) -> int:
    """The place of the basic variable that is furthest out of bounds by the steepest edge, or −1."""
    worst, steepest = NONE, 0.0
    for place in range(lp.counts[ROWS]):
        variable = lp.basic[place]
        miss = max(lp.lower[variable] - lp.values[variable], lp.values[variable] - lp.upper[variable])
        if miss > TOLERANCE:
            steepness = miss * miss / max(lp.weights[place], 1e-12)
            if worst < 0 or steepness > steepest:
                worst, steepest = place, steepness
    return worst


@compiled
def _go_dual(lp: Tableau) -> int:
    """Reach the bounds. It changes gains as it needs to, and leaves that for the primal method to undo."""
    variables, values, reduced = lp.counts[COLUMNS] + lp.counts[ROWS], lp.values, lp.reduced
    for variable in range(variables):
        if _would_gain(lp, variable):
            is_free = lp.lower[variable] < values[variable] < lp.upper[variable]
            reduced[variable] *= 0.0 if is_free else -_MIRRORED
    for _ in range(_PIVOTS_A_ROW * lp.counts[ROWS] + 100):
        place = _worst_miss(lp)
        if place < 0:
            return _REACHED
        leaving = lp.basic[place]
        bound = lp.lower[leaving] if values[leaving] < lp.lower[leaving] else lp.upper[leaving]
        way = 1.0 if values[leaving] < bound else -1.0
        find_slopes(lp, place)
        entering = _dual_ratio_test(lp, way)
        if entering < 0:
            return INFEASIBLE if _is_out_of_reach(lp, way) else _INEXACT
        find_moves(lp, entering)
        if reduced[entering] * lp.slopes[entering] * way > 0:
            reduced[entering] = 0.0
        if not _pivot(lp, place, entering, bound):
            return _INEXACT
    return UNSETTLED


@compiled
def _dual_ratio_test(lp: Tableau, way: float) -> int:
    """Harris's: of the variables that help at nearly the least cost, the one that helps most. Or −1."""
    count, longest = 0, math.inf
    for variable in range(lp.counts[COLUMNS] + lp.counts[ROWS]):
        slope = way * lp.slopes[variable]
        size, cost = abs(slope), -lp.reduced[variable] * math.copysign(1.0, slope)
        # One test that seldom holds is much faster than two that often do.
        if (size > _PIVOT) & (cost <= longest * size):
            value = lp.values[variable]
            can_move = value < lp.upper[variable] if slope > 0 else value > lp.lower[variable]
            if can_move and not lp.is_basic[variable]:
                longest = min(longest, (max(cost, 0.0) + _SLACK) / size)
                lp.listed[count], lp.scratch[count] = variable, cost
                count += 1
    entering, largest = NONE, 0.0
    for at in range(count):
        size = abs(lp.slopes[lp.listed[at]])
        if size > largest and lp.scratch[at] <= longest * size:
            entering, largest = lp.listed[at], size
    return entering


@compiled
def _is_out_of_reach(lp: Tableau, way: float) -> bool:
    """Farkas's proof: no values within the bounds bring `slopes` · variables to 0."""
    most = 0.0
    for variable in range(lp.counts[COLUMNS] + lp.counts[ROWS]):
        slope = way * lp.slopes[variable]
        bound = lp.upper[variable] if slope > 0 else lp.lower[variable]
        most += 0.0 if abs(slope) <= _NOISE and abs(bound) == math.inf else slope * bound
    return most < -_CLEAR_MISS


@compiled
def _go_primal(lp: Tableau) -> int:
    """Reach the optimum from within the bounds, with Devex weights for the edges' lengths."""
    variables, lengths = lp.counts[COLUMNS] + lp.counts[ROWS], lp.scratch
    for variable in range(variables):
        lengths[variable] = 1.0
    for _ in range(_PIVOTS_A_ROW * lp.counts[ROWS] + 100):
        entering, steepest = NONE, 0.0
        for variable in range(variables):
            gain = lp.reduced[variable]
            is_steeper = gain * gain > steepest * lengths[variable]
            if is_steeper and _would_gain(lp, variable) and not lp.is_basic[variable]:
                entering, steepest = variable, gain * gain / lengths[variable]
        if entering < 0:
            return _REACHED
        way = 1.0 if lp.reduced[entering] > 0 else -1.0
        find_moves(lp, entering)
        end = lp.upper[entering] if way > 0 else lp.lower[entering]
        place = _primal_ratio_test(lp, way, abs(end - lp.values[entering]))
        if place < 0:
            if abs(end) == math.inf:
                return UNSETTLED
            _move(lp, entering, end - lp.values[entering])
            lp.values[entering] = end
            continue
        leaving, pivot = lp.basic[place], lp.moves[place]
        find_slopes(lp, place)
        length = lengths[entering] / (pivot * pivot)
        for variable in range(variables):
            lengths[variable] = max(lengths[variable], length * lp.slopes[variable] * lp.slopes[variable])
        lengths[leaving] = max(length, 1.0)
        if not _pivot(lp, place, entering, lp.upper[leaving] if way * pivot > 0 else lp.lower[leaving]):
            return _INEXACT
    return UNSETTLED


@compiled
def _primal_ratio_test(lp: Tableau, way: float, span: float) -> int:
    """Harris's: the place of the fastest of those that reach a bound first, or −1 if none does in `span`."""
    longest = math.inf
    for place in range(lp.counts[ROWS]):
        if abs(lp.moves[place]) > _PIVOT:
            longest = min(longest, (_room(lp, place, way) + _SLACK) / abs(lp.moves[place]))
    if span <= longest:
        return NONE
    blocking, largest = NONE, _PIVOT
    for place in range(lp.counts[ROWS]):
        size = abs(lp.moves[place])
        if size > largest and _room(lp, place, way) <= longest * size:
            blocking, largest = place, size
    return blocking


@compiled
def _room(lp: Tableau, place: int, way: float) -> float:
    variable = lp.basic[place]
    if way * lp.moves[place] > 0:
        return float(max(lp.upper[variable] - lp.values[variable], 0.0))
    return float(max(lp.values[variable] - lp.lower[variable], 0.0))


@compiled
def _move(lp: Tableau, entering: int, step: float) -> None:
    lp.values[entering] += step
    for place in range(lp.counts[ROWS]):
        lp.values[lp.basic[place]] += step * lp.moves[place]


@compiled
def _pivot(lp: Tableau, place: int, entering: int, bound: float) -> bool:
    """The variable in this place leaves at `bound`. False if `moves` and `slopes` disagree on the pivot."""
    leaving, pivot = lp.basic[place], lp.moves[place]
    if not abs(pivot - lp.slopes[entering]) <= 1e-6 * abs(pivot):
        return False
    _move(lp, entering, (bound - lp.values[leaving]) / pivot)
    lp.values[leaving] = bound
    share = lp.reduced[entering] / pivot
    for variable in range(lp.counts[COLUMNS] + lp.counts[ROWS]):
        lp.reduced[variable] -= share * lp.slopes[variable]
    exchange(lp, place, entering)
    lp.reduced[entering] = 0.0
    return True


_SOURCES = "".join(inspect.getsource(module) for module in (compiling, tableau))
solve = _solver(hashlib.sha256(_SOURCES.encode()).hexdigest())
