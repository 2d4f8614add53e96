"""Capacity against demand without a solve: each trade in its best loop, at the design speed."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from optim.model.loops import Loop, loops
from scenarios.case.plausibility import can_be_chartered
from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import Terms, todays_terms
from scenarios.core.state import Cohort
from scenarios.features.catalogue import ShipClass
from scenarios.features.fuels import fuels_of
from scenarios.features.voyages import fuel_needs, mileage, service_days

YEARS_AHEAD = 5
_SHORT, _IDLE = 1.3, 0.25
"""Ships needed for each ship at hand, past which the figures look wrong. The estimate is rough."""


def _terms(case: Case, year: int) -> Terms:
    return replace(todays_terms(case), year=year)


def _afloat(case: Case, year: int) -> dict[Cohort, int]:
    return {
        cohort: count
        for cohort, count in opening_state(case).fleet.items()
        if 0 <= year - cohort.built <= case.class_named[cohort.ship_class].lifetime
    }


def _least_ballast(case: Case) -> dict[str, float]:
    """Each trade's part of the ballast in its best loop, shared out by laden miles."""
    miles: dict[str, float] = {}
    for loop in loops(case):
        for trade in loop.trades:
            part = loop.ballast_miles * trade.distance / loop.laden_miles
            miles[trade.name] = min(part, miles.get(trade.name, part))
    return miles


def _ships_needed(terms: Terms, loop: Loop, fleet: Mapping[Cohort, int]) -> float:
    """Ships like the fleet's average one, or else like a new one; NaN if none could do it."""
    case, trade = terms.case, loop.trades[0]
    new = {Cohort(ship_class.name, terms.year): 1 for ship_class in case.classes}
    for ships in (fleet, new):
        admitted = {cohort: count for cohort, count in ships.items() if trade.admits(cohort.ship_class)}
        voyages: dict[str, float] = defaultdict(float)
        for cohort, count in admitted.items():
            ship_class = case.class_named[cohort.ship_class]
            days = service_days(ship_class, terms.year - cohort.built)
            voyages[ship_class.name] += count * days / loop.days(ship_class.speed)
        demands = {cargo: terms.demand(trade, cargo) for cargo in trade.demands}
        demands[""] = sum(demands.values())
        needs = [(terms.frequency(trade), sum(voyages.values()))] + [
            (demand, sum(n * case.class_named[name].capacity_for(cargo) for name, n in voyages.items()))
            for cargo, demand in demands.items()
        ]
        if all(supply or not need for need, supply in needs):
            return sum(admitted.values()) * max(
                (need / supply for need, supply in needs if need), default=0.0
            )
    return float("nan")


def by_trade(case: Case, year: int) -> pd.DataFrame:
    terms, fleet = _terms(case, year), _afloat(case, year)
    ballast = _least_ballast(case)
    rows = []
    for trade in case.trades:
        back = trade.destination, trade.origin, ballast[trade.name]
        loop = Loop((trade,), ballast[trade.name], mileage(case, [trade], [back]))
        rows.append(
            {
                "trade": trade.name,
                "optional": trade.optional,
                "demand": sum(terms.demand(trade, cargo) for cargo in trade.demands),
                "frequency": terms.frequency(trade),
                "freight_rate": terms.freight_rate(trade),
                "least_cost": _least_cost(terms, loop),
                "ships_needed": _ships_needed(terms, loop, fleet),
            }
        )
    columns = ["trade", "optional", "demand", "frequency", "freight_rate", "least_cost", "ships_needed"]
    return pd.DataFrame(rows, columns=columns).astype({"optional": bool})


def _least_cost(terms: Terms, loop: Loop) -> float:
    """Fuel and port costs for a unit of cargo, on a full ship of the cheapest class."""
    case = terms.case
    return min(
        (
            sum(fuel_needs(loop.mileage, ship_class, ship_class.speed).values())
            * terms.fuel_price(fuels_of(case, ship_class.name)[0])
            + loop.port_cost
        )
        / ship_class.capacity
        for ship_class in terms.case.classes
        if loop.trades[0].admits(ship_class.name)
    )


def by_year(case: Case) -> pd.DataFrame:
    """The contracted trades, if nothing is decided. Columns: year, ships, capacity, demand, ships_needed."""
    rows = []
    for year in range(case.settings.start_year + 1, case.settings.start_year + YEARS_AHEAD + 1):
        fleet, trades = _afloat(case, year), by_trade(case, year)
        contracted = trades[~trades["optional"]]
        rows.append(
            {
                "year": year,
                "ships": sum(fleet.values()),
                "capacity": sum(n * case.class_named[c.ship_class].capacity for c, n in fleet.items()),
                "demand": contracted["demand"].sum(),
                "ships_needed": contracted["ships_needed"].sum(),
            }
        )
    return pd.DataFrame(rows)


def capacity_doubts(case: Case, years: pd.DataFrame, trades: pd.DataFrame) -> Iterator[str]:
    if not case.trades:
        return
    year, ships, needed = int(years["year"][0]), int(years["ships"][0]), float(years["ships_needed"][0])
    opening = f"The contracted trades need about {needed:,.1f} ships in {year}, and the company has {ships:,}"
    units = "Are demand (a year) and capacity (a voyage) in the same unit?"
    within_reach = sum(_within_reach(case, ship_class, year) for ship_class in case.classes)
    has_way_out = any(trade.prices_space and not trade.space_caps for trade in case.trades)
    if _beyond_space_charter(case, year) > _SHORT * within_reach and not has_way_out:
        yield f"{opening}, or {within_reach:,.0f} with all that it may add. No plan may exist. {units}"
    elif ships and (needed < _IDLE * ships or needed > ships / _IDLE):
        yield f"{opening}. {units}"
    for trade in trades.to_dict("records"):
        if 0 < trade["freight_rate"] < trade["least_cost"] / 2:
            yield (
                f"{trade['trade']} earns {trade['freight_rate']:,.4g} a unit, but fuel and port costs "
                f"are {trade['least_cost']:,.0f} on a full ship. Is freight_rate in dollars a unit?"
            )


def _beyond_space_charter(case: Case, year: int) -> float:
    """The ships that the contracted trades need when each charters all the space that its cap allows."""
    terms, needed = _terms(case, year), 0.0
    for trade, row in zip(case.trades, by_trade(case, year).to_dict("records"), strict=True):
        covered = terms.most_space(trade) / row["demand"] if trade.prices_space and row["demand"] else 0.0
        if not (trade.optional or math.isnan(row["ships_needed"])):
            needed += row["ships_needed"] * (1 - covered)
    return needed


def _within_reach(case: Case, ship_class: ShipClass, year: int) -> float:
    """The most ships of a class that could sail in year 1."""
    terms = _terms(case, year)
    owned = sum(n for cohort, n in _afloat(case, year).items() if cohort.ship_class == ship_class.name)
    most = owned + terms.limit("max_purchases", ship_class)
    if ship_class.lead_time == 1 and not ship_class.why_not_built(year):
        most += terms.limit("max_newbuilds", ship_class)
    premium = sum(level.ships for level in case.settings.charter_levels)
    hired = terms.limit("max_charter_in", ship_class) + premium
    most = most if ship_class.max_fleet is None else min(most, ship_class.max_fleet)
    return most + (hired if can_be_chartered(case, ship_class) else 0)
