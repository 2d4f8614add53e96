"""An owner's best plan as one plain MILP, with none of the product's code. It knows at most one trade."""

import math
from collections import defaultdict

import highspy

from tests.owners.owner_files import schedule

MILLION = 1e6  # The solver's tolerances suit millions, not dollars.


def best_npv(owner, nodes, cash_floor=None, reserve_floor=None, open_end=False):
    """The optimum in dollars, or None if no plan is feasible.

    With `open_end`, orders may arrive and contracts may run after the last year, as in a simulation.
    """
    model = _Program(owner, nodes[-1].t, open_end)
    books = {}
    for node in nodes:
        book = books[id(node)] = model.year(node, books.get(id(node.parent)))
        if cash_floor is not None:
            model.at_least_zero(
                (book.cash + owner.settings["opening_cash"] * (node.t == 0) - cash_floor) / MILLION
            )
        if reserve_floor is not None:
            model.at_least_zero((book.balance - reserve_floor) / MILLION)
    model.solver.maximize(model.npv / MILLION)
    status = model.solver.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None
    assert status == highspy.HighsModelStatus.kOptimal
    return model.solver.getObjectiveValue() * MILLION


class _Book:
    """What a node hands on to its children. Entries are numbers or linear expressions."""

    def __init__(self, ships, loans, owed, contracts, balance):
        self.ships = defaultdict(int, ships)  # By cohort, those on order too.
        self.loans = dict(loans)  # By cohort and place among its loans.
        self.owed = defaultdict(int, owed)  # By year: payments, and instalments on deals of the plan.
        self.contracts = list(contracts)  # Each is its row, last year, rate and ships.
        self.balance, self.cash = balance, 0


class _Program:
    def __init__(self, owner, horizon, open_end):
        self.owner, self.horizon, self.reach = owner, horizon, math.inf if open_end else horizon
        self.solver = highspy.Highs()
        self.solver.silent()
        self.solver.setOptionValue("mip_rel_gap", 0)
        # Rows that happen to hold no decision still need a column.
        self.nothing = self.solver.addVariable(0, 0)
        self.npv = 0

    def amount(self, most=math.inf):
        return self.solver.addVariable(0, most)

    def whole(self, most=math.inf):
        return self.solver.addIntegral(0, most)

    def at_least_zero(self, expression):
        # addConstr would refuse the rounding dust that terms which cancel leave behind.
        row = self.nothing + expression
        columns, weights = row.unique_elements()
        self.solver.addRow(-(row.constant or 0), math.inf, len(columns), columns, weights)

    def opening(self):
        owner, owed = self.owner, defaultdict(int)
        for row in owner.payments:
            owed[row["year"] - owner.start] += row["amount"]
        loans = {(c, i): row["count"] for c, rows in owner.loans.items() for i, row in enumerate(rows)}
        signed = [(row, row["years"], row["rate"], row["signed"]) for row in owner.charters]
        return _Book(owner.ships, loans, owed, signed, owner.settings["opening_cash"])

    def due(self, book, t):
        loans = self.owner.loans
        return book.owed[t] + sum(schedule(loans[c][i]).get(t, 0) * n for (c, i), n in book.loans.items())

    def year(self, node, before):
        owner, before = self.owner, before or self.opening()
        book = _Book(before.ships, before.loans, before.owed, before.contracts, before.balance)
        cash, closing = -1 * self.due(book, node.t), 0
        if node.t > 0:
            cash = cash + self.operate(node, book)
        if node.t < self.horizon:
            cash = cash + self.decide(node, book)
        else:
            worth = sum(owner.value(node, *cohort) * count for cohort, count in book.ships.items())
            closing = owner.settings.get("sunset_factor", 1) * worth
            last = max([*book.owed, *(row["instalments_left"] for row in owner.fleet)])
            for t in range(node.t + 1, last + 1):
                closing = closing - owner.discount(t - node.t) * self.due(book, t)
        book.cash, book.balance = cash, book.balance + cash
        self.npv = self.npv + node.probability * owner.discount(node.t) * (cash + closing)
        return book

    def operate(self, node, book):
        owner, sailing = self.owner, []
        cash = -owner.settings["overhead"]
        for name, ship in owner.classes.items():
            held = {"in": 0, "out": 0}
            for row, last, rate, count in book.contracts:
                if row["class"] == name and node.t <= last:
                    held[row["direction"]] = held[row["direction"]] + count
                    cash = cash + (rate if row["direction"] == "out" else -rate) * count
            market = owner.multiplier(node, "charter_rate", name)
            let, sails, hired = self.amount(), self.amount(), self.amount(ship["max_charter_in"])
            self.at_least_zero(held["in"] - let - sails)
            cash = cash - ship["charter_in_rate"] * market * hired
            sailing.append((ship, 0, sails + hired))
            for (other, built), count in book.ships.items():
                age = owner.start + node.t - built
                if other == name and age >= 0:
                    out, idle = self.amount(), self.amount()
                    self.at_least_zero(count - out - idle)
                    sailing.append((ship, age, count - out - idle))
                    let = let + out
                    cash = cash - (owner.opex(node, name, age) + owner.survey(name, age)) * count
                    cash = cash - ship["charter_out_rate"] * ship["hire_ageing"] * age * out
                    cash = cash + ship["layup_saving"] * idle
            rest = let - held["out"]
            self.at_least_zero(rest)
            self.at_least_zero(ship["max_charter_out"] - rest)
            cash = cash + ship["charter_out_rate"] * market * rest
        return cash + self.sail(node, sailing) if owner.trades else cash

    def sail(self, node, sailing):
        owner, (trade,) = self.owner, self.owner.trades
        growth = (1 + trade["growth"]) ** node.t
        demand = trade["demand"] * growth * owner.multiplier(node, "demand")
        # As shares, because a single tonne at a rare node is worth less than the solver's tolerance.
        spot, space = trade["spot_demand"] * growth * self.amount(1), demand * self.amount(1)
        missed = self.amount()
        cash = trade["freight_rate"] * owner.multiplier(node, "freight_rate", trade["trade"]) * demand
        cash = cash + trade["spot_rate"] * owner.multiplier(node, "spot_rate", trade["trade"]) * spot
        cash = cash - trade["space_charter_cost"] * space - trade["missed_voyage_cost"] * missed
        room, calls = space - demand - spot, missed - trade["frequency"]
        fuel_price = owner.settings["fuel_price"] * owner.multiplier(node, "fuel_price")
        for ship, age, count in sailing:
            voyages, leg = self.amount(), trade["distance"] / (24 * ship["speed"])
            self.at_least_zero(ship["available_days"] * count - (2 * leg + trade["port_days"]) * voyages)
            burn = ship["fuel_per_day"] * (1 + ship["fuel_ageing"] * age)
            tonnes = burn * leg * (1 + owner.settings.get("ballast_fuel_ratio", 1))
            cash = cash - (trade["port_cost"] + fuel_price * tonnes) * voyages
            room, calls = room + ship["capacity"] * voyages, calls + voyages
        self.at_least_zero(room / 10_000)
        self.at_least_zero(calls)
        return cash

    def decide(self, node, book):
        owner, year = self.owner, self.owner.start + node.t
        cash = spent = 0
        for name, ship in owner.classes.items():
            deals = defaultdict(int)
            for cohort in [each for each in book.ships if each[0] == name and each[1] <= year]:
                last_year = year - cohort[1] == ship["lifetime"]
                sold, scrapped = self.whole(0 if last_year else math.inf), self.whole()
                stay = book.ships[cohort] = book.ships[cohort] - sold - scrapped
                self.at_least_zero(stay)
                income = owner.price(node, "sell", *cohort) * sold + owner.scrap(node, name) * scrapped
                cash = cash + income - self.repay(node, book, cohort, sold + scrapped, stay)
                spent, deals["max_sales"] = spent - income, deals["max_sales"] + sold
                if last_year:
                    self.at_least_zero(-1 * stay)
                    del book.ships[cohort]
            offers = [("buy", built, "max_purchases") for built in owner.on_the_market(node, name)]
            if node.t + ship["lead_time"] <= self.reach:
                offers.append(("order", year + ship["lead_time"], "max_newbuilds"))
            for action, built, limit in offers:
                count, price = self.whole(), owner.price(node, action, name, built)
                book.ships[name, built] = book.ships[name, built] + count
                spent, deals[limit] = spent + price * count, deals[limit] + count
                parts = owner.settings.get("instalments" if action == "order" else "purchase_instalments", 1)
                part = price / sum((1 + owner.settings["interest_rate"]) ** -k for k in range(parts))
                cash = cash - part * count
                for t in range(node.t + 1, node.t + parts):
                    book.owed[t] = book.owed[t] + part * count
            for limit, count in deals.items():
                self.at_least_zero(ship[limit] - count)
        if "budget" in owner.settings:
            self.at_least_zero((owner.settings["budget"] - spent) / MILLION)
        for row in owner.charters:
            if node.t + row["years"] <= self.reach:
                rate = owner.locked_rate(node, row)
                book.contracts.append((row, node.t + row["years"], rate, self.whole(row["max_ships"])))
        return cash

    def repay(self, node, book, cohort, gone, stay):
        if not self.owner.settings["repay_on_sale"]:
            return 0
        cost = repaid = left = 0
        for place, loan in enumerate(self.owner.loans.get(cohort, [])):
            if loan["instalments_left"] > node.t:
                count = self.whole()
                remaining = book.loans[cohort, place] = book.loans[cohort, place] - count
                self.at_least_zero(remaining)
                cost = cost + self.owner.payoff(loan, node.t) * count
                repaid, left = repaid + count, left + remaining
        self.at_least_zero(gone - repaid)
        self.at_least_zero(stay - left)
        return cost
