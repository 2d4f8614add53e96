"""The papers' linear fuel curve: each leg's speed is a mixture of a few speed points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optim.deployment.network import Network
from optim.deployment.speeds import MILES_A_DAY_AT_ONE_KNOT
from optim.solver.highs import Floats
from scenarios.deployment.schema import Instance, Ship


@dataclass(frozen=True)
class SpeedPoints:
    """A mile's days at each point, and its cost at a rate of 1. One point is the fastest speed."""

    days: Floats
    cost: Floats

    @cached_property
    def excess(self) -> float:
        """The most that a mile costs on a chord beyond its true cost, which falls as days⁻²."""
        if len(self.days) == 1:
            return 0.0
        scale = self.cost[0] * self.days[0] ** 2
        slope = np.diff(self.cost) / np.diff(self.days)
        widest = np.cbrt(-2 * scale / slope)
        return float((self.cost[:-1] + slope * (widest - self.days[:-1]) - scale / widest**2).max())


def speed_points(instance: Instance, ship: Ship, count: int) -> SpeedPoints:
    ship_class = instance.class_named[ship.ship_class]
    knots = np.unique(np.linspace(ship_class.fastest, ship_class.slowest, count))
    return SpeedPoints(1 / knots / MILES_A_DAY_AT_ONE_KNOT, knots**2)


def most_overcharged(network: Network, count: int) -> float:
    """The most by which these points can understate the profit of any schedule.

    A single point cannot stand for slower sailing at all, so there is then no such figure.
    """
    instance, passages = network.stops.instance, network.passages
    if count == 1 and (passages.slowest < passages.fastest).any():
        return np.inf
    excess = np.array([speed_points(instance, pool[0], count).excess for pool in network.pools])
    miles = passages.laden_weight * passages.laden_miles + passages.ballast_weight * passages.ballast_miles
    worst = np.zeros(len(network.stops.all))
    np.maximum.at(worst, network.tail_stop, excess[network.node_pool[network.tail]] * passages.rate * miles)
    return float(worst.sum())
