"""The rules for what ships do in a year: sail loops, go on charter, or lie up."""

import math
from dataclasses import dataclass

import pyomo.core as pyo

from optim.model.loops import Loop, loops, speeds
from optim.model.ship_trading import limit_deals
from optim.model.year import MILLION, THOUSAND, Expression, Label, Year
from scenarios.case.schema import ShipClass
from scenarios.case.terms import Terms, fuel_wear, service_days
from scenarios.core.state import Cohort


@dataclass(frozen=True)
class Rounds:
    """How often some ships sail one loop at one speed, and the tonnes that each round burns."""

    ship_class: ShipClass
    loop: Loop
    fuel: float
    count: Expression


def employ_ships(year: Year, afloat: list[Cohort]) -> list[Rounds]:
    rounds = employ_owned_ships(year, afloat) + charter_in(year)
    pay_for_voyages(year, rounds)
    return rounds


def employ_owned_ships(year: Year, afloat: list[Cohort]) -> list[Rounds]:
    """Ships sailing + chartered out + laid up = ships owned, for each cohort. All of them cost their opex."""
    rounds: list[Rounds] = []
    let_out, idle = {}, {}
    for cohort in afloat:
        ship_class = year.case.class_named[cohort.ship_class]
        idle[cohort] = year.variable(Label("lay_up", cohort))
        if ship_class.max_charter_out:
            let_out[cohort] = year.variable(Label("charter_out", cohort))
        sailing = sail_loops(year, ship_class, cohort, rounds)
        employed = sailing + let_out.get(cohort, 0) + idle[cohort]
        year.require(Label("employment", cohort), employed == year.ships(cohort))
    limit_deals(year, "max_charter_out", list(let_out.items()))
    classes = year.case.class_named
    year.figures |= {
        "opex": -sum(year.money(Terms.opex, cohort) * year.ships(cohort) for cohort in afloat),
        "layup_saving": sum(classes[c.ship_class].layup_saving / MILLION * n for c, n in idle.items()),
        "charter_out": sum(
            year.money(Terms.charter_out_rate, classes[c.ship_class]) * n for c, n in let_out.items()
        ),
        "laid_up": sum(idle.values()),
        "chartered_out": sum(let_out.values()),
    }
    return rounds


def charter_in(year: Year) -> list[Rounds]:
    """Chartered ships sailing <= ships hired, for each class. Each price level has its own supply."""
    rounds: list[Rounds] = []
    ordinary, hired, hire = [], [], []
    levels = year.case.settings.charter_levels
    for ship_class in year.case.classes:
        if ship_class.charter_in_rate is None or not (ship_class.max_charter_in or levels):
            continue
        by_level = [
            year.variable(Label("charter_in", detail=(ship_class.name, level)))
            for level in range(len(levels) + 1)
        ]
        ordinary.append((Cohort(ship_class.name, year.shape.year), by_level[0]))
        for level, ships in zip(levels, by_level[1:], strict=True):
            ships.setub(level.ships if math.isfinite(level.ships) else None)
        sailing = sail_loops(year, ship_class, None, rounds)
        year.require(Label("charters", detail=ship_class.name), sailing <= sum(by_level))
        hired += by_level
        hire += [year.money(Terms.charter_in_rate, ship_class, k) * ships for k, ships in enumerate(by_level)]
    limit_deals(year, "max_charter_in", ordinary)
    year.figures |= {"charter_in": -sum(hire), "chartered_in": sum(hired)}
    return rounds


def sail_loops(year: Year, ship_class: ShipClass, cohort: Cohort | None, rounds: list[Rounds]) -> Expression:
    """Add the rounds open to a cohort, or to chartered ships, and return the ship-years that they take."""
    settings = year.case.settings
    age = year.shape.year - cohort.built if cohort else 0
    days = service_days(ship_class, age)
    ship_years = []
    for loop in loops(year.case):
        if days > 0 and all(trade.admits(ship_class.name) for trade in loop.trades):
            for knots in speeds(ship_class, settings.speed_points):
                count = year.variable(Label("rounds", cohort, (ship_class.name, loop.names, knots)))
                fuel = loop.fuel(ship_class, knots, settings.ballast_fuel_ratio) * fuel_wear(ship_class, age)
                rounds.append(Rounds(ship_class, loop, fuel, count))
                ship_years.append(loop.days(knots) / days * count)
    return pyo.quicksum(ship_years)


def pay_for_voyages(year: Year, rounds: list[Rounds]) -> None:
    fuel = pyo.quicksum(r.fuel / THOUSAND * r.count for r in rounds)
    co2 = pyo.quicksum(r.fuel * r.ship_class.co2_factor / THOUSAND * r.count for r in rounds)
    year.figures |= {
        "fuel_burnt": fuel,
        "co2": co2,
        "fuel": year.market(Terms.fuel_price, unit=-THOUSAND) * fuel,
        "carbon": -year.case.settings.carbon_price / THOUSAND * co2,
        "port_costs": pyo.quicksum(-r.loop.port_cost / MILLION * r.count for r in rounds),
    }
