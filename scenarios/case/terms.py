"""Prices, ageing, instalments and fuel: the one copy, for the models and the accounts alike."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

from scenarios.case.schema import Case, Settings, ShipClass, Trade
from scenarios.core.state import Action, Cohort, Decision
from scenarios.markets.status import Multipliers

LIMIT_OF: dict[Action, str] = {"order": "max_newbuilds", "buy": "max_purchases", "sell": "max_sales"}
FLEET_CHANGE: dict[Action, int] = {"order": 1, "buy": 1, "sell": -1, "scrap": -1}
"""Ships gained, and so also the sign of the action's price in net investment."""


class Engine(Protocol):
    """A class of ship, as far as its fuel goes."""

    @property
    def speed(self) -> float: ...
    @property
    def fuel_per_day(self) -> float: ...


def sea_days(miles: float, knots: float) -> float:
    return miles / (24 * knots)


def fuel_tonnes(engine: Engine, miles: float, knots: float) -> float:
    """Fuel for a laden leg of a new ship. The daily burn rises with the cube of the speed."""
    return engine.fuel_per_day * (knots / engine.speed) ** 3 * sea_days(miles, knots)


def burn_price(fuel_price: float, carbon_price: float, co2_factor: float) -> float:
    """What it costs to burn a tonne of fuel, emissions included."""
    return fuel_price + carbon_price * co2_factor


def fuel_wear(ship_class: ShipClass, age: int) -> float:
    """Fuel burnt relative to a new ship."""
    return 1 + ship_class.fuel_ageing * age


def service_days(ship_class: ShipClass, age: int) -> float:
    return max(0.0, ship_class.available_days - ship_class.days_ageing * age)


def discount(settings: Settings, years: float) -> float:
    return float((1 + settings.discount_rate) ** -years)


def instalment_shares(settings: Settings, action: Action) -> tuple[float, ...]:
    """The shares of a price that change hands this year, next year, and so on."""
    count = {"order": settings.instalments, "buy": settings.purchase_instalments}.get(action, 1)
    return (1 / sum((1 + settings.interest_rate) ** -wait for wait in range(count)),) * count


def present_value(settings: Settings, payments: Iterable[float], first_wait: int = 0) -> float:
    """Today's value of yearly payments, of which the first is `first_wait` years away."""
    return sum(payment * discount(settings, wait) for wait, payment in enumerate(payments, first_wait))


def capital_employed(settings: Settings, last_year: float, net_investment: float) -> float:
    """Last year's capital written down, plus this year's net investment. Takes model expressions too."""
    return (1 - settings.depreciation) * last_year + net_investment


def is_possible(case: Case, year: int, action: Action, cohort: Cohort) -> bool:
    """Whether the action exists for this cohort in this year, whatever the limits and the fleet."""
    ship_class = case.class_named[cohort.ship_class]
    age = year - cohort.built
    if action == "order":
        return age == -ship_class.lead_time
    if action == "scrap":
        return age >= 0
    listed = action == "sell" or any((row.ship_class, row.built) == cohort for row in case.fleet)
    return listed and 0 <= age < ship_class.lifetime


def must_scrap(case: Case, year: int, cohort: Cohort) -> bool:
    return year - cohort.built >= case.class_named[cohort.ship_class].lifetime


@dataclass(frozen=True)
class Terms:
    """Prices, demand and limits in one calendar year and one market. Money is in dollars."""

    case: Case
    year: int
    multipliers: Multipliers

    def multiplier(self, name: str) -> float:
        return self.multipliers.get(name, 1.0)

    def scrap_income(self, ship_class: ShipClass) -> float:
        return ship_class.scrap_value * self.multiplier("scrap_price")

    def value(self, cohort: Cohort) -> float:
        """A ship's second-hand value: written down in a straight line, but never below scrap."""
        ship_class = self.case.class_named[cohort.ship_class]
        life_left = 1 - max(self.year - cohort.built, 0) / ship_class.lifetime
        afloat = ship_class.newbuild_price * life_left * self.multiplier("secondhand_price")
        return max(afloat, self.scrap_income(ship_class))

    def fleet_value(self, fleet: Mapping[Cohort, int]) -> float:
        return sum(count * self.value(cohort) for cohort, count in fleet.items())

    def sunset_value(self, cohort: Cohort) -> float:
        return self.case.settings.sunset_factor * self.value(cohort)

    def price(self, action: Action, cohort: Cohort) -> float:
        """What one ship costs or brings, in full and after brokerage."""
        ship_class = self.case.class_named[cohort.ship_class]
        if action == "order":
            return ship_class.newbuild_price * self.multiplier("newbuild_price")
        if action == "scrap":
            return self.scrap_income(ship_class)
        return self.value(cohort) * (1 + FLEET_CHANGE[action] * self.case.settings.brokerage)

    def net_investment(self, decisions: Iterable[Decision]) -> float:
        return sum(FLEET_CHANGE[d.action] * d.count * self.price(d.action, d.cohort) for d in decisions)

    def budget(self) -> float:
        settings = self.case.settings
        changes = [year for year in settings.budgets if year <= self.year]
        if changes:
            return settings.budgets[max(changes)]
        return math.inf if settings.budget is None else settings.budget

    def limit(self, name: str, ship_class: ShipClass | None = None) -> float:
        """One of the five `max_…` limits, for a class or else for the whole fleet."""
        base = getattr(ship_class or self.case.settings.fleet_limits, name)
        if base is None:
            return math.inf
        ships = float(base * self.multiplier(name))
        return math.floor(ships + 1e-9) if name in LIMIT_OF.values() else ships

    def opex(self, cohort: Cohort) -> float:
        ship_class = self.case.class_named[cohort.ship_class]
        wear = 1 + ship_class.opex_ageing * (self.year - cohort.built)
        return ship_class.opex * wear * self.multiplier("opex")

    def fuel_price(self) -> float:
        return self.case.settings.fuel_price * self.multiplier("fuel_price")

    def charter_in_rate(self, ship_class: ShipClass, level: int = 0) -> float:
        """A year's hire. Level 0 is the ordinary market, and the case's charter levels follow."""
        premium = self.case.settings.charter_levels[level - 1].price if level else 1.0
        return (ship_class.charter_in_rate or 0.0) * premium * self.multiplier("charter_rate")

    def charter_out_rate(self, ship_class: ShipClass) -> float:
        return ship_class.charter_out_rate * self.multiplier("charter_rate")

    def demand(self, trade: Trade, cargo: str) -> float:
        names = ("demand", f"demand:{trade.name}", f"demand:{trade.name}:{cargo}")
        scale = self._changed(trade, "demand_scale", 1.0) * math.prod(map(self.multiplier, names))
        return trade.demands[cargo] * self._volume(trade) * scale

    def spot_demand(self, trade: Trade) -> float:
        return trade.spot_demand * self._volume(trade) * self.multiplier("spot_demand")

    def frequency(self, trade: Trade) -> float:
        return self._changed(trade, "frequency", trade.frequency) if self.is_running(trade) else 0.0

    def freight_rate(self, trade: Trade) -> float:
        return self._changed(trade, "freight_rate", trade.freight_rate) * self.multiplier("freight_rate")

    def freight(self, trade: Trade) -> float:
        """A year's income from the trade's contracted cargo."""
        return self.freight_rate(trade) * sum(self.demand(trade, cargo) for cargo in trade.demands)

    def spot_rate(self, trade: Trade) -> float:
        return trade.spot_rate * self.multiplier("spot_rate")

    def space_charter_cost(self, trade: Trade, cargo: str) -> float | None:
        """None where space cannot be chartered, as on every optional trade."""
        cost = trade.cargo_space_charter_cost.get(cargo, trade.space_charter_cost)
        return None if cost is None or trade.optional else cost * self.multiplier("space_charter_cost")

    def is_running(self, trade: Trade) -> bool:
        return (trade.first_year or self.year) <= self.year <= (trade.last_year or self.year)

    def _volume(self, trade: Trade) -> float:
        years = self.year - self.case.settings.start_year
        return (1 + trade.growth) ** years if self.is_running(trade) else 0.0

    def _changed(self, trade: Trade, column: str, original: float) -> float:
        changes = [
            (change.year, getattr(change, column))
            for change in self.case.trade_changes
            if change.trade == trade.name and change.year <= self.year and getattr(change, column) is not None
        ]
        return max(changes)[1] if changes else original
