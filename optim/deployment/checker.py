"""Passes or fails a schedule by the rules alone. It shares no code with the models, and no formula either."""

import math
from collections.abc import Iterator
from itertools import pairwise

from optim.deployment.schedule import Call, Docking, Sailing, Schedule
from scenarios.deployment.schema import Instance, Ship, SpeedClass, TradeRoute, Voyage

TOLERANCE = 1e-4
"""Days, or knots."""


def check_schedule(schedule: Schedule) -> list[str]:
    """Each rule that the schedule breaks, in a sentence. An empty list passes it."""
    instance = schedule.instance
    if [sailing.trade for sailing in schedule.voyages] != [voyage.trade for voyage in instance.voyages]:
        return ["The schedule does not list the instance's voyages."]
    due = sorted(ship.name for ship in instance.ships if ship.maintenance_place is not None)
    if sorted(str(docking.ship) for docking in schedule.maintenance) != due:
        return ["The dockings are not those that are due."]
    if undated := [call for call in schedule.calls if call.ship is not None and call.start is None]:
        return [f"{_name(call)} has no start." for call in undated]
    faults = [fault for trade in instance.trades for fault in _check_trade(schedule, trade)]
    for ship in instance.ships:
        faults += _check_ship(schedule, ship)
    if schedule.bound is not None and not schedule.bound >= schedule.profit - _cents(schedule.profit):
        faults.append("The profit is above its bound.")
    return faults


def _check_trade(schedule: Schedule, trade: TradeRoute) -> Iterator[str]:
    pairs = zip(schedule.instance.voyages, schedule.voyages, strict=True)
    ordered = sorted(
        (pair for pair in pairs if pair[0].trade == trade.name), key=lambda pair: pair[0].earliest
    )
    for number, (voyage, sailing) in enumerate(ordered, 1):
        if sailing.number != number:
            yield f"{_name(sailing)} should have the number {number}."
        yield from (
            f"{_name(sailing)} {fault}" for fault in _check_voyage(schedule.instance, trade, voyage, sailing)
        )
    for earlier, later in pairwise(sailing for _, sailing in ordered if sailing.ship is not None):
        if not _within(_day(later) - _day(earlier), trade.separation, math.inf):
            yield f"{_name(later)} starts less than {trade.separation:g} days after voyage {earlier.number}."


def _check_voyage(instance: Instance, trade: TradeRoute, voyage: Voyage, sailing: Sailing) -> Iterator[str]:
    earned = voyage.revenue - trade.port_cost
    if sailing.ship is None:
        earned = 0.0
        if not trade.optional:
            yield "is contracted, but not sailed."
    elif sailing.ship == "spot":
        earned -= voyage.spot_cost or 0.0
        if trade.optional or voyage.spot_cost is None:
            yield "cannot have a spot ship."
    else:
        earned -= sailing.fuel_cost + sailing.carbon_cost + sailing.ets_cost
        ship = next((ship for ship in instance.ships if ship.name == sailing.ship), None)
        if ship is None or not _may_sail(ship, trade, voyage):
            yield f"may not be sailed by '{sailing.ship}'."
        if sailing.load_share != (trade.load_share if voyage.load_share is None else voyage.load_share):
            yield "does not carry its load."
    if sailing.ship is not None and not _within(_day(sailing), voyage.earliest, voyage.latest):
        yield "starts outside its window."
    if not abs(sailing.profit - earned) <= _cents(earned):
        yield "does not earn what the schedule says."


def _may_sail(ship: Ship, trade: TradeRoute, voyage: Voyage) -> bool:
    barred = any(classes and ship.ship_class not in classes for classes in (trade.classes, voyage.classes))
    return not barred and (not voyage.ships or ship.name in voyage.ships)


def _check_ship(schedule: Schedule, ship: Ship) -> Iterator[str]:
    instance = schedule.instance
    engine = next(row for row in instance.classes if row.name == ship.ship_class)
    trades = {trade.name: trade for trade in instance.trades}
    listed: list[Docking | Sailing] = [*schedule.maintenance, *schedule.voyages]
    calls = [call for call in listed if call.ship == ship.name]
    place, free, if_empty = ship.position, ship.available, instance.prices.ballast_fuel_ratio
    for call in sorted(calls, key=_day):
        if isinstance(call, Sailing):
            trade = trades[call.trade]
            origin, destination, days = trade.origin, trade.destination, trade.port_days
            laden = _sail(engine, trade.distance, call.speed)
            in_port, room = days * engine.port_fuel, 1 - (call.load_share or 0.0)
        else:
            origin = destination = call.place
            days, laden, in_port, room = ship.maintenance_days or 0.0, (0.0, 0.0), 0.0, 1.0
            if call.place not in _yards(instance, str(ship.maintenance_place)):
                yield f"{_name(call)} is at {call.place}, which is not one of its yards."
            if not _within(_day(call), ship.maintenance_earliest or 0.0, ship.maintenance_latest or 0.0):
                yield f"{_name(call)} starts outside its window."
        miles = _ballast_miles(instance, place, origin)
        if miles is None:
            yield f"{_name(call)} needs a ballast leg of unknown distance, from {place} to {origin}."
            return
        ballast = _sail(engine, miles, call.ballast_speed)
        if laden is None or ballast is None:
            yield f"{_name(call)} has a speed outside the range of {engine.name}."
            return
        if not _within(_day(call), free + ballast[0], math.inf):
            yield f"{_name(call)} starts before '{ship.name}' can be there."
        burns = [
            (place, origin, ship.fuel_factor * if_empty * ballast[1]),
            (origin, origin, in_port / 2),
            (origin, destination, ship.fuel_factor * (1 - room * (1 - if_empty)) * laden[1]),
            (destination, destination, in_port / 2),
        ]
        place, free = destination, _day(call) + days + laden[0]
        if (
            call.end is None
            or not _within(call.end, free, free)
            or not _within(call.ballast_miles, miles, miles)
        ):
            yield f"{_name(call)} has the wrong end or ballast miles."
        if not _is_costed(instance, engine, call, burns):
            yield f"{_name(call)} does not burn, emit or cost what the schedule says."
    if calls and ship.last_day is not None and not _within(free, -math.inf, ship.last_day):
        yield f"'{ship.name}' works past its last day."


def _yards(instance: Instance, written: str) -> list[str]:
    legs = (leg for table in (instance.trades, instance.distances) for leg in table)
    is_one_place = any(written in (leg.origin, leg.destination) for leg in legs)
    if is_one_place or any(ship.position == written for ship in instance.ships):
        return [written]
    return [name.strip() for name in written.split("|")]


def _sail(engine: SpeedClass, miles: float, knots: float | None) -> tuple[float, float] | None:
    """Days and tonnes for a leg with a full load, or None if the class cannot sail at this speed."""
    if not miles:
        return 0.0, 0.0
    if not knots or not _within(knots, engine.min_speed or engine.speed, engine.max_speed or engine.speed):
        return None
    days = miles / knots / 24
    return days, days * engine.fuel_per_day * (knots / engine.speed) ** 3


def _ballast_miles(instance: Instance, origin: str | None, destination: str) -> float | None:
    if origin in (None, destination):
        return 0.0
    for table in (instance.distances, instance.trades):
        if miles := [leg.distance for leg in table if {leg.origin, leg.destination} == {origin, destination}]:
            return min(miles)
    return None


def _is_costed(
    instance: Instance, engine: SpeedClass, call: Call, burns: list[tuple[str | None, str, float]]
) -> bool:
    """Each burn is its two ends and its tonnes. In port, both ends are that port."""
    prices, emissions = instance.prices, instance.prices.emissions
    allowances = engine.co2_factor if engine.ets_factor is None else engine.ets_factor
    fuel = fuel_cost = carbon_cost = ets_cost = 0.0
    for *ends, tonnes in burns:
        share = sum(0.5 for end in ends if end in emissions.eu_places)
        fuel += tonnes
        if (tariff := instance.tariffs.get((engine.name, share))) is not None:
            fuel_cost += tariff * tonnes
        else:
            fuel_cost += prices.fuel_price * tonnes
            carbon_cost += prices.carbon_price * engine.co2_factor * tonnes
            ets_cost += emissions.ets_price * allowances * share * tonnes
    due = (fuel, fuel * engine.co2_factor, fuel_cost, carbon_cost, ets_cost)
    booked = (call.fuel, call.co2, call.fuel_cost, call.carbon_cost, call.ets_cost)
    return all(math.isclose(*pair, rel_tol=1e-7, abs_tol=1e-7) for pair in zip(due, booked, strict=True))


def _within(value: float, lowest: float, highest: float) -> bool:
    return lowest - TOLERANCE <= value <= highest + TOLERANCE


def _cents(dollars: float) -> float:
    return 0.01 + 1e-9 * abs(dollars)


def _day(call: Call) -> float:
    assert call.start is not None
    return call.start


def _name(call: Call) -> str:
    if isinstance(call, Docking):
        return f"The docking of '{call.ship}'"
    assert isinstance(call, Sailing)
    return f"Voyage {call.number} of '{call.trade}'"
