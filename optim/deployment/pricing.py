"""The two start times at which each arc is worth most, on the true fuel curve.

Between knots the prices of time are linear, and an arc's cost depends only on the days between its starts. So
at its best one start lies on a knot, and the other either does too, or lies where a day's price equals
the fuel that a day saves.
"""

from dataclasses import dataclass

import numpy as np

from optim.deployment.grid import TimeGrid
from optim.deployment.network import Flags, Integers, Network
from optim.deployment.runs import least_of_each_run, unroll
from optim.deployment.speeds import Passages
from optim.deployment.stops import TIME_SLACK
from optim.solver.highs import Floats


@dataclass(frozen=True)
class Trips:
    """Arcs with both start times. Each time is a knot, and a share of the way on to the next knot."""

    arc: Integers
    tail_knot: Integers
    tail_share: Floats
    head_knot: Integers
    head_share: Floats
    cost: Floats

    def __getitem__(self, chosen: Integers | Flags) -> "Trips":
        return Trips(*(column[chosen] for column in vars(self).values()))


@dataclass(frozen=True)
class Candidates:
    """The pairs of knots where an arc may be at its best, sorted by arc.

    Where `slides`, one start is free to lie anywhere in the `width` days after its knot: the head's if
    `direction` is 1 and the tail's if it is −1. Those arrays, and `passages`, hold the sliding pairs only.
    """

    arc: Integers
    tail_knot: Integers
    head_knot: Integers
    cost: Floats
    slides: Flags
    direction: Floats
    width: Floats
    days: Floats
    passages: Passages

    def of_arcs(self, kept: Flags) -> "Candidates":
        pairs = kept[self.arc]
        sliding = pairs[self.slides]
        return Candidates(
            self.arc[pairs],
            self.tail_knot[pairs],
            self.head_knot[pairs],
            self.cost[pairs],
            self.slides[pairs],
            self.direction[sliding],
            self.width[sliding],
            self.days[sliding],
            self.passages[sliding],
        )

    def best_trips(self, leaving_price: Floats, entering_price: Floats) -> tuple[Trips, Floats]:
        """Each arc's best trip, and its cost with the prices of both its starts added."""
        charge = leaving_price[self.tail_knot] + entering_price[self.head_knot]
        sliding = np.flatnonzero(self.slides)
        head_slides = self.direction > 0
        rise = np.where(
            head_slides,
            np.diff(entering_price, append=0.0)[self.head_knot[sliding]],
            np.diff(leaving_price, append=0.0)[self.tail_knot[sliding]],
        )
        speeds = self.passages.speeds_at_price(rise * self.direction / self.width)
        share = (self.passages.days(*speeds) - self.days) * self.direction / self.width
        cost = self.cost.copy()
        cost[sliding] = np.where((share > 0) & (share < 1), self.passages.cost(*speeds), np.inf)
        charge[sliding] += share * rise
        charge += cost

        best = least_of_each_run(self.arc, charge)
        tail_share, head_share = np.zeros(len(cost)), np.zeros(len(cost))
        tail_share[sliding], head_share[sliding] = share * ~head_slides, share * head_slides
        trips = Trips(self.arc, self.tail_knot, tail_share, self.head_knot, head_share, cost)
        return trips[best], charge[best]


def list_candidates(network: Network, grid: TimeGrid) -> Candidates:
    arc, tail, head = _knot_pairs(network, grid)
    shortest, longest = network.passages.shortest[arc], network.passages.longest[arc]
    days = grid.day[head] - grid.day[tail]
    has_next = np.diff(grid.knot_node, append=-1) == 0
    ahead = np.where(has_next, np.diff(grid.day, append=0.0), 0.0)
    behind = np.roll(ahead, 1)
    # A ship that reaches the knot before even at its slowest can wait there instead.
    needless = (behind[head] > 0) & (days - behind[head] >= longest)
    corners = np.flatnonzero((days >= shortest - 2 * TIME_SLACK) & ~needless)
    late_head = np.flatnonzero(has_next[head] & (days < longest) & (days + ahead[head] > shortest))
    late_tail = np.flatnonzero(has_next[tail] & (days > shortest) & (days - ahead[tail] < longest))

    pairs = np.concatenate([corners, late_head, late_tail])
    direction = np.repeat([0.0, 1.0, -1.0], [len(corners), len(late_head), len(late_tail)])
    order = np.argsort(arc[pairs], kind="stable")
    pairs, direction = pairs[order], direction[order]
    slides = direction != 0
    sliding = pairs[slides]
    passages = network.passages[arc[pairs]]
    return Candidates(
        arc[pairs],
        tail[pairs],
        head[pairs],
        passages.cost_within(days[pairs]),
        slides,
        direction[slides],
        np.where(direction[slides] > 0, ahead[head[sliding]], ahead[tail[sliding]]),
        days[sliding],
        passages[slides],
    )


def _knot_pairs(network: Network, grid: TimeGrid) -> tuple[Integers, Integers, Integers]:
    """Every arc with every knot of its tail and every knot of its head."""
    knots = np.diff(grid.first_knot)
    counts = knots[network.tail] * knots[network.head]
    arc, within = unroll(np.zeros_like(counts), counts)
    tail, head = np.divmod(within, knots[network.head][arc])
    return arc, grid.first_knot[network.tail][arc] + tail, grid.first_knot[network.head][arc] + head
