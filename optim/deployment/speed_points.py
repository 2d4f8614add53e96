"""The papers' linear fuel curve: each leg's speed is a mixture of a few speed points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optim.deployment.network import Network
from optim.deployment.speeds import passages_of
from optim.solver.highs import Floats
from scenarios.deployment.schema import Instance, Ship


@dataclass(frozen=True)
class SpeedPoints:
    """For one ship, the days and dollars of a laden mile at each point. One point is the fastest speed."""

    days: Floats
    cost: Floats

    @cached_property
    def excess(self) -> float:
        """The most that a mile costs on a chord beyond its true cost, which falls as days⁻²."""
        if len(self.days) == 1 or not self.cost.any():
            return 0.0
        scale = self.cost[0] * self.days[0] ** 2
        slope = np.diff(self.cost) / np.diff(self.days)
        widest = np.cbrt(-2 * scale / slope)
        return float((self.cost[:-1] + slope * (widest - self.days[:-1]) - scale / widest**2).max())


def speed_points(instance: Instance, ship: Ship, count: int) -> SpeedPoints:
    ship_class = instance.class_named[ship.ship_class]
    knots = np.unique(np.linspace(ship_class.fastest, ship_class.slowest, count))
    mile = passages_of(instance, ship, np.zeros(1), np.ones(1), np.zeros(1))
    return SpeedPoints(mile.days(knots, knots), mile.cost(knots, knots))


def most_overcharged(network: Network, count: int) -> float:
    """The most by which these points can understate the profit of any schedule.

    A single point cannot stand for slower sailing at all, so there is then no such figure.
    """
    instance, passages = network.stops.instance, network.passages
    if count == 1 and (passages.slowest < passages.fastest).any():
        return np.inf
    excess = np.array([speed_points(instance, pool[0], count).excess for pool in network.pools])
    miles = passages.laden_miles + passages.ballast_ratio * passages.ballast_miles
    worst = np.zeros(len(network.stops.all))
    np.maximum.at(worst, network.tail_stop, excess[network.node_pool[network.tail]] * miles)
    return float(worst.sum())
