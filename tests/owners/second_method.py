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
    program = Program(owner, nodes, cash_floor, reserve_floor, open_end)
    return program.maximum(program.npv)


class _Book:
    """What a node hands on to its children. Entries are numbers or linear expressions."""

    def __init__(self, ships, loans, owed, contracts, balance, capital):
        self.ships = defaultdict(int, ships)  # By cohort, those on order too.
        self.loans = dict(loans)  # By cohort and place among its loans.
        self.owed = defaultdict(int, owed)  # By year: payments, and instalments on deals of the plan.
        self.contracts = list(contracts)  # Each is its row, last year, rate and ships.
        self.balance, self.capital, self.cash = balance, capital, 0


class Program:
    def __init__(self, owner, nodes, cash_floor=None, reserve_floor=None, open_end=False):
        self.owner, self.horizon = owner, nodes[-1].t
        self.reach = math.inf if open_end else self.horizon
        self.solver = highspy.Highs()
        self.solver.silent()
        self.solver.setOptionValue("mip_rel_gap", 0)
        # Rows that happen to hold no decision still need a column.
        self.nothing = self.solver.addVariable(0, 0)
        self.npv, self.books = 0, {}
        for node in nodes:
            book = self.books[id(node)] = self.year(node, self.books.get(id(node.parent)))
            if cash_floor is not None:
                opening_cash = owner.settings["opening_cash"] * (node.t == 0)
                self.at_least_zero((book.cash + opening_cash - cash_floor) / MILLION)
            if reserve_floor is not None:
                self.at_least_zero((book.balance - reserve_floor) / MILLION)

    def maximum(self, dollars):
        self.solver.maximize(dollars / MILLION)
        status = self.solver.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return None
        assert status == highspy.HighsModelStatus.kOptimal
        return self.solver.getObjectiveValue() * MILLION

    def amount(self, most=math.inf):
        return self.solver.addVariable(0, most)

    def whole(self, most=math.inf):
        return self.solver.addIntegral(0, most)

    def at_least_zero(self, expression):
        # addConstr would refuse the rounding dust that terms which cancel leave behind.
        row = self.nothing + expression
        columns, weights = row.unique_elements()
        self.solver.addRow(-(row.constant or 0), math.inf, len(columns), columns, weights)

    def opening(self, root):
        owner, owed = self.owner, defaultdict(int)
        for row in owner.payments:
            owed[row["year"] - owner.start] += row["amount"]
        loans = {(c, i): row["count"] for c, rows in owner.loans.items() for i, row in enumerate(rows)}
        signed = [(row, row["years"], row["rate"], row["signed"]) for row in owner.charters]
        worth = sum(owner.value(root, *cohort) * count for cohort, count in owner.ships.items())
        return _Book(owner.ships, loans, owed, signed, owner.settings["opening_cash"], worth)

    def due(self, book, t):
        loans = self.owner.loans
        return book.owed[t] + sum(schedule(loans[c][i]).get(t, 0) * n for (c, i), n in book.loans.items())

    def year(self, node, before):
        owner, before = self.owner, before or self.opening(node)
        capital = before.capital * (1 - owner.settings.get("depreciation", 0.05) * (node.t > 0))
        book = _Book(before.ships, before.loans, before.owed, before.contracts, before.balance, capital)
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
        owner = self.owner
        # The order matters: a ship that is retrofitted or bought this year is not there to be sold.
        income, repayments = self.dispose(node, book)
        yard_bills = self.retrofit(node, book)
        prices, down_payments = self.acquire(node, book)
        spent = prices + yard_bills - income
        book.capital = book.capital + spent
        if "budget" in owner.settings:
            self.at_least_zero((owner.settings["budget"] - spent) / MILLION)
        for row in owner.charters:
            if node.t + row["years"] <= self.reach:
                rate = owner.locked_rate(node, row)
                book.contracts.append((row, node.t + row["years"], rate, self.whole(row["max_ships"])))
        return income - repayments - yard_bills - down_payments

    def dispose(self, node, book):
        """The income from sales and scrappings, and the cost of the loans that go with those ships."""
        owner, year = self.owner, self.owner.start + node.t
        income, sales, gone, staying = 0, defaultdict(int), defaultdict(int), defaultdict(int)
        for name, built in [cohort for cohort in book.ships if cohort[1] <= year]:
            last_year = year - built == owner.classes[name]["lifetime"]
            sold, scrapped = self.whole(0 if last_year else math.inf), self.whole()
            stay = book.ships[name, built] = book.ships[name, built] - sold - scrapped
            self.at_least_zero(stay)
            income = income + owner.price(node, "sell", name, built) * sold
            income = income + owner.scrap(node, name) * scrapped
            sales[name] = sales[name] + sold
            pool = owner.linked_classes(name), built
            gone[pool], staying[pool] = gone[pool] + sold + scrapped, staying[pool] + stay
            if last_year:
                self.at_least_zero(-1 * stay)
                del book.ships[name, built]
        for name, count in sales.items():
            self.at_least_zero(owner.classes[name]["max_sales"] - count)
        return income, sum(self.repay(node, book, *pool, gone[pool], staying[pool]) for pool in gone)

    def retrofit(self, node, book):
        return 0

    def acquire(self, node, book):
        """The full prices of orders and purchases, and the part of them that is paid at once."""
        owner, year = self.owner, self.owner.start + node.t
        prices = down_payments = 0
        for name, ship in owner.classes.items():
            deals = defaultdict(int)
            offers = [("buy", built, "max_purchases") for built in owner.on_the_market(node, name)]
            if node.t + ship["lead_time"] <= self.reach:
                offers.append(("order", year + ship["lead_time"], "max_newbuilds"))
            for action, built, limit in offers:
                count, price = self.whole(), owner.price(node, action, name, built)
                book.ships[name, built] = book.ships[name, built] + count
                prices, deals[limit] = prices + price * count, deals[limit] + count
                parts = owner.settings.get("instalments" if action == "order" else "purchase_instalments", 1)
                part = price / sum((1 + owner.settings["interest_rate"]) ** -k for k in range(parts))
                down_payments = down_payments + part * count
                for t in range(node.t + 1, node.t + parts):
                    book.owed[t] = book.owed[t] + part * count
            for limit, count in deals.items():
                self.at_least_zero(ship[limit] - count)
        return prices, down_payments

    def repay(self, node, book, names, built, gone, stay):
        if not self.owner.settings["repay_on_sale"]:
            return 0
        cost = repaid = left = 0
        for cohort in [(name, built) for name in names]:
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
