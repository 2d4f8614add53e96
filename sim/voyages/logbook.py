"""Writes what is sailed into the ledger, at the prices of the year in which it begins."""

from collections import defaultdict
from typing import NamedTuple

from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ShipClass
from scenarios.features.voyages import fuel_tonnes, fuel_wear
from sim.voyages.orders import Leg, Order, Stay
from sim.voyages.programme import DatedVoyage
from sim.world.ledger import Ledger


class Hull(NamedTuple):
    """A ship as the accounts know it. A chartered one has no cohort, and sails like a new ship."""

    name: str
    ship_class: ShipClass
    cohort: Cohort | None

    def age(self, year: int) -> int:
        return year - self.cohort.built if self.cohort else 0


class Logbook:
    """`totals` are those of the open year."""

    terms: Terms

    def __init__(self, ledger: Ledger) -> None:
        self.totals: defaultdict[str, float] = defaultdict(float)
        self._ledger = ledger

    def open_year(self, terms: Terms) -> None:
        self.terms = terms
        self.totals.clear()

    def event(self, event: str, hull: Hull) -> None:
        self._ledger.note(event, hull.name)

    def begin(self, hull: Hull, order: Order) -> None:
        heading = f"{hull.name} | days {order.start:.4f} to {order.end:.4f}"
        if isinstance(order, Stay):
            self._ledger.note(order.reason, heading)
        else:
            self._sail(hull, order, heading)

    def hire_for(self, voyage: DatedVoyage) -> None:
        """A ship from outside sails the voyage."""
        lot = voyage.lot
        kind, account = ("trip_charter", "charter_in") if lot.trip_charter else ("spot_voyage", "spot_ships")
        self._ledger.note(kind, f"{lot.ship_class.name} | {voyage.name} | {lot.cargo:.0f} units")
        self._ledger.book(account, -lot.hire, note=voyage.name)
        self._burn(lot.hired_fuel(self.terms.case), lot.ship_class, None, voyage.name)
        self._call_at_ports(voyage, None)
        self.totals[kind] += 1

    def _sail(self, hull: Hull, leg: Leg, heading: str) -> None:
        route = f"{heading} | {leg.origin} > {leg.destination} | {leg.knots:.4f} knots"
        wear = fuel_wear(hull.ship_class, hull.age(self.terms.year))
        tonnes = wear * fuel_tonnes(hull.ship_class, leg.miles, leg.knots)
        if voyage := leg.voyage:
            self._ledger.note("voyage", f"{route} | {voyage.name} | {voyage.lot.cargo:.0f} units")
            self._call_at_ports(voyage, hull.cohort)
        else:
            self._ledger.note("ballast", route)
            tonnes *= self.terms.case.settings.ballast_fuel_ratio
            self.totals["ballast_miles"] += leg.miles
        self._burn(tonnes, hull.ship_class, hull.cohort, voyage.name if voyage else hull.name)
        self.totals["miles"] += leg.miles
        self.totals["hours"] += leg.miles / leg.knots

    def _call_at_ports(self, voyage: DatedVoyage, cohort: Cohort | None) -> None:
        self._ledger.book("port_costs", -voyage.lot.trade.port_cost, cohort, voyage.name)
        self.totals["voyages"] += 1

    def _burn(self, tonnes: float, ship_class: ShipClass, cohort: Cohort | None, note: str) -> None:
        co2 = tonnes * ship_class.co2_factor
        self._ledger.book("fuel", -tonnes * self.terms.fuel_price(), cohort, note)
        self._ledger.book("carbon", -co2 * self.terms.case.settings.carbon_price, cohort, note)
        self.totals["fuel"] += tonnes
        self.totals["co2"] += co2
