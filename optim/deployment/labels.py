"""The most gainful timed routes at fixed speeds, where a start's price changes in steps. Time is in ticks.

A label is a route as far as the start of some node. One that is no sooner than another there, and worth no
more, is dominated: the other ship could wait, and then do all that this one does.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optim.deployment.network import Integers
from optim.deployment.runs import unroll
from optim.solver.highs import Floats

_BUCKETS = 32


class Steps(NamedTuple):
    """Stretches of one price, from `first` to `last`. They fill each node's window, node after node."""

    node: Integers
    first: Integers
    last: Integers
    price: Floats


class Labels(NamedTuple):
    """`parent` is the label before, and `arc` the way from there. Both are −1 at a route's first node."""

    node: Integers
    tick: Integers
    worth: Floats
    parent: Integers
    arc: Integers
    step: Integers

    def at(self, chosen: Integers) -> "Labels":
        return Labels._make(column[chosen] for column in self)

    def joined(self, later: "Labels") -> "Labels":
        return Labels._make(map(np.concatenate, zip(self, later, strict=True)))


@dataclass(frozen=True)
class TimedGraph:
    """All ticks lie from 0 to `horizon`."""

    tail: Integers
    head: Integers
    ticks: Integers
    worth: Floats
    opens: Integers
    closes: Integers
    steps: Steps
    horizon: int

    def mirrored(self) -> "TimedGraph":
        """With time running backwards. Its steps are in the opposite order, within each node."""
        end, steps = self.horizon, self.steps
        order = self.mirrored_step
        back = Steps(steps.node, end - steps.last[order], end - steps.first[order], steps.price[order])
        return TimedGraph(
            self.head, self.tail, self.ticks, self.worth, end - self.closes, end - self.opens, back, end
        )

    @cached_property
    def mirrored_step(self) -> Integers:
        node = self.steps.node
        return self._first_step[node] + self._first_step[node + 1] - 1 - np.arange(len(node))

    def key(self, node: Integers, tick: Integers) -> Integers:
        return node * (self.horizon + 1) + tick

    def sweep(self, sources: Integers, worth: Floats, most_arcs: int) -> tuple[Labels, Integers]:
        """All labels that were made, and those of them that are not dominated, in order of node and tick."""
        none = np.full(len(sources), -1)
        arrivals = Labels(sources, self.opens[sources], worth, none, none, none)
        labels, front = arrivals.at(none[:0]), none[:0]
        best = np.full((len(self.opens), _BUCKETS + 2), -np.inf)
        for _ in range(most_arcs + 1):
            starts, known = self._starts(arrivals), len(labels.node)
            rivals = labels.at(front).joined(starts)
            kept = self._undominated(rivals.node, rivals.tick, rivals.worth)
            is_new = kept >= len(front)
            starts = starts.at(kept[is_new] - len(front))
            if not len(starts.node):
                break
            kept[~is_new], kept[is_new] = front[kept[~is_new]], known + np.arange(len(starts.node))
            labels, front = labels.joined(starts), kept
            parent, arc, node, tick, worth = self.onward(starts)
            kept = self._promising(best, node, tick, worth)
            kept = kept[self._undominated(node[kept], tick[kept], worth[kept])]
            arrivals = Labels(node[kept], tick[kept], worth[kept], known + parent[kept], arc[kept], kept)
        return labels, front

    def onward(self, labels: Labels) -> tuple[Integers, Integers, Integers, Integers, Floats]:
        """Each label with each arc that it is in time for: both, and the arrival's node, tick and worth."""
        order, deadlines, first = self._arcs_by_deadline
        firsts = first[labels.node]
        lasts = np.searchsorted(deadlines, self.key(labels.node, self.horizon - labels.tick), side="right")
        label, place = unroll(firsts, lasts - firsts)
        arc = order[place]
        node = self.head[arc]
        tick = np.maximum(labels.tick[label] + self.ticks[arc], self.opens[node])
        return label, arc, node, tick, labels.worth[label] + self.worth[arc]

    @cached_property
    def _arcs_by_deadline(self) -> tuple[Integers, Integers, Integers]:
        deadline = self.closes[self.head] - self.ticks
        usable = np.flatnonzero(deadline >= 0)
        keys = self.key(self.tail[usable], self.horizon - deadline[usable])
        order = np.argsort(keys, kind="stable")
        return (
            usable[order],
            keys[order],
            np.searchsorted(self.tail[usable[order]], np.arange(len(self.opens))),
        )

    @cached_property
    def _first_step(self) -> Integers:
        return np.searchsorted(self.steps.node, np.arange(len(self.opens) + 1))

    def _starts(self, arrivals: Labels) -> Labels:
        """A ship starts at once, or waits for a later step."""
        steps = self.steps
        firsts = np.searchsorted(self.key(steps.node, steps.last), self.key(arrivals.node, arrivals.tick))
        label, step = unroll(firsts, self._first_step[arrivals.node + 1] - firsts)
        node, tick, worth, parent, arc, _ = arrivals.at(label)
        return Labels(node, np.maximum(tick, steps.first[step]), worth - steps.price[step], parent, arc, step)

    def _promising(self, best: Floats, node: Integers, tick: Integers, worth: Floats) -> Integers:
        """Drops most dominated arrivals without a sort. `best` is the most worth before each bucket."""
        pace = _BUCKETS / np.maximum(self.closes - self.opens + 1, 1)
        cell = node * best.shape[1] + np.ceil((tick - self.opens[node]) * pace[node]).astype(int)
        flat = best.ravel()
        np.maximum.at(flat[1:], cell, worth)
        np.maximum.accumulate(best, axis=1, out=best)
        best[:, 0] = best[:, 1]  # The first bucket is a single tick.
        return np.flatnonzero(worth >= flat[cell])

    def _undominated(self, node: Integers, tick: Integers, worth: Floats) -> Integers:
        """In order of node and tick. Of equal labels, the first stays."""
        order = np.lexsort((-worth, self.key(node, tick)))
        # Complex numbers compare by their real parts first, so the running maximum restarts at each node.
        record = np.maximum.accumulate(node[order] + 1j * worth[order])
        return order[np.append(True, record[1:] != record[:-1])[: len(order)]]
