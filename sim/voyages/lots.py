"""The cargo lots of the aggregate plan: what each of a trade's voyages carries, and who else could."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from optim.program.results import LoopSailing, Operations
from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.ballast import BallastDistances
from scenarios.core.scope import Scope
from scenarios.features.catalogue import ShipClass, Trade
from scenarios.features.voyages import fuel_needs, mileage, sea_days
from sim.voyages.charters import Charters
from sim.voyages.tariffs import Tariffs

_CARGO_NOISE = 1e-6


class Ballast(NamedTuple):
    """The empty leg that follows a voyage in the plan's loop."""

    destination: str
    miles: float


@dataclass(frozen=True, eq=False)
class Lot:
    """The cargo of one voyage, cut to fit `ship_class`, which the plan sails `voyages` times.

    A hired ship is paid `hire` and its fuel for the voyage and the ballast leg after it. On a `trip_charter`
    that is the plan's own charter rate, and otherwise the spot rate.
    """

    trade: Trade
    ship_class: ShipClass
    voyages: float
    cargo: float
    carriers: tuple[str, ...]
    knots: float
    ballast: Ballast
    trip_charter: bool
    day_rate: float

    @property
    def days(self) -> float:
        return self.trade.port_days + sea_days(self.trade.distance + self.ballast.miles, self.knots)

    @property
    def hire(self) -> float:
        return self.day_rate * self.days

    def hired_fuel(self, case: Case) -> dict[Scope, float]:
        sailed = mileage(case, [self.trade], [(self.trade.destination, *self.ballast)])
        return fuel_needs(sailed, self.ship_class, self.knots)

    def hired_cost(self, case: Case, tariffs: Tariffs) -> float:
        return self.hire + sum(
            tariffs[self.ship_class.name, s] * tonnes for s, tonnes in self.hired_fuel(case).items()
        )


class _Call(NamedTuple):
    sailing: LoopSailing
    ship_class: ShipClass
    ballast: Ballast


def cut_lots(terms: Terms, plan: Operations, charters: Mapping[str, Charters]) -> dict[str, list[Lot]]:
    """The lots of each trade that the plan sails."""
    calls = _calls_by_trade(terms.case, plan)
    sailed = (trade for trade in terms.case.trades if trade.name in calls)
    return {trade.name: list(_cut(terms, plan, trade, calls[trade.name], charters)) for trade in sailed}


def _calls_by_trade(case: Case, plan: Operations) -> defaultdict[str, list[_Call]]:
    distances = BallastDistances(case.trades, case.distances)
    calls = defaultdict(list)
    for sailing in plan.sailings:
        loop = [case.trade_named[name] for name in sailing.trades]
        for trade, following in zip(loop, [*loop[1:], loop[0]], strict=True):
            miles = distances.between(trade.destination, following.origin)
            assert miles is not None, "A loop with an unknown leg does not exist."
            ship_class = case.class_named[sailing.cohort.ship_class]
            calls[trade.name].append(_Call(sailing, ship_class, Ballast(following.origin, miles)))
    return calls


def _cut(
    terms: Terms, plan: Operations, trade: Trade, calls: list[_Call], charters: Mapping[str, Charters]
) -> Iterator[Lot]:
    """Every voyage of a trade is equally full, in all and of each cargo."""
    carried = {
        cargo: terms.demand(trade, cargo) - plan.space_charter.get((trade.name, cargo), 0.0)
        for cargo in trade.demands
    }
    in_all = sum(carried.values()) + plan.spot_cargo.get(trade.name, 0.0)
    fill = _fill(in_all, sum(call.sailing.rounds * call.ship_class.capacity for call in calls))
    fills = {
        cargo: _fill(amount, sum(call.sailing.rounds * call.ship_class.capacity_for(cargo) for call in calls))
        for cargo, amount in carried.items()
    }
    for sailing, ship_class, ballast in calls:
        carriers = tuple(
            other.name
            for other in terms.case.classes
            if trade.admits(other.name) and _has_room(other, ship_class, fill, fills)
        )
        market = charters[ship_class.name]
        trips = market.trip_share if sailing.chartered else 0.0
        for by_trip, share, rate in ((False, 1 - trips, market.spot_rate), (True, trips, market.trip_rate)):
            if share:
                voyages, cargo = share * sailing.rounds, fill * ship_class.capacity
                yield Lot(trade, ship_class, voyages, cargo, carriers, sailing.speed, ballast, by_trip, rate)


def _fill(cargo: float, room: float) -> float:
    return min(max(cargo / room, 0.0), 1.0) if room else 0.0


def _has_room(ship_class: ShipClass, planned: ShipClass, fill: float, fills: Mapping[str, float]) -> bool:
    return ship_class.capacity + _CARGO_NOISE >= fill * planned.capacity and all(
        ship_class.capacity_for(cargo) + _CARGO_NOISE >= share * planned.capacity_for(cargo)
        for cargo, share in fills.items()
    )
