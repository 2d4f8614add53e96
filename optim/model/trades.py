"""The rules for serving trades: cargo, frequency, and entering optional ones."""

from collections import defaultdict

import pyomo.core as pyo

from optim.model.employment import Rounds
from optim.model.year import MILLION, THOUSAND, Expression, Label, Year
from scenarios.case.schema import Trade
from scenarios.case.terms import Terms

SERVICE_RULES = ("cargo", "frequency")
"""The kinds of row that a fleet can be too small for. Their detail is the trade."""


def enter_trades(year: Year) -> dict[str, Expression]:
    """Served this year >= served last year, for each optional trade. A contracted one is always served."""
    served: dict[str, Expression] = {}
    for trade in year.case.trades:
        if not trade.optional:
            served[trade.name] = 1
            continue
        label = Label("entered", detail=trade.name)
        served[trade.name] = before = year.inherit(label)
        if year.shape.operates and year.usual_terms.is_running(trade):
            served[trade.name] = year.variable(Label("serve", detail=trade.name), pyo.Binary)
            year.require(Label("stay", detail=trade.name), served[trade.name] >= before)
        year.pass_on(label, served[trade.name])
    year.figures["trades_entered"] = sum(served[trade.name] for trade in year.case.trades if trade.optional)
    return served


def serve_trades(year: Year, rounds: list[Rounds], served: dict[str, Expression]) -> None:
    calls = defaultdict(list)
    for sailing in rounds:
        for trade in sailing.loop.trades:
            calls[trade.name].append(sailing)
    year.figures |= dict.fromkeys(("freight", "spot_cargo", "space_charter", "missed_voyages"), 0)
    for trade in year.case.trades:
        if year.usual_terms.is_running(trade):
            year.figures["freight"] += year.money(Terms.freight, trade) * served[trade.name]
            carry_cargo(year, trade, calls[trade.name], served[trade.name])
            keep_frequency(year, trade, calls[trade.name], served[trade.name])


def carry_cargo(year: Year, trade: Trade, calls: list[Rounds], served: Expression) -> None:
    """Room sailed + space chartered >= demand, for each cargo, and for all of them with the spot cargo."""
    label = Label("cargo", detail=trade.name)
    left_to_carry = []
    for cargo in trade.demands:
        demand = year.market(Terms.demand, trade, cargo, unit=THOUSAND)
        left_to_carry.append(demand * served - charter_space(year, trade, cargo, demand))
        # Where every class can fill up with this cargo, the rule for all cargo covers it.
        if any(ship_class.capacity_for(cargo) < ship_class.capacity for ship_class in year.case.classes):
            room = pyo.quicksum(call.ship_class.capacity_for(cargo) / THOUSAND * call.count for call in calls)
            year.require(label, room >= left_to_carry[-1])
    room = pyo.quicksum(call.ship_class.capacity / THOUSAND * call.count for call in calls)
    year.require(label, room >= sum(left_to_carry) + take_spot_cargo(year, trade, served))


def charter_space(year: Year, trade: Trade, cargo: str, demand: Expression) -> Expression:
    """Space chartered <= demand, where it has a price."""
    if year.usual_terms.space_charter_cost(trade, cargo) is None:
        return 0
    label = Label("space_charter", detail=(trade.name, cargo))
    space = year.variable(label)
    year.require(label, space <= demand)
    year.figures["space_charter"] -= (
        year.market(Terms.space_charter_cost, trade, cargo, unit=THOUSAND) * space
    )
    return space


def take_spot_cargo(year: Year, trade: Trade, served: Expression) -> Expression:
    """Spot cargo taken <= spot cargo on offer."""
    if not trade.spot_demand:
        return 0
    label = Label("spot_cargo", detail=trade.name)
    taken = year.variable(label)
    year.require(label, taken <= year.market(Terms.spot_demand, trade, unit=THOUSAND) * served)
    year.figures["spot_cargo"] += year.market(Terms.spot_rate, trade, unit=THOUSAND) * taken
    return taken


def keep_frequency(year: Year, trade: Trade, calls: list[Rounds], served: Expression) -> None:
    """Voyages sailed + voyages missed >= the frequency. One can be missed only if that has a price."""
    if not year.usual_terms.frequency(trade):
        return
    voyages = pyo.quicksum(call.count for call in calls)
    if trade.missed_voyage_cost is not None:
        missed = year.variable(Label("missed_voyages", detail=trade.name))
        year.figures["missed_voyages"] -= trade.missed_voyage_cost / MILLION * missed
        voyages = voyages + missed
    year.require(
        Label("frequency", detail=trade.name), voyages >= year.market(Terms.frequency, trade) * served
    )
