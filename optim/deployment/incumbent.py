"""The best schedule found so far, and what is proven about better ones."""

import logging
import math
from dataclasses import dataclass, field

from optim.deployment.choices import Choices
from optim.deployment.clock import Clock
from optim.deployment.schedule import Schedule
from optim.deployment.stops import Itinerary, Stops
from optim.deployment.timing import time_itinerary

_PRECISION = 2e-7
"""The share of the span of profits within which the linear programs cannot tell two schedules apart."""
_log = logging.getLogger(__name__)


@dataclass
class Incumbent:
    """Shared by all the searches of one solve. Until a schedule is found, `profit` is below that of any."""

    stops: Stops
    gap: float
    clock: Clock
    node_limit: float
    profit: float
    bound: float
    precision: float
    points: int | None = None
    """The speed points on which profits are reckoned, if not on the true curve."""
    routes: frozenset[tuple[int, ...]] | None = None
    """The only routes that may be sailed, if they are listed, each without its end."""
    schedule: Schedule | None = None
    itinerary: Itinerary | None = None
    nodes: int = 0
    timed_out: bool = False
    _tried: dict[Itinerary, float] = field(default_factory=dict)

    @staticmethod
    def empty(choices: Choices, gap: float, clock: Clock, node_limit: int | None = None) -> "Incumbent":
        lowest, highest = choices.profit_range
        nodes = math.inf if node_limit is None else node_limit
        below_any = lowest - 1e-4 * choices.span
        return Incumbent(
            choices.network.stops, gap, clock, nodes, below_any, highest, _PRECISION * choices.span
        )

    @property
    def cutoff(self) -> float:
        """A schedule that earns no more than this is not worth looking for."""
        return self.profit + max(self.gap * abs(self.profit) if self.schedule else 0.0, self.precision)

    @property
    def is_settled(self) -> bool:
        """The gap is met or, without a schedule, there is proven to be none."""
        return self.bound <= self.cutoff

    @property
    def proven(self) -> float:
        """The bound to report: the profit itself where the two cannot be told apart."""
        return self.profit if self.bound <= self.profit + self.precision else self.bound

    @property
    def may_branch(self) -> bool:
        return not self.is_settled and (self.nodes < self.node_limit or self.schedule is None)

    def prove(self, bound: float) -> None:
        self.bound = max(min(self.bound, bound), self.profit)

    def offer(self, itinerary: Itinerary | None) -> float:
        """Keep these routes if they are the best so far. Their profit is −∞ if they cannot be sailed."""
        if itinerary is None or not self._is_listed(itinerary):
            return -math.inf
        if itinerary not in self._tried:
            schedule, profit = time_itinerary(self.stops, itinerary, self.points) or (None, -math.inf)
            self._tried[itinerary] = profit
            if profit > self.profit:
                self.schedule, self.itinerary, self.profit = schedule, itinerary, profit
                _log.info("Deployment: best schedule $%.0f, bound $%.0f", profit, self.bound)
        return self._tried[itinerary]

    def _is_listed(self, itinerary: Itinerary) -> bool:
        return self.routes is None or all(route[:-1] in self.routes for route in itinerary.routes)
