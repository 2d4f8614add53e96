"""The ways to leave a stop: by an arc, on a spot ship, or not at all. A plan picks one for each stop."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optim.deployment.network import Integers, Network
from optim.deployment.stops import Itinerary
from optim.solver.highs import Floats

BY_SPOT, SKIPPED = -1, -2
NOT_COUNTED = -1


class FlowTally(NamedTuple):
    """How many choices of a schedule have this subject: see `Choices.tallies`."""

    kind: str
    subject: int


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

    @cached_property
    def tallies(self) -> dict[str, Integers]:
        """For each kind of tally, the subject that each choice counts towards.

        They count the spot voyages, in all and by trade, a pool's voyages on a trade, and the times that one
        trade follows another. A trade's voyages are much alike: forbid a choice for one, and a relaxation
        moves its fraction to the next at almost no loss. A limit on a tally leaves no such way out.
        """
        sequences = self.network.stops.sequences
        trade = np.full(len(self.network.stops.all), len(sequences))
        for number, sequence in enumerate(sequences):
            trade[list(sequence)] = number
        here, onward, names = trade[self.stop], trade[self.next_stop], len(sequences) + 1
        is_hired, is_own = self.carrier == BY_SPOT, (self.carrier >= 0) & (here < len(sequences))
        return {
            "spot": np.where(is_hired, 0, NOT_COUNTED),
            "spot by trade": np.where(is_hired, here, NOT_COUNTED),
            "pool by trade": np.where(is_own, self.carrier * names + here, NOT_COUNTED),
            "succession": np.where(is_own, onward * names + here, NOT_COUNTED),
        }

    def itinerary(self, flow: Floats) -> Itinerary | None:
        """The choices that carry most of each stop's flow, or None if they do not make a whole plan."""
        totals = np.bincount(self.stop, flow)
        picked = flow > totals[self.stop] / 2 + 1e-9
        sailed = picked & (self.next_stop >= 0)
        successors = dict(zip(self.stop[sailed].tolist(), self.next_stop[sailed].tolist(), strict=True))
        return self.network.stops.follow(successors, self.stop[picked & (self.carrier == BY_SPOT)].tolist())


def list_choices(network: Network) -> Choices:
    stops, spot = network.stops.all, network.stops.with_spot_ship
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
