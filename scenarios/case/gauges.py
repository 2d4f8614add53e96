"""A market as a planner would quote it: one figure of the case for each kind of price."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ShipClass
from scenarios.features.fuels import fuels_of
from scenarios.features.period_charters import new_hire


@dataclass(frozen=True)
class Gauge:
    """`read` gives the figure, in `unit`, of the one class, trade or fuel that `subject` names."""

    key: str
    name: str
    unit: str
    subject: str
    read: Callable[[Terms], float]

    @property
    def described(self) -> dict[str, str]:
        return {"key": self.key, "name": self.name, "unit": self.unit, "quoted_for": self.subject}


def gauges_of(case: Case) -> dict[str, Gauge]:
    """Those that the case has, by key. An owner without trades has no freight and no fuel."""
    return {each.key: each for each in (*_of_trades(case), *_of_ships(case), *_of_emissions(case))}


def _classes_by_size(case: Case) -> list[ShipClass]:
    ships: Counter[str] = Counter()
    for row in case.fleet:
        ships[row.ship_class] += row.count
    return sorted(case.classes, key=lambda each: -ships[each.name])


def _of_ships(case: Case) -> Iterator[Gauge]:
    classes = _classes_by_size(case)
    if let := next((c for c in classes if c.charter_out_rate and c.max_charter_out), None):
        subject = f"new {let.name} chartered out"
        yield Gauge("hire", "Hire", "$/day", subject, lambda t: t.charter_out_rate(let) / let.available_days)
    elif hired := next((c for c in classes if c.charter_in_rate), None):
        subject = f"{hired.name} chartered in"
        yield Gauge(
            "hire", "Hire", "$/day", subject, lambda t: t.charter_in_rate(hired) / hired.available_days
        )
    elif offer := next((row for row in case.charters if row.max_ships), None):
        days, subject = case.class_named[offer.ship_class].available_days, f"{offer.ship_class} on period"
        yield Gauge("hire", "Hire", "$/day", subject, lambda t: new_hire(t, offer) / days)
    if run := next((c for c in classes if c.opex), None):
        subject = f"new {run.name}"
        yield Gauge("opex", "Opex", "$/day", subject, lambda t: t.opex(Cohort(run.name, t.year)) / 365)
    if new := next((c for c in classes if c.max_newbuilds and c.newbuild_price), None):
        yield Gauge(
            "newbuild_price",
            "Newbuilds",
            "$",
            new.name,
            lambda t: t.price("order", Cohort(new.name, t.year + new.lead_time)),
        )
    if used := next((c for c in classes if c.newbuild_price), None):
        age = min(10, used.lifetime // 2)
        subject = f"{used.name} aged {age}"
        yield Gauge(
            "secondhand_price",
            "Second-hand",
            "$",
            subject,
            lambda t: t.value(Cohort(used.name, t.year - age)),
        )


def _of_trades(case: Case) -> Iterator[Gauge]:
    trades = sorted(case.trades, key=lambda each: -sum(each.demands.values()) - each.spot_demand)
    if paid := next((each for each in trades if each.freight_rate), None):
        yield Gauge("freight", "Freight", "$/unit", paid.name, lambda t: t.freight_rate(paid))
    if spot := next((each for each in trades if each.spot_rate and each.spot_demand), None):
        yield Gauge("spot_rate", "Spot freight", "$/unit", spot.name, lambda t: t.spot_rate(spot))

    def cargo(terms: Terms) -> float:
        contracted = sum(terms.demand(trade, kind) for trade in trades for kind in trade.demands)
        return contracted + sum(map(terms.spot_demand, trades))

    if any(sum(each.demands.values()) or each.spot_demand for each in trades):
        yield Gauge("demand", "Demand", "units", "a year's cargo on all trades", cargo)
    if trades and (fuel := fuels_of(case, _classes_by_size(case)[0].name)[0]).price:
        subject = fuel.name if case.fuels else ""
        yield Gauge("fuel_price", "Fuel", "$/t", subject, lambda t: t.fuel_price(fuel))


def _of_emissions(case: Case) -> Iterator[Gauge]:
    def priced(key: str, name: str, price: float) -> Gauge:
        return Gauge(key, name, "$/t", "", lambda terms: price * terms.multiplier(key))

    keys = case.settings.emissions
    prices = [
        ("carbon_price", "Carbon", case.settings.carbon_price),
        ("ets_price", "EU ETS", keys.ets_price if keys.eu_places else 0.0),
        *((each.key, f"{each.name} deficit", each.deficit_price) for each in keys.standards),
    ]
    yield from (priced(key, name, price) for key, name, price in prices if price and case.trades)
