"""Dropping the choices that other choices have made impossible in time.

A relaxation on knots cannot see these: it may average a ship that comes too late with one that is early.
"""

import numpy as np

from optim.deployment.choices import BY_SPOT, SKIPPED, Choices
from optim.deployment.network import Flags, Integers, first_reach
from optim.deployment.stops import TIME_SLACK
from optim.solver.highs import Floats

_MOST_PASSES = 4


class Propagation:
    """Narrows the windows along the allowed arcs and by separation, in turn."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        stops = choices.network.stops
        self._opens, self._closes = stops.windows
        self._earlier, self._later, self._days = stops.separation_table

    def prune(self, allowed: Flags) -> Flags:
        choices, network = self._choices, self._choices.network
        arcs, node_stop = np.flatnonzero(allowed[: choices.arcs]), network.node_stop
        may_hire, may_skip = (
            self._stops_with(allowed & (choices.carrier == way)) for way in (BY_SPOT, SKIPPED)
        )
        opens, closes = self._opens, self._closes
        earliest, latest = network.earliest, network.latest
        for _ in range(_MOST_PASSES):
            tail, head, days = network.tail[arcs], network.head[arcs], network.passages.shortest[arcs]
            earliest, latest = np.maximum(earliest, opens[node_stop]), np.minimum(latest, closes[node_stop])
            earliest = first_reach(earliest, latest, network.is_start, tail, head, days)
            latest = -first_reach(-latest, -earliest, network.is_end, head, tail, days)
            arcs = arcs[earliest[tail] + days <= latest[head] + 2 * TIME_SLACK]
            soonest = self._least(earliest, np.where(may_hire, opens, np.inf))
            last = -self._least(-latest, np.where(may_hire, -closes, np.inf))
            before = (opens, closes)
            opens = self._pushed(opens, soonest, self._earlier, self._later, may_skip)
            closes = -self._pushed(-closes, -last, self._later, self._earlier, may_skip)
            if np.array_equal(before, (opens, closes)):
                break
        pruned = allowed.copy()
        pruned[: choices.arcs] = False
        pruned[arcs] = True
        if network.paths is not None:
            pruned[: choices.arcs] = network.on_whole_paths(pruned[: choices.arcs])
        return pruned

    def _stops_with(self, chosen: Flags) -> Flags:
        return np.bincount(self._choices.stop[chosen], minlength=len(self._opens)) > 0

    def _least(self, by_node: Floats, by_stop: Floats) -> Floats:
        np.minimum.at(by_stop, self._choices.network.node_stop, by_node)
        return by_stop

    def _pushed(
        self, opens: Floats, soonest: Floats, first: Integers, second: Integers, may_skip: Flags
    ) -> Floats:
        """Only a voyage that is sure to be sailed holds another back."""
        sure, pushed = ~may_skip[first], opens.copy()
        np.maximum.at(pushed, second[sure], (soonest[first] + self._days - TIME_SLACK)[sure])
        return pushed
