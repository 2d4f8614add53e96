"""A first timetable for a window: the order of each trade's voyages, and roughly when they start.

Deployment takes a trade's order as given. In the order of their dates, a voyage whose ship is late would hold
up all that follow, so the order is found here, by letting each ship sail the plan's loops without delay.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from scenarios.core.ballast import BallastDistances
from scenarios.features.catalogue import ShipClass
from scenarios.features.voyages import sea_days
from sim.voyages.lots import Lot
from sim.voyages.programme import DatedVoyage
from sim.voyages.ship import SimulatedShip

Timetable = list[tuple[DatedVoyage, float]]
"""Voyages with starts that keep their windows and separation, each trade's in order."""

_OTHER_CLASS_DAYS = 100.0
"""A voyage would rather wait this long than take a ship of another class than its lot's."""
_OTHER_LOOP_DAYS = 10.0
"""The same for a ship that the plan sends elsewhere."""


@dataclass
class _Prospect:
    """A ship as the timetable so far leaves it."""

    ship_class: ShipClass
    free_day: float
    position: str | None
    bound_for: str | None


class _Offer(NamedTuple):
    """The least `rank` is the best. Without a ship, one is hired."""

    rank: tuple[float, ...]
    voyage: DatedVoyage
    start: float
    ship: _Prospect | None = None


class Timetabler:
    def __init__(self, distances: BallastDistances, at_design_speed: bool) -> None:
        self._distances, self._at_design_speed = distances, at_design_speed

    def pin(self, voyages: Sequence[DatedVoyage], ships: Iterable[SimulatedShip]) -> Timetable:
        """Settle one voyage at a time, always the one that can start first."""
        fleet = [_Prospect(s.hull.ship_class, s.available, s.position, s.bound_for) for s in ships]
        queues: defaultdict[str, list[DatedVoyage]] = defaultdict(list)
        for voyage in voyages:
            queues[voyage.lot.trade.name].append(voyage)
        ready = dict.fromkeys(queues, -math.inf)
        starts = []
        for _ in voyages:
            offers = (
                self._best_offer(queue, ready[trade], fleet) for trade, queue in queues.items() if queue
            )
            _, voyage, start, ship = min(offers, key=lambda offer: offer.rank)
            trade = voyage.lot.trade
            queues[trade.name].remove(voyage)
            ready[trade.name] = start + voyage.separation
            starts.append((voyage, start))
            if ship:
                ship.free_day = start + trade.port_days + self._days(trade.distance, ship, voyage.lot)
                ship.position, ship.bound_for = trade.destination, voyage.lot.ballast.destination
        return starts

    def _best_offer(self, queue: list[DatedVoyage], ready: float, fleet: list[_Prospect]) -> _Offer:
        """For the trade's next start. It is ranked no later than the day by which it has to be settled."""
        first = queue[0]
        hired = _Offer((-math.inf,), first, min(max(first.earliest, ready), first.latest))
        if first.lot.trip_charter:
            return hired
        best = min(self._offers(queue, ready, fleet), key=lambda offer: offer.rank, default=hired)
        return best._replace(rank=(min(best.rank[0], first.latest),))

    def _offers(self, queue: list[DatedVoyage], ready: float, fleet: list[_Prospect]) -> Iterator[_Offer]:
        """Each ship offers for the first voyage, and for the first of its class if that can go ahead."""
        first, origin = queue[0], queue[0].lot.trade.origin
        first_of = {v.lot.ship_class.name: v for v in reversed(queue) if not v.lot.trip_charter}
        for ship in fleet:
            miles = self._distances.between(ship.position or origin, origin)
            if miles is None:
                continue
            own = first_of.get(ship.ship_class.name, first)
            for voyage in (first,) if own is first else (own, first):
                arrival = ship.free_day + self._days(miles, ship, voyage.lot)
                start = max(arrival, voyage.earliest, min(ready, first.latest))
                latest = first.latest if voyage is first else first.latest - first.separation
                if start <= latest and ship.ship_class.name in voyage.lot.carriers:
                    detour = _OTHER_CLASS_DAYS * (ship.ship_class is not voyage.lot.ship_class)
                    detour += _OTHER_LOOP_DAYS * (ship.bound_for not in (None, origin))
                    yield _Offer((start + detour, miles, arrival, voyage.date), voyage, start, ship)

    def _days(self, miles: float, ship: _Prospect, lot: Lot) -> float:
        as_planned = ship.ship_class is lot.ship_class and not self._at_design_speed
        return sea_days(miles, lot.knots if as_planned else ship.ship_class.speed)


def loosen(timetable: Timetable, leeway: float) -> list[DatedVoyage]:
    """Narrow each window to `leeway` times the trade's spacing on either side of the timetable's start."""
    opens: dict[str, float] = {}
    voyages = []
    for voyage, start in timetable:
        trade, days = voyage.lot.trade.name, leeway * voyage.spacing
        # Deployment reads a trade's order from when the windows open.
        opens[trade] = min(max(voyage.earliest, start - days, opens.get(trade, -math.inf)), start)
        voyages.append(replace(voyage, earliest=opens[trade], latest=min(voyage.latest, start + days)))
    return voyages
