"""The rows for serving trades: their cargo and their frequency."""

from collections import defaultdict

import pyomo.core as pyo

from optim.model.block import Expression
from optim.model.year import Rounds, Year
from scenarios.case.terms import Terms
from scenarios.features.catalogue import Trade
from scenarios.features.feature import MILLION, THOUSAND, Label

SERVICE_RULES = ("cargo", "frequency")
"""The kinds of row that a fleet can be too small for. Their detail is the trade."""


def write(year: Year) -> None:
    calls = defaultdict(list)
    for sailing in year.rounds:
        for trade in sailing.loop.trades:
            calls[trade.name].append(sailing)
    for trade in year.case.trades if year.sails else ():
        if year.usual_terms.is_running(trade):
            served = year.served[trade.name]
            year.book("freight", year.money(Terms.freight, trade) * served)
            carry_cargo(year, trade, calls[trade.name], served)
            keep_frequency(year, trade, calls[trade.name], served)


def carry_cargo(year: Year, trade: Trade, calls: list[Rounds], served: Expression) -> None:
    """Room sailed + space chartered >= demand, for each cargo, and for all of them with the spot cargo."""
    label = Label("cargo", detail=trade.name)
    left_to_carry, chartered = [], []
    for cargo in trade.demands:
        demand = year.symbol(Terms.demand, trade, cargo, unit=THOUSAND)
        chartered.append(charter_space(year, trade, cargo, demand))
        left_to_carry.append(demand * served - chartered[-1])
        # Where every class can fill up with this cargo, the rule for all cargo covers it.
        if any(ship_class.capacity_for(cargo) < ship_class.capacity for ship_class in year.case.classes):
            room = pyo.quicksum(call.ship_class.capacity_for(cargo) / THOUSAND * call.count for call in calls)
            year.row(label, room >= left_to_carry[-1])
    room = pyo.quicksum(call.ship_class.capacity / THOUSAND * call.count for call in calls)
    year.row(label, room >= sum(left_to_carry) + take_spot_cargo(year, trade, served))
    cap_space(year, trade, sum(chartered))


def charter_space(year: Year, trade: Trade, cargo: str, demand: Expression) -> Expression:
    """Space chartered <= demand, where it has a price."""
    if year.usual_terms.space_charter_cost(trade, cargo) is None:
        return 0
    label = Label("space_charter", detail=(trade.name, cargo))
    space = year.column(label)
    year.row(label, space <= demand)
    year.book("space_charter", -year.symbol(Terms.space_charter_cost, trade, cargo, unit=THOUSAND) * space)
    return space


def cap_space(year: Year, trade: Trade, chartered: Expression) -> None:
    """Space chartered for all cargoes <= the trade's cap, where it has one and can charter any."""
    if trade.space_caps and not isinstance(chartered, int):
        most = year.symbol(Terms.most_space, trade, unit=THOUSAND)
        year.row(Label("max_space_charter", detail=trade.name), chartered <= most)


def take_spot_cargo(year: Year, trade: Trade, served: Expression) -> Expression:
    """Spot cargo taken <= spot cargo on offer."""
    if not trade.spot_demand:
        return 0
    label = Label("spot_cargo", detail=trade.name)
    taken = year.column(label)
    year.row(label, taken <= year.symbol(Terms.spot_demand, trade, unit=THOUSAND) * served)
    year.book("spot_cargo", year.symbol(Terms.spot_rate, trade, unit=THOUSAND) * taken)
    return taken


def keep_frequency(year: Year, trade: Trade, calls: list[Rounds], served: Expression) -> None:
    """Voyages sailed + voyages missed >= the frequency. One can be missed only if that has a price."""
    if not year.usual_terms.frequency(trade):
        return
    voyages = pyo.quicksum(call.count for call in calls)
    if trade.missed_voyage_cost is not None:
        missed = year.column(Label("missed_voyages", detail=trade.name))
        year.book("missed_voyages", -trade.missed_voyage_cost / MILLION * missed)
        voyages = voyages + missed
    year.row(Label("frequency", detail=trade.name), voyages >= year.symbol(Terms.frequency, trade) * served)
