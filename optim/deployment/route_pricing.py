"""The best timed route through each arc, from labels that meet there from both ends."""

import numpy as np

from optim.deployment.labels import TimedGraph
from optim.deployment.master import NO_CHOICE
from optim.deployment.network import Integers
from optim.deployment.runs import best_of_each


class BestRoutes:
    """Routes lead from a source to a sink, and a schedule has at most one from each source."""

    def __init__(self, graph: TimedGraph, sources: Integers, sinks: Integers, most_arcs: int) -> None:
        self._graph = graph
        self._behind, front = graph.mirrored().sweep(sinks, np.zeros(len(sinks)), most_arcs)
        node, tick, worth = self._behind.at(front)[:3]
        best = np.zeros(len(graph.opens))
        np.maximum.at(best, node, worth)
        self.missing = float(best[sources].sum())
        """The sum over the sources of what their best routes are worth, where that is more than nothing."""

        self._ahead, leading = graph.sweep(sources, -best[sources], most_arcs)
        label, arc, head, soonest, so_far = graph.onward(self._ahead.at(leading))
        in_time = graph.key(head, graph.horizon - soonest)
        rest = np.searchsorted(graph.key(node, tick), in_time, side="right") - 1
        whole = np.where((rest >= 0) & (node[rest] == head), so_far + worth[rest], -np.inf)
        self.loss = np.full(len(graph.tail), -np.inf)
        """For each arc, the change to `missing` if some route must use it."""
        np.maximum.at(self.loss, arc, whole)
        tops = np.flatnonzero((whole == self.loss[arc]) & (whole > -best[sources].max(initial=0.0)))
        self._meetings = leading[label[tops]], arc[tops], front[rest[tops]]
        self._best = best

    def worth_more_than(self, least: float) -> tuple[Integers, Integers]:
        """The best route from each node and to each: its arcs, and the ticks at which their tails start."""
        graph, ahead, behind = self._graph, self._ahead, self._behind
        before, arc, after = self._meetings
        first = before
        while (ahead.parent[first] >= 0).any():
            first = np.where(ahead.parent[first] >= 0, ahead.parent[first], first)
        gainful = np.flatnonzero(self.loss[arc] + self._best[ahead.node[first]] > least)
        ends = (graph.tail[arc[gainful]], graph.head[arc[gainful]])
        picked = gainful[np.union1d(*(best_of_each(nodes, self.loss[arc[gainful]]) for nodes in ends))]
        before, arc, after = before[picked], arc[picked], after[picked]

        arcs, ticks = [arc], [ahead.tick[before]]
        while (before >= 0).any():
            arcs.insert(0, np.where(before >= 0, ahead.arc[before], NO_CHOICE))
            before = np.where(before >= 0, ahead.parent[before], -1)
            ticks.insert(0, ahead.tick[before])
        while (after >= 0).any():
            # As soon as its step allows: a label from the far end is as late as can be.
            opens = graph.steps.first[graph.mirrored_step[behind.step[after]]]
            ticks.append(np.maximum(ticks[-1] + graph.ticks[arcs[-1]], opens))
            arcs.append(np.where(after >= 0, behind.arc[after], NO_CHOICE))
            after = np.where(after >= 0, behind.parent[after], -1)
        return _distinct(np.column_stack(arcs), np.column_stack(ticks))


def _distinct(arcs: Integers, ticks: Integers) -> tuple[Integers, Integers]:
    """With the padding moved to the end of each route, and each route once."""
    is_padding = arcs == NO_CHOICE
    order = np.argsort(is_padding, axis=1, kind="stable")[:, : (~is_padding).sum(axis=1).max(initial=1)]
    arcs, ticks = (
        np.take_along_axis(table, order, axis=1) for table in (arcs, np.where(is_padding, 0, ticks))
    )
    kept = list({route.tobytes(): row for row, route in enumerate(np.hstack([arcs, ticks]))}.values())
    return arcs[kept], ticks[kept]
