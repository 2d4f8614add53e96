"""The plan's charters in as whole ships and single trips, and the price of a spot ship."""

import math
from dataclasses import dataclass

from optim.program.results import Operations
from scenarios.case.terms import Terms
from scenarios.features.catalogue import ShipClass
from scenarios.features.voyages import service_days

_SHIP_NOISE = 1e-6
"""A solver's count of ships this near to a whole number is whole."""


@dataclass(frozen=True)
class Charters:
    """One class's charters. `ships` are hired for the year at `hire` in all, and `fraction` trip by trip."""

    ships: int
    hire: float
    fraction: float
    trip_rate: float
    """Dollars a day, as is `spot_rate`."""
    spot_rate: float

    @property
    def trip_share(self) -> float:
        """Of the voyages that the plan gives to chartered ships."""
        return self.fraction / (self.ships + self.fraction) if self.fraction else 0.0


def whole_and_fraction(ships: float) -> tuple[int, float]:
    whole = math.floor(ships + _SHIP_NOISE)
    return whole, ships - whole if ships - whole > _SHIP_NOISE else 0.0


def split_charters(terms: Terms, plan: Operations, ship_class: ShipClass, spot_premium: float) -> Charters:
    """The whole ships are the cheapest ones. A spot ship never undercuts a charter that the plan pays for."""
    hired = sorted(
        (terms.charter_in_rate(ship_class, level), ships)
        for (name, level), ships in plan.chartered_in.items()
        if name == ship_class.name and ships > _SHIP_NOISE
    )
    hired.insert(0, (0.0, plan.at_hand.get(ship_class.name, 0.0)))  # Their hire is booked elsewhere.
    total = sum(ships for _, ships in hired)
    whole, fraction = whole_and_fraction(total)
    hire = _hire_of_cheapest(hired, whole)
    trip_rate = (_hire_of_cheapest(hired, total) - hire) / fraction if fraction else 0.0
    spot_rate = max([spot_premium * _ordinary_rate(terms, ship_class), *(rate for rate, _ in hired)])
    days = service_days(ship_class, 0)
    return Charters(whole, hire, fraction, trip_rate / days, spot_rate / days)


def _hire_of_cheapest(hired: list[tuple[float, float]], wanted: float) -> float:
    hire = 0.0
    for rate, ships in hired:
        taken = min(ships, wanted)
        hire, wanted = hire + rate * taken, wanted - taken
    return hire


def _ordinary_rate(terms: Terms, ship_class: ShipClass) -> float:
    """A year's hire or, where the case has none, what a new ship costs its owner in a year."""
    if ship_class.charter_in_rate:
        return terms.charter_in_rate(ship_class)
    capital = ship_class.newbuild_price * (1 / ship_class.lifetime + terms.case.settings.discount_rate)
    return (ship_class.opex + capital) * terms.multiplier("charter_rate")
