"""Small made-up companies, and a way to sail them."""

import random
from functools import partial

from scenarios.case.schema import Case
from scenarios.core.state import Cohort, Decision
from scenarios.features.catalogue import ACTIONS, FleetRow, Settings, ShipClass, Trade
from scenarios.features.trades import Distance
from sim.voyages.operator import VoyageOperator
from sim.world.policy import Policy
from tests.simulating import live_through


class KeepFleet(Policy):
    def decide(self, state, terms):
        return []


class Whims(Policy):
    """Orders, buys, sells and enters trades at random, so that much changes at each year's edge."""

    def __init__(self, seed):
        self.draws = random.Random(seed)

    def decide(self, state, terms):
        case, pick = terms.case, self.draws.choice
        ship_class = pick(case.classes)
        wishes = [("order", Cohort(ship_class.name, terms.year + ship_class.lead_time))]
        wishes += [("buy", Cohort(row.ship_class, row.built)) for row in [pick(case.fleet)]]
        wishes += [(pick(["sell", "scrap"]), pick(sorted(state.fleet)))] if state.fleet else []
        possible = [(action, c) for action, c in wishes if ACTIONS[action].is_possible(case, terms.year, c)]
        return [Decision(action, *cohort, 1) for action, cohort in possible if self.draws.random() < 0.6]

    def enter(self, state, terms):
        return [trade.name for trade in terms.case.trades if trade.optional and self.draws.random() < 0.5]


def sail(case, statuses, policy=None, **settings):
    return live_through(case, policy or KeepFleet(), statuses, operator=partial(VoyageOperator, **settings))


def random_company(seed):
    """Cargo types, restricted and optional trades, places with no known way between, and every charter."""
    draws = random.Random(seed)
    between, pick = draws.uniform, draws.choice
    classes = [
        ShipClass(
            name=name,
            capacity=size,
            cargo_capacity={"heavy": size * pick([0.2, 0.5, 1])},
            speed=16,
            min_speed=pick([12, 16]),
            max_speed=pick([16, 19]),
            fuel_per_day=size / between(80, 120),
            co2_factor=pick([2.75, 3.114]),
            newbuild_price=size * 1e4,
            opex=2e6,
            lifetime=20,
            lead_time=1,
            available_days=pick([330, 355, 365]),
            fuel_ageing=0.01,
            days_ageing=pick([0, 0.5]),
            layup_saving=pick([0, 1e6]),
            charter_in_rate=size * 1500,
            charter_out_rate=size * 900,
            max_charter_in=pick([0, 0.5, 2]),
            max_charter_out=pick([0, 0.4, 1.5]),
            max_newbuilds=1,
            max_purchases=1,
            max_sales=1,
        )
        for name, size in (("Small", 3000), ("Large ship", 5000))
    ]
    places = ["A", "B", "C", "D"]
    trades = [
        Trade(
            name=f"Line {number}",
            origin=origin,
            destination=destination,
            distance=between(2000, 11000),
            port_days=between(0, 10),
            port_cost=pick([0, 2e5, 3e5]),
            frequency=pick([0, 0, 6]),
            cargo_demand={"cars": pick([1000, 20000, 35000]), "heavy": between(0, 6000)},
            freight_rate=600,
            spot_demand=pick([0, 5000]),
            spot_rate=400,
            optional=number == 2,
            space_charter_cost=pick([None, 900]),
            missed_voyage_cost=pick([None, 1.5e6]),
            classes=pick([(), (), ("Small",)]),
            last_year=pick([None, None, 2028]),
        )
        for number, (origin, destination) in enumerate(draws.sample(places, 2) for _ in range(3))
    ]
    legs = [(a, b) for a in places for b in places if a < b and draws.random() < 0.5]
    settings = Settings(
        start_year=2026,
        fuel_price=500,
        carbon_price=pick([0, 80]),
        max_loop=pick([1, 3]),
        ballast_fuel_ratio=pick([0.8, 1]),
        speed_points=pick([1, 3]),
        charter_levels=[{"price": 3, "ships": float("inf")}],
        market={"effects": {"demand": [0.3, 1.7], "fuel_price": [0.7, 1.3], "charter_rate": [0.5, 1.5]}},
    )
    fleet = [
        FleetRow(ship_class=ship_class.name, built=built, count=pick([0, 1, 2]))
        for ship_class in classes
        for built in (2007, 2020)
    ]
    distances = [Distance(origin=a, destination=b, distance=between(500, 8000)) for a, b in legs]
    return Case(f"company {seed}", settings, *map(tuple, (classes, fleet, trades, distances)))
