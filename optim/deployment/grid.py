"""Knots in each node's window, and the rows that the relaxation writes on them.

A start between two knots counts on both, in proportion to its nearness. Every real schedule balances at each
knot, so the rows are valid whatever the knots; more knots leave less room to average early with late ships.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_array, csc_array

from optim.deployment.network import Integers, Network
from optim.deployment.stops import Separation, Stops
from optim.solver.highs import Floats

_SAME_DAY = 1e-8


@dataclass(frozen=True)
class TimeGrid:
    """Knots are numbered node by node. After the network's nodes come those of spot ships, one a voyage.

    Rows are: each stop is left once; ships in equal ships out at each knot; separation.
    """

    day: Floats
    knot_node: Integers
    first_knot: Integers
    """For each node, and one past the last."""
    leaving: csc_array
    """Rows × knots: what a ship adds by starting a stop at a knot."""
    entering: csc_array
    """The same for arriving at one."""
    balanced: Integers
    """The knots that have a balance row."""
    row_lower: Floats
    row_upper: Floats


def build_grid(network: Network, segments: int) -> TimeGrid:
    """Cut each trade's widest window into about this many segments."""
    stops = network.stops
    marks = _marks(stops, segments)
    spot = stops.with_spot_ship
    windows = [*zip(network.earliest, network.latest, strict=True)]
    windows += [(stops.all[index].earliest, stops.all[index].latest) for index in spot]
    node_stop = np.array([*network.node_stop, *spot], dtype=int)
    knots = [_knots(marks[stop], *window) for stop, window in zip(node_stop, windows, strict=True)]
    sizes = np.array([len(days) for days in knots], dtype=int)
    day, knot_node = np.concatenate([np.empty(0), *knots]), np.repeat(np.arange(len(knots)), sizes)
    knot_stop = node_stop[knot_node]
    is_passed = np.isin(knot_stop, stops.of_kind("voyage", "docking")) & (knot_node < len(network.node_stop))
    balanced = np.flatnonzero(is_passed)

    balance_rows = len(stops.all) + np.arange(len(balanced))
    equalities = len(stops.all) + len(balanced)
    ramps = [row for pair in stops.separations for row in _keep_apart(stops, pair, marks, day, knot_stop)]
    shape = (equalities + len(ramps), len(day))
    entering = _matrix(shape, [(balance_rows, balanced, np.ones(len(balanced)))])
    once = (knot_stop, np.arange(len(day)), np.ones(len(day)))
    apart = [(np.full(len(at), equalities + row), at, weights) for row, (at, weights) in enumerate(ramps)]
    leaving = _matrix(shape, [once, *apart]) - entering
    row_upper = np.concatenate([np.ones(len(stops.all)), np.zeros(len(balanced)), np.ones(len(ramps))])
    row_lower = np.concatenate([row_upper[:equalities], np.full(len(ramps), -np.inf)])
    first_knot = np.concatenate([[0], np.cumsum(sizes)])
    return TimeGrid(day, knot_node, first_knot, leaving, entering, balanced, row_lower, row_upper)


def _marks(stops: Stops, segments: int) -> list[Floats]:
    """Each stop's inner knots. Those of a trade lie a separation apart, so that its rows can share them."""
    marks: list[list[float]] = [[] for _ in stops.all]
    for sequence in (*stops.sequences, *((index,) for index in stops.of_kind("docking"))):
        members = [stops.all[index] for index in sequence]
        step = max(stop.latest - stop.earliest for stop in members) / segments
        if segments == 1 or step <= _SAME_DAY:
            continue
        voyage = members[0].voyage
        separation = stops.instance.trade_named[voyage.trade].separation if voyage else 0.0
        for position, (index, stop) in enumerate(zip(sequence, members, strict=True)):
            origin = members[0].earliest + position * separation
            first = origin + step * np.ceil((stop.earliest - origin) / step)
            marks[index] += list(np.arange(first, stop.latest, step))
    return [np.array(days) for days in marks]


def _distinct(days: Floats) -> Floats:
    days = np.sort(days)
    return days[np.diff(days, prepend=-np.inf) > _SAME_DAY]


def _knots(marks: Floats, earliest: float, latest: float) -> Floats:
    if latest <= earliest:
        return np.array([earliest])
    inner = marks[(marks > earliest + _SAME_DAY) & (marks < latest - _SAME_DAY)]
    return np.concatenate([[earliest], inner, [latest]])


def _keep_apart(
    stops: Stops, pair: Separation, marks: list[Floats], day: Floats, knot_stop: Integers
) -> Iterator[tuple[Integers, Floats]]:
    """ramp(earlier start + separation) + 1 − ramp(later start) <= 1, for ramps that rise from 0 to 1.

    A voyage that is not sailed adds nothing, so the row then holds by itself. A ramp may bend only where both
    voyages have a knot or no window, because a start between knots must count as their mixture.
    """
    earlier, later = stops.all[pair.earlier], stops.all[pair.later]
    sides = (
        (earlier.earliest + pair.days, earlier.latest + pair.days, marks[pair.earlier] + pair.days),
        (later.earliest, later.latest, marks[pair.later]),
    )
    bends = _distinct(np.concatenate([[opens, closes, *inner] for opens, closes, inner in sides]))
    for opens, closes, inner in sides:
        on_knot = (np.abs(bends[:, None] - inner) <= _SAME_DAY).any(axis=1)
        bends = bends[on_knot | (bends <= opens + _SAME_DAY) | (bends >= closes - _SAME_DAY)]
    before, after = np.flatnonzero(knot_stop == pair.earlier), np.flatnonzero(knot_stop == pair.later)
    for foot, top in pairwise(bends):
        if top > later.earliest and foot < earlier.latest + pair.days:
            rises = np.concatenate([day[before] + pair.days - foot, top - day[after]]) / (top - foot)
            yield np.concatenate([before, after]), np.where(rises < 1e-9, 0.0, np.minimum(rises, 1.0))


def _matrix(shape: tuple[int, int], entries: list[tuple[Integers, Integers, Floats]]) -> csc_array:
    rows, columns, values = (np.concatenate(part) for part in zip(*entries, strict=True))
    matrix = coo_array((values, (rows, columns)), shape=shape).tocsc()
    matrix.eliminate_zeros()
    return matrix
