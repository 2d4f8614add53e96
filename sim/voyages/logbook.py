"""Writes what is sailed into the ledger, at the prices of the year in which it begins."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from optim.planning.blending import best_blends
from scenarios.case.emissions import has_emission_rules
from scenarios.case.terms import Terms
from scenarios.core.scope import Scope
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ShipClass
from scenarios.features.fuels import Burn, Fuel, fuels_of
from scenarios.features.voyages import fuel_needs, mileage
from sim.voyages.orders import Leg, Order, Stay
from sim.voyages.programme import DatedVoyage
from sim.world.compliance import book_standards
from sim.world.ledger import Ledger


class Hull(NamedTuple):
    """A ship as the accounts know it. A chartered one has no cohort, and sails like a new ship."""

    name: str
    ship_class: ShipClass
    cohort: Cohort | None

    def __hash__(self) -> int:
        """A class holds dictionaries."""
        return hash(self.name)

    def age(self, year: int) -> int:
        return year - self.cohort.built if self.cohort else 0


class Logbook:
    """`totals` are those of the open year. A ship with a choice of fuels pays for them when that closes."""

    terms: Terms

    def __init__(self, ledger: Ledger) -> None:
        self.totals: defaultdict[str, float] = defaultdict(float)
        self._ledger = ledger
        self._needs: defaultdict[Hull, defaultdict[tuple[Fuel, Scope], float]] = defaultdict(
            lambda: defaultdict(float)
        )
        self._miles: defaultdict[Hull, float] = defaultdict(float)

    def open_year(self, terms: Terms) -> None:
        self.terms, self._fuels = terms, {name: fuels_of(terms.case, name) for name in terms.case.class_named}
        self.totals.clear()

    def close_year(self) -> list[Burn]:
        """What each ship burnt, in a case with emission rules."""
        needs = [
            Burn(hull.ship_class.name, hull.cohort, dict(tonnes), self._miles[hull], hull.name)
            for hull, tonnes in self._needs.items()
        ]
        burns = best_blends(self.terms, needs) if needs else []
        for burn in (burn for burn in burns if self._fuels[burn.ship_class][1:]):
            self._pay_for(burn.tonnes, burn.cohort, burn.ship)
        self._needs.clear()
        self._miles.clear()
        book_standards(self._ledger, self.terms, burns)
        return burns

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
        # Such a ship sails no whole year here, so it has no miles, and no CII.
        hired = Hull(f"{lot.ship_class.name} hired for single voyages", lot.ship_class, None)
        self._burn(lot.hired_fuel(self.terms.case), hired, 0.0, voyage.name)
        self._call_at_ports(voyage, None)
        self.totals[kind] += 1

    def _sail(self, hull: Hull, leg: Leg, heading: str) -> None:
        route = f"{heading} | {leg.origin} > {leg.destination} | {leg.knots:.4f} knots"
        if voyage := leg.voyage:
            self._ledger.note("voyage", f"{route} | {voyage.name} | {voyage.lot.cargo:.0f} units")
            self._call_at_ports(voyage, hull.cohort)
            sailed = mileage(self.terms.case, [voyage.lot.trade])
        else:
            self._ledger.note("ballast", route)
            sailed = mileage(self.terms.case, ballast=[(leg.origin, leg.destination, leg.miles)])
            self.totals["ballast_miles"] += leg.miles
        needs = fuel_needs(sailed, hull.ship_class, leg.knots, hull.age(self.terms.year))
        self._burn(needs, hull, leg.miles, voyage.name if voyage else hull.name)
        self.totals["miles"] += leg.miles
        self.totals["hours"] += leg.miles / leg.knots

    def _call_at_ports(self, voyage: DatedVoyage, cohort: Cohort | None) -> None:
        self._ledger.book("port_costs", -voyage.lot.trade.port_cost, cohort, voyage.name)
        self.totals["voyages"] += 1

    def _burn(self, needs: Mapping[Scope, float], hull: Hull, miles: float, note: str) -> None:
        first, *others = self._fuels[hull.ship_class.name]
        burnt = {(first, scope): tonnes for scope, tonnes in needs.items()}
        if not others:
            self._pay_for(burnt, hull.cohort, note)
        if has_emission_rules(self.terms.case):
            self._miles[hull] += miles
            for what, tonnes in burnt.items():
                self._needs[hull][what] += tonnes

    def _pay_for(self, burnt: Mapping[tuple[Fuel, Scope], float], cohort: Cohort | None, note: str) -> None:
        costs: defaultdict[str, float] = defaultdict(float)
        for (fuel, scope), tonnes in burnt.items():
            for account, price in self.terms.burning_costs(fuel, scope).items():
                costs[account] += tonnes * price
            self.totals["fuel"] += tonnes
            self.totals["co2"] += tonnes * fuel.co2
        for account, cost in costs.items():
            self._ledger.book(account, -cost, cohort, note)
