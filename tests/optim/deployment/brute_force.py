"""The optimum of a tiny instance, by trying every assignment and order. It uses none of the solver's code."""

from itertools import pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog, minimize


def best_profit(instance):
    """None if there is no schedule."""
    trades = {trade.name: trade for trade in instance.trades}
    carriers = [_carriers(instance, trades[voyage.trade], voyage) for voyage in instance.voyages]
    plans = []
    for carrier in product(*carriers):
        options = [_routes(ship, carrier) for ship in instance.ships]
        plans += [_Plan(instance, carrier, routes) for routes in product(*options)]
    best = None
    for plan in sorted((plan for plan in plans if plan.is_possible), key=lambda plan: -plan.at_slowest):
        if best is not None and plan.at_slowest <= best:
            break
        if (profit := plan.profit()) is not None and (best is None or profit > best):
            best = profit
    return best


def _routes(ship, carrier):
    """A duty is a voyage's index or a yard's name."""
    voyages = [i for i, name in enumerate(carrier) if name == ship.name]
    dockings = [[yard] for yard in ship.maintenance_place.split("|")] if ship.must_dock else [[]]
    return [route for docking in dockings for route in permutations(voyages + docking)]


def _carriers(instance, trade, voyage):
    own = [
        ship.name
        for ship in instance.ships
        if ship.ship_class in (trade.classes or [ship.ship_class])
        and ship.name in (voyage.ships or [ship.name])
    ]
    return own + ([None] if trade.optional else ["spot"] * (voyage.spot_cost is not None))


class _Plan:
    """Variables are start days and the days of each leg. A rule is: sum of added <= sum of taken + slack."""

    def __init__(self, instance, carrier, routes):
        self.instance, self.trades = instance, {trade.name: trade for trade in instance.trades}
        self.bounds = [(voyage.earliest, voyage.latest) for voyage in instance.voyages]
        self.rules, self.legs, self.income, self.is_possible = [], {}, 0.0, True
        for trade in instance.trades:
            sailed = [
                (v.earliest, i)
                for i, v in enumerate(instance.voyages)
                if v.trade == trade.name and carrier[i]
            ]
            self.rules += [([i], j, -trade.separation) for (_, i), (_, j) in pairwise(sorted(sailed))]
            for _, i in sailed:
                voyage = instance.voyages[i]
                self.income += (
                    voyage.revenue - trade.port_cost - (voyage.spot_cost if carrier[i] == "spot" else 0)
                )
        for ship, route in zip(instance.ships, routes, strict=True):
            self._sail(ship, route)
        self.at_slowest = self.income - sum(k / self.bounds[leg][1] ** 2 for leg, k in self.legs.items())

    def _variable(self, lowest, highest):
        self.bounds.append((lowest, highest))
        return len(self.bounds) - 1

    def _engine(self, ship):
        return next(c for c in self.instance.classes if c.name == ship.ship_class)

    def _price(self, ship, *ends):
        """Of a tonne burnt between two places, or in one."""
        engine, prices = self._engine(ship), self.instance.prices
        share = np.mean([end in prices.emissions.eu_places for end in ends])
        allowances = share * (engine.co2_factor if engine.ets_factor is None else engine.ets_factor)
        emitted = prices.carbon_price * engine.co2_factor + prices.emissions.ets_price * allowances
        return self.instance.tariffs.get((engine.name, share), prices.fuel_price + emitted)

    def _leg(self, ship, miles, ratio, *ends):
        """A leg of T days burns fuel_per_day × T × (miles / 24 T speed)³."""
        if not miles:
            return []
        engine = self._engine(ship)
        leg = self._variable(miles / 24 / engine.max_speed, miles / 24 / engine.min_speed)
        price = self._price(ship, *ends) * ship.fuel_factor * ratio
        self.legs[leg] = price * engine.fuel_per_day * (miles / 24 / engine.speed) ** 3
        return [leg]

    def _sail(self, ship, route):
        place, busy, fixed = ship.position, [self._variable(ship.available, ship.available)], 0.0
        for duty in route:
            ratio, load = self.instance.prices.ballast_fuel_ratio, 0
            if isinstance(duty, str):
                start = self._variable(ship.maintenance_earliest, ship.maintenance_latest)
                origin, destination, days, miles = duty, duty, ship.maintenance_days, 0
            else:
                start, trade = duty, self.trades[self.instance.voyages[duty].trade]
                origin, destination, days, miles = (
                    trade.origin,
                    trade.destination,
                    trade.port_days,
                    trade.distance,
                )
                load = self.instance.voyages[duty].load_share
                load = trade.load_share if load is None else load
                for port in (origin, destination):
                    self.income -= days / 2 * self._engine(ship).port_fuel * self._price(ship, port)
            ballast = 0 if place in (None, origin) else self._miles({place, origin})
            if ballast is None:
                self.is_possible = False
                return
            self.rules.append((busy + self._leg(ship, ballast, ratio, place, origin), start, -fixed))
            laden = self._leg(ship, miles, np.interp(load, [0, 1], [ratio, 1]), origin, destination)
            place, busy, fixed = destination, [start, *laden], days
        if route and ship.last_day is not None:
            self.rules.append((busy, self._variable(ship.last_day, ship.last_day), -fixed))
        lowest, highest = np.array(self.bounds).T
        self.is_possible &= all(
            lowest[added].sum() <= highest[taken] + slack + 1e-7 for added, taken, slack in self.rules
        )

    def _miles(self, ends):
        listed = [leg.distance for leg in self.instance.distances if {leg.origin, leg.destination} == ends]
        traded = [leg.distance for leg in self.instance.trades if {leg.origin, leg.destination} == ends]
        return min(listed or traded, default=None)

    def profit(self):
        matrix, slack = np.zeros((len(self.rules) + 1, len(self.bounds))), np.zeros(len(self.rules) + 1)
        for row, (added, taken, slack[row]) in enumerate(self.rules):
            matrix[row, added], matrix[row, taken] = 1, -1
        some = linprog(np.zeros(len(self.bounds)), matrix, slack, bounds=self.bounds)
        if some.status != 0:
            return None
        legs, weights = list(self.legs), np.array(list(self.legs.values())) / 1e4
        if not weights.any():
            return self.income

        def cost(x):
            slope = np.zeros(len(x))
            slope[legs] = -2 * weights / x[legs] ** 3
            return (weights / x[legs] ** 2).sum(), slope

        rules = {"type": "ineq", "fun": lambda x: slack - matrix @ x + 1e-9, "jac": lambda _: -matrix}
        options = {"ftol": 1e-12, "maxiter": 500}
        least = minimize(
            cost, some.x, jac=True, bounds=self.bounds, constraints=rules, method="SLSQP", options=options
        )
        assert (matrix @ least.x <= slack + 1e-5).all()
        return self.income - 1e4 * least.fun
