"""The ways to leave a stop: by an arc, on a spot ship, or not at all. A plan picks one for each stop."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optim.deployment.network import Integers, Network
from optim.deployment.stops import Itinerary
from optim.solver.highs import Floats

BY_SPOT, SKIPPED = -1, -2


@dataclass(frozen=True)
class Choices:
    """The network's arcs come first. For the others, `carrier` and `next_stop` are BY_SPOT or SKIPPED."""

    network: Network
    stop: Integers
    carrier: Integers
    """The pool that sails the stop."""
    next_stop: Integers
    gain: Floats
    """In dollars, before the own ships' fuel at sea."""

    @property
    def arcs(self) -> int:
        return len(self.network.tail)

    @cached_property
    def profit_range(self) -> tuple[float, float]:
        """No schedule earns less than the first figure, or more than the second."""
        passages = self.network.passages
        worst, best = self.gain.copy(), self.gain.copy()
        worst[: self.arcs] -= passages.cost(passages.fastest, passages.fastest)
        best[: self.arcs] -= passages.cost(passages.slowest, passages.slowest)
        lowest, highest = np.zeros((2, len(self.network.stops.all)))
        np.minimum.at(lowest, self.stop, worst)
        np.maximum.at(highest, self.stop, best)
        return float(lowest.sum()), float(highest.sum())

    @property
    def span(self) -> float:
        """Dollars between the worst and the best conceivable schedule: the scale for tolerances."""
        lowest, highest = self.profit_range
        return max(highest - lowest, 1.0)

    def itinerary(self, flow: Floats) -> Itinerary | None:
        """The choices that carry most of each stop's flow, or None if they do not make a whole plan."""
        totals = np.bincount(self.stop, flow)
        picked = flow > totals[self.stop] / 2 + 1e-9
        sailed = picked & (self.next_stop >= 0)
        successors = dict(zip(self.stop[sailed].tolist(), self.next_stop[sailed].tolist(), strict=True))
        return self.network.stops.follow(successors, self.stop[picked & (self.carrier == BY_SPOT)].tolist())


def list_choices(network: Network) -> Choices:
    stops = network.stops.all
    spot = [index for index, stop in enumerate(stops) if stop.spot_cost is not None]
    skipped = [index for index, stop in enumerate(stops) if not stop.required]
    others = np.repeat([BY_SPOT, SKIPPED], [len(spot), len(skipped)])
    pool = network.node_pool[network.tail]
    sailed_gain = (np.array([stop.gain for stop in stops]) - network.port_fuel_cost)[pool, network.tail_stop]
    spot_gain = [stops[index].gain - (stops[index].spot_cost or 0.0) for index in spot]
    return Choices(
        network,
        np.concatenate([network.tail_stop, np.array(spot + skipped, dtype=int)]),
        np.concatenate([pool, others]),
        np.concatenate([network.head_stop, others]),
        np.concatenate([sailed_gain, spot_gain, np.zeros(len(skipped))]),
    )
