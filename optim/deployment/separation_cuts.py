"""Separation as rows on single ticks, which are written only once a relaxation breaks them.

For any tick, the earlier voyage starts then or later, or the later one starts less than a separation after
it, but not both. A voyage that is not sailed adds nothing, so the row then holds by itself.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_array

from optim.deployment.labels import Steps
from optim.deployment.network import Integers
from optim.deployment.runs import best_of_each, unroll
from optim.solver.highs import Floats

_BROKEN, _SLACK = 0.02, 0.1


@dataclass(frozen=True)
class SeparationCuts:
    """A row has two sides, each a stop and a stretch of ticks. Starts are keys: stop × `period` + tick."""

    earlier: Integers
    later: Integers
    ticks: Integers
    period: int
    sides: Integers = field(default_factory=lambda: np.empty((0, 2, 2), dtype=int))
    """For each row and side, its first key and one past its last."""

    def broken_by(self, starts: Integers, flow: Floats) -> Integers:
        """The sides of the most broken row of each pair of voyages."""
        ordered, period = np.sort(starts), self.period
        firsts, lasts = np.searchsorted(ordered, [self.earlier * period, (self.earlier + 1) * period])
        pair, place = unroll(firsts, lasts - firsts)
        since, later = ordered[place], self.later[pair] * period
        until = later + np.minimum(since % period + self.ticks[pair], period)
        sides = np.column_stack([since, (self.earlier[pair] + 1) * period, later, until]).reshape(-1, 2, 2)
        excess = _flow_on(sides, starts, flow) - 1
        worst = best_of_each(pair, excess)
        return sides[worst[excess[worst] > _BROKEN]]

    def slack_in(self, starts: Integers, flow: Floats) -> Integers:
        """The rows that are far from binding."""
        return np.flatnonzero(_flow_on(self.sides, starts, flow) < 1 - _SLACK)

    def steps(self, prices: Floats, stop: Integers, opens: Integers, closes: Integers) -> Steps:
        """What these prices of the rows charge for a start, within the windows of nodes at these stops."""
        binding = prices > 0
        keys, place = np.unique(np.append(-1, self.sides[binding]), return_inverse=True)
        changes = np.append(0.0, np.outer(prices[binding], [1, -1, 1, -1]))
        level, base = np.cumsum(np.bincount(place, changes), dtype=float), stop * self.period
        firsts, lasts = np.searchsorted(keys, [base + opens, base + closes], side="right")
        node, step = unroll(firsts - 1, np.where(opens <= closes, lasts - firsts + 1, 0))
        first = np.maximum(keys[step] - base[node], opens[node])
        last = np.minimum(np.append(keys, np.iinfo(int).max)[step + 1] - 1 - base[node], closes[node])
        return Steps(node, first, last, level[step])


def _flow_on(sides: Integers, starts: Integers, flow: Floats) -> Floats:
    order = np.argsort(starts, kind="stable")
    before = np.append(0.0, np.cumsum(flow[order]))
    return np.diff(before[np.searchsorted(starts[order], sides)]).sum(axis=(1, 2))


def count_starts(sides: Integers, starts: Integers, column: Integers, columns: int) -> coo_array:
    """Rows × columns: how many of each column's starts lie on each row's sides."""
    order = np.argsort(starts, kind="stable")
    firsts, lasts = np.searchsorted(starts[order], sides.reshape(-1, 2)).T
    side, place = unroll(firsts, lasts - firsts)
    return coo_array((np.ones(len(side)), (side // 2, column[order[place]])), shape=(len(sides), columns))
