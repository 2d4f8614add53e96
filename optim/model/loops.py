"""The cycles of trades that a ship can sail, and the speeds that it can choose among."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import combinations, permutations

import numpy as np

from scenarios.case.schema import Case
from scenarios.core.ballast import BallastDistances
from scenarios.core.errors import Fault, InputError
from scenarios.core.limits import MAX_LOOPS
from scenarios.features.catalogue import ShipClass, Trade
from scenarios.features.voyages import Mileage, mileage, sea_days


@dataclass(frozen=True)
class Loop:
    """Trades sailed in turn, each joined to the next in ballast."""

    trades: tuple[Trade, ...]
    ballast_miles: float
    mileage: Mileage = field(compare=False)

    @cached_property
    def miles(self) -> float:
        return self.laden_miles + self.ballast_miles

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(trade.name for trade in self.trades)

    @property
    def laden_miles(self) -> float:
        return sum(trade.distance for trade in self.trades)

    @cached_property
    def port_cost(self) -> float:
        return sum(trade.port_cost for trade in self.trades)

    def days(self, knots: float) -> float:
        in_port = sum(trade.port_days for trade in self.trades)
        return sea_days(self.miles, knots) + in_port


@lru_cache(maxsize=16)
def loops(case: Case) -> tuple[Loop, ...]:
    """Each set of trades in its best order, unless smaller loops cover it with no more ballast.

    Under the EU's rules or a CII, more ballast can be better, so the other orders are kept too.
    """
    keys = case.settings.emissions
    keeps_all = bool(keys.eu_places or keys.cii_rating)
    sizes = range(1, min(case.settings.max_loop, len(case.trades)) + 1)
    _refuse_too_many(case, sizes)
    distances = BallastDistances(case.trades, case.distances)
    least_ballast: dict[frozenset[int], float] = {}
    kept = []
    for size in sizes:
        for first, *others in combinations(range(len(case.trades)), size):
            members = frozenset((first, *others))
            orders = ([case.trades[index] for index in (first, *rest)] for rest in permutations(others))
            joined = sorted(
                (_join(case, order, distances) for order in orders), key=lambda loop: loop.ballast_miles
            )
            parts = (frozenset(part) for count in range(1, size) for part in combinations(others, count))
            split = min((least_ballast[p] + least_ballast[members - p] for p in parts), default=math.inf)
            least_ballast[members] = min(joined[0].ballast_miles, split)
            kept += [loop for loop in (joined if keeps_all else joined[:1]) if loop.ballast_miles < split]
    return tuple(kept)


def speeds(ship_class: ShipClass, points: int) -> list[float]:
    """Evenly spread over the class's range, with the nearest one moved to the design speed."""
    design = ship_class.speed
    grid = np.linspace(ship_class.min_speed or design, ship_class.max_speed or design, points)
    # On a tie the faster one moves, so that two points still allow slow steaming.
    grid[points - 1 - np.abs(grid[::-1] - design).argmin()] = design
    return sorted(set(grid.tolist()))


def _join(case: Case, trades: list[Trade], distances: BallastDistances) -> Loop:
    legs = []
    for trade, following in zip(trades, [*trades[1:], trades[0]], strict=True):
        miles = distances.between(trade.destination, following.origin)
        if miles is None:
            return Loop(tuple(trades), math.inf, {})
        legs.append((trade.destination, following.origin, miles))
    return Loop(tuple(trades), sum(miles for _, _, miles in legs), mileage(case, trades, legs))


def _refuse_too_many(case: Case, sizes: range) -> None:
    count = sum(math.perm(len(case.trades), size) // size for size in sizes)
    if count > MAX_LOOPS:
        message = (
            f"{len(case.trades)} trades with max_loop = {case.settings.max_loop} make {count:,} loops, "
            f"and the limit is {MAX_LOOPS:,}."
        )
        raise InputError(Fault(message, "Lower max_loop.", "case.toml", column="max_loop"))
