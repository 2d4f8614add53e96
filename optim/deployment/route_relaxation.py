"""The relaxation at fixed speeds, whose columns are whole routes with their start times.

No ship can be averaged with another, as it can between knots, and the program has few rows.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import coo_array, csc_array

from optim.deployment.branching import WHOLE, Branch
from optim.deployment.choices import BY_SPOT, SKIPPED, Choices
from optim.deployment.labels import TimedGraph
from optim.deployment.master import NO_CHOICE, Master
from optim.deployment.network import Integers, Network
from optim.deployment.relaxation import Priced, Relaxation
from optim.deployment.route_pricing import BestRoutes
from optim.deployment.separation_cuts import SeparationCuts, count_starts
from optim.solver.highs import Floats

_TICKS_A_DAY = 10_000
_MOST_DAYS = 1e9
_A_HAIR = 1e-6
"""Days. All else is rounded down to whole ticks, so that every real schedule is also one in ticks."""


def suits_routes(network: Network) -> bool:
    """Whether no ship has a choice of speed, and the plan can be counted in ticks."""
    opens, closes = network.stops.windows
    is_fixed = (network.passages.slowest == network.passages.fastest).all()
    return bool(is_fixed and closes.max() - opens.min() < _MOST_DAYS)


class RouteRelaxation(Relaxation):
    """A spot voyage is a route too: from a node of its own to a last node that they all share."""

    def __init__(self, choices: Choices) -> None:
        network, stops = choices.network, choices.network.stops
        super().__init__(choices, Master(choices, *np.ones((2, len(stops.all)))))
        hired, nodes = choices.stop[choices.carrier == BY_SPOT], len(network.node_stop)
        spot_nodes, last_node = nodes + np.arange(len(hired)), nodes + len(hired)
        self._node_stop = np.concatenate([network.node_stop, hired, [self._stops]])
        self._tail = np.append(network.tail, spot_nodes)
        self._head = np.append(network.head, np.full(len(hired), last_node))
        self._ticks = _in_ticks(np.append(network.passages.shortest, np.zeros(len(hired))))
        self._sources = np.append(np.flatnonzero(network.is_start), spot_nodes)
        self._sinks = np.append(np.flatnonzero(network.is_end), last_node)
        self._fuel_cost = np.zeros(len(choices.stop))
        self._fuel_cost[: choices.arcs] = network.passages.cost_within(network.passages.shortest)

        opens, closes = stops.windows
        first_day = opens.min()
        self._horizon = int(_in_ticks(closes.max() + _A_HAIR - first_day))
        earliest, latest = np.append(network.earliest, opens[hired]), np.append(network.latest, closes[hired])
        self._opens = np.append(_in_ticks(earliest - first_day), self._horizon)
        self._closes = np.append(_in_ticks(latest + _A_HAIR - first_day), self._horizon)
        earlier, later, days = stops.separation_table
        self._cuts = SeparationCuts(earlier, later, _in_ticks(days), self._horizon + 1)
        skips = np.flatnonzero(choices.carrier == SKIPPED)[:, None]
        self._add_routes(skips, np.full_like(skips, NO_CHOICE), lasting=True)

    def _confine(self, branch: Branch) -> None:
        self.master.confine(branch)
        self._open = np.flatnonzero(branch.allowed[: len(self._tail)])

    def _add_broken_rows(self) -> bool:
        master, cuts = self.master, self._cuts
        sides = cuts.broken_by(*self._flow_by_start())
        if len(sides):
            made, ticks = master.columns[:2]
            rows = count_starts(sides, *self._starts(made, ticks), len(made))
            master.add_rows(rows.tocsr(), np.full(len(sides), -np.inf), np.ones(len(sides)))
            self._cuts = replace(cuts, sides=np.concatenate([cuts.sides, sides]))
        return bool(len(sides))

    def _tidy(self) -> None:
        slack = self._cuts.slack_in(*self._flow_by_start())
        super()._tidy()
        self.master.delete_rows(self._stops + slack)
        self._cuts = replace(self._cuts, sides=np.delete(self._cuts.sides, slack, axis=0))

    def _flow_by_start(self) -> tuple[Integers, Floats]:
        values = self.master.values()
        used = np.flatnonzero(values > WHOLE)
        starts, column = self._starts(self.master.columns.made[used], self.master.columns.ticks[used])
        return starts, values[used[column]]

    def _price(self, prices: Floats, gain: Floats) -> Priced:
        arcs = self._open
        worth = (gain - self._fuel_cost - prices[self.choices.stop])[arcs]
        steps = self._cuts.steps(prices[self._stops :], self._node_stop, self._opens, self._closes)
        links = self._tail[arcs], self._head[arcs], self._ticks[arcs]
        graph = TimedGraph(*links, worth, self._opens, self._closes, steps, self._horizon)
        routes = BestRoutes(graph, self._sources, self._sinks, self._stops)
        return Priced(routes.missing, arcs, routes.loss, partial(self._add_gainful, routes))

    def _add_gainful(self, routes: BestRoutes) -> bool:
        arcs, ticks = routes.worth_more_than(self.master.worth_adding)
        if len(arcs):
            self._add_routes(np.where(arcs == NO_CHOICE, NO_CHOICE, self._open[arcs]), ticks)
        return bool(len(arcs))

    def _add_routes(self, made: Integers, ticks: Integers, *, lasting: bool = False) -> None:
        column, place = np.nonzero(made != NO_CHOICE)
        choice = made[column, place]
        apart = count_starts(self._cuts.sides, *self._starts(made, ticks), len(made))
        rows = np.append(self.choices.stop[choice], self._stops + apart.row)
        entries = np.ones(len(rows)), (rows, np.append(column, apart.col))
        gain = np.append(self.choices.gain - self._fuel_cost, 0.0)[made].sum(axis=1)
        matrix = csc_array(coo_array(entries, shape=(self.master.rows, len(made))))
        self.master.add_columns(matrix, gain, made, ticks, lasting=lasting)

    def _starts(self, made: Integers, ticks: Integers) -> tuple[Integers, Integers]:
        """The keys of these columns' starts, and the column of each."""
        is_start = (made != NO_CHOICE) & (ticks != NO_CHOICE)
        keys = self.choices.stop[made[is_start]] * (self._horizon + 1) + ticks[is_start]
        return keys, np.nonzero(is_start)[0]


def _in_ticks(days: Floats) -> Integers:
    return np.floor(days * _TICKS_A_DAY).astype(int)
