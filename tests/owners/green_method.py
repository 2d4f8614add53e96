"""The second method with several trades, speeds, fuels, emission rules and retrofits.

It takes a `GreenOwner`. Energy is in terajoules, so that energy times an intensity in g/MJ is tonnes.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from tests.owners.green_files import SCOPES
from tests.owners.second_method import MILLION, Program

EU_SHARE = {"outside": 0, "half": 0.5, "full": 1}


@dataclass
class GreenPlan:
    npv: float
    years: dict
    """By calendar year, the expected `co2`, `ets_cost`, `cost:<standard>`, `balance:<standard>` and
    `tonnes:<fuel>`. Plans of equal value may differ in them, as in a balance that has no price."""
    retrofits: set
    """Each (from_class, to_class) that some node carries out."""
    traits: set
    """Which of `blend`, `surplus`, `deficit`, `charter_in`, `off_design_speed` and `loop_of_<n>` occur."""
    floors: dict
    """The highest `cash_floor` and `reserve_floor` that this plan keeps."""


def best_green_plan(owner, nodes, cash_floor=None, reserve_floor=None, open_end=False):
    """The plan with the highest NPV, or None if none is feasible."""
    program = GreenProgram(owner, nodes, cash_floor, reserve_floor, open_end)
    npv = program.maximum(program.npv)
    return None if npv is None else program.plan(npv)


def best_roce(owner, nodes):
    """The highest ROCE, or None. Each round asks for a plan that beats the ratio of the round before."""
    program, employed, ratio = GreenProgram(owner, nodes), 0, 0
    for node in nodes:
        capital = program.books[id(node)].capital
        program.at_least_zero(capital / MILLION)
        employed = employed + node.probability * owner.discount(node.t) * capital / (program.horizon + 1)
    while (gain := program.maximum(program.npv - ratio * employed)) is not None:
        if abs(gain) < 1:
            return ratio
        value = program.solution()
        ratio = value(program.npv) / value(employed)
    return None


class GreenProgram(Program):
    def __init__(self, *arguments):
        self.figures = []  # Each is a node, a name and its expression.
        self.conversions = []  # Each is a row of the retrofits and its ships.
        self.signs = []  # Each is a trait and the expressions that are all positive where it occurs.
        super().__init__(*arguments)

    def total(self, terms):
        return self.solver.qsum([self.nothing, *terms])

    def equal(self, one, other):
        row = one - other
        columns, weights = row.unique_elements()
        self.solver.addRow(-(row.constant or 0), -(row.constant or 0), len(columns), columns, weights)

    def retrofit(self, node, book):
        year, bills, arrivals = self.owner.start + node.t, 0, []
        for row in self.owner.retrofits:
            ships = 0
            # Cohorts in their last year have left the book by now.
            for name, built in list(book.ships):
                if name == row["from_class"] and 0 <= year - built <= row.get("max_age", math.inf):
                    count = self.whole()
                    book.ships[name, built] = book.ships[name, built] - count
                    self.at_least_zero(book.ships[name, built])
                    arrivals.append(((row["to_class"], built), count))
                    ships = ships + count
            self.at_least_zero(row["max_ships"] - ships)
            self.conversions.append((row, ships))
            bills = bills + row["cost"] * ships
        # Only now, so that no ship takes two steps of a chain in one year.
        for cohort, count in arrivals:
            book.ships[cohort] = book.ships[cohort] + count
        return bills

    def sail(self, node, sailing):
        """`sailing` has each class's chartered-in ships, and then its own cohorts."""
        calls, cohorts, seen = defaultdict(list), [], set()
        for ship, age, count in sailing:
            needs, miles = self.deploy(ship, age, count, calls)
            cohorts.append(self.bunker(node, ship, needs, miles))
            if ship["class"] not in seen:
                self.signs.append(("charter_in", [miles]))
            seen.add(ship["class"])
        income = self.total(self.serve(node, trade, calls[trade["trade"]]) for trade in self.owner.trades)
        standards = self.total(self.standard_cost(node, each, cohorts) for each in self.owner.standards)
        return income - self.fuel_cost(node, cohorts) - standards

    def deploy(self, ship, age, count, calls):
        """Send a cohort round the loops. Return the energy that it needs by scope, and its miles."""
        owner, days, miles, needs = self.owner, [], [], {scope: [] for scope in SCOPES}
        energy = owner.fuels_of(ship)[0]["energy"] / 1000
        for loop in owner.loops:
            for speed in owner.speeds(ship):
                trips = self.amount()
                duration, distance, tonnes = owner.round_trip(ship, age, loop, speed)
                days.append(duration * trips)
                miles.append(distance * trips)
                for scope in SCOPES:
                    needs[scope].append(tonnes[scope] * energy * trips)
                for trade in loop:
                    calls[trade["trade"]].append((ship["capacity"], trips))
                self.signs.append((f"loop_of_{len(loop)}", [trips]))
                if speed != ship["speed"]:
                    self.signs.append(("off_design_speed", [trips]))
        self.at_least_zero((ship["available_days"] - ship["days_ageing"] * age) * count - self.total(days))
        return {scope: self.total(terms) for scope, terms in needs.items()}, self.total(miles)

    def bunker(self, node, ship, needs, miles):
        """A cohort's energy by fuel and scope."""
        fuels = self.owner.fuels_of(ship)
        burnt = {fuel["fuel"]: {scope: self.amount() for scope in SCOPES} for fuel in fuels}
        for scope in SCOPES:
            self.equal(self.total(by_scope[scope] for by_scope in burnt.values()), needs[scope])
        energies = [self.total(by_scope.values()) for by_scope in burnt.values()]
        co2 = 0
        for fuel, energy in zip(fuels, energies, strict=True):
            self.at_least_zero(fuel["max_share"] * self.total(energies) - energy)
            co2 = co2 + fuel["co2"] * 1000 / fuel["energy"] * energy
            self.signs.append(("blend", [energy, self.total(energies) - energy]))
        if (limit := self.owner.co2_limit(node, ship)) is not None:
            self.at_least_zero(limit * miles - co2)
        return burnt

    def serve(self, node, trade, calls):
        owner, name = self.owner, trade["trade"]
        growth = (1 + trade["growth"]) ** node.t
        demand = trade["demand"] * growth * owner.multiplier(node, "demand", name)
        spot = trade["spot_demand"] * growth * owner.multiplier(node, "spot_demand") * self.amount(1)
        space = demand * self.amount(1 if "space_charter_cost" in trade else 0)
        missed = self.amount(math.inf if "missed_voyage_cost" in trade else 0)
        voyages = self.total(trips for _, trips in calls)
        room = self.total(capacity * trips for capacity, trips in calls)
        self.at_least_zero((room + space - demand - spot) / 10_000)
        self.at_least_zero(voyages + missed - trade["frequency"])
        return (
            trade["freight_rate"] * owner.multiplier(node, "freight_rate", name) * demand
            + trade["spot_rate"] * owner.multiplier(node, "spot_rate", name) * spot
            - trade["space_charter_cost"] * owner.multiplier(node, "space_charter_cost") * space
            - trade["missed_voyage_cost"] * missed
            - trade["port_cost"] * voyages
        )

    def fuel_cost(self, node, cohorts):
        """The fuel itself, the carbon price and the ETS."""
        owner, bill, co2, allowances = self.owner, 0, 0, 0
        for name, fuel in owner.fuels.items():
            uses = [pair for burnt in cohorts for pair in burnt.get(name, {}).items()]
            tonnes = self.total(1000 / fuel["energy"] * energy for _, energy in uses)
            in_eu = self.total(1000 / fuel["energy"] * EU_SHARE[scope] * energy for scope, energy in uses)
            bill = bill + fuel["price"] * owner.multiplier(node, "fuel_price", name) * tonnes
            co2, allowances = co2 + fuel["co2"] * tonnes, allowances + fuel["ets"] * in_eu
            self.figures.append((node, f"tonnes:{name}", tonnes))
        ets_cost = owner.ets_price(node) * allowances
        self.figures += [(node, "co2", co2), (node, "ets_cost", ets_cost)]
        return bill + ets_cost + owner.settings["carbon_price"] * owner.multiplier(node, "carbon_price") * co2

    def counted(self, standard, burnt):
        """The energy by fuel that a cohort declares."""
        if standard["scope"] == "world":
            return {name: self.total(by_scope.values()) for name, by_scope in burnt.items()}
        counted = {name: self.amount() for name in burnt}
        for name, by_scope in burnt.items():
            self.at_least_zero(by_scope["full"] + by_scope["half"] - counted[name])
        due = self.total(by_scope["full"] + 0.5 * by_scope["half"] for by_scope in burnt.values())
        self.equal(self.total(counted.values()), due)
        return counted

    def standard_cost(self, node, standard, cohorts):
        owner, name, target = self.owner, standard["name"], self.owner.target(node, standard)
        if target is None:
            return self.nothing
        balance = self.total(
            (target - owner.fuels[fuel]["intensity"]) * energy
            for burnt in cohorts
            for fuel, energy in self.counted(standard, burnt).items()
        )
        # In thousands of tonnes, as a single tonne at a rare node is worth less than the solver's tolerance.
        surplus, deficit = 1000 * self.amount(), 1000 * self.amount()
        self.equal(surplus - deficit, balance)
        factor = owner.multiplier(node, f"standard:{name}")
        cost = factor * (standard["deficit_price"] * deficit - standard.get("surplus_price", 0) * surplus)
        self.figures += [(node, f"balance:{name}", balance), (node, f"cost:{name}", cost)]
        self.signs += [("surplus", [-1 * cost]), ("deficit", [cost])]
        return cost

    def solution(self):
        """A function that gives any expression's value in the last solve."""
        columns = self.solver.getSolution().col_value
        return lambda expression: float((self.nothing + expression).evaluate(columns))

    def plan(self, npv):
        value, years = self.solution(), defaultdict(Counter)
        for node, name, expression in self.figures:
            years[self.owner.start + node.t][name] += node.probability * value(expression)
        done = {(row["from_class"], row["to_class"]) for row, ships in self.conversions if value(ships) > 0.5}
        traits = {trait for trait, signs in self.signs if all(value(sign) > 0.01 for sign in signs)}
        root, *later = books = self.books.values()
        floors = {
            "cash_floor": min(value(root.balance), *(value(book.cash) for book in later)),
            "reserve_floor": min(value(book.balance) for book in books),
        }
        return GreenPlan(npv, dict(years), done, traits, floors)
