"""The renewal model by enumeration, from its description alone. It shares no code with the product."""

import itertools
import math
from collections import Counter
from functools import cache

from scipy.optimize import linprog


def every_plan(case, tree):
    """(NPV, capital, lowest cash flow, lowest capital) for each way of deciding at every node of the tree."""
    settings = case.settings
    classes = {ship_class.name: ship_class for ship_class in case.classes}
    listed = {(row.ship_class, row.built) for row in case.fleet}
    horizon = tree.nodes[-1].year
    rate = 1 + settings.discount_rate

    def factor(node, name):
        return tree.nodes[node].multipliers.get(name, 1.0)

    def value(node, cohort):
        kind, age = classes[cohort[0]], settings.start_year + tree.nodes[node].year - cohort[1]
        afloat = kind.newbuild_price * (1 - max(age, 0) / kind.lifetime) * factor(node, "secondhand_price")
        return max(afloat, kind.scrap_value * factor(node, "scrap_price"))

    def spread(price, count):
        return [price / sum((1 + settings.interest_rate) ** -k for k in range(count))] * count

    def choices(node, fleet):
        year = settings.start_year + tree.nodes[node].year
        options = []
        for name, kind in classes.items():
            is_built = (kind.first_year or 0) <= year + kind.lead_time <= (kind.last_year or 9999)
            if tree.nodes[node].year + kind.lead_time <= horizon and is_built:
                options.append(("order", (name, year + kind.lead_time), range(int(kind.max_newbuilds) + 1)))
        for cohort in sorted(listed | set(fleet)):
            age, kind, owned = year - cohort[1], classes[cohort[0]], fleet.get(cohort, 0)
            if age == kind.lifetime:
                options.append(("scrap", cohort, [owned]))
            elif 0 <= age < kind.lifetime:
                options += [("scrap", cohort, range(owned + 1)), ("sell", cohort, range(owned + 1))]
                if cohort in listed:
                    options.append(("buy", cohort, range(int(2 * kind.max_purchases) + 1)))
        for counts in itertools.product(*(counts for _, _, counts in options)):
            taken = [(action, cohort, n) for (action, cohort, _), n in zip(options, counts, strict=True) if n]
            if is_allowed(node, fleet, taken):
                yield taken

    def is_allowed(node, fleet, taken):
        totals, leaving = Counter(), Counter()
        for action, cohort, count in taken:
            totals[action, cohort[0]] += count
            leaving[cohort] += count * (action in ("sell", "scrap"))
        limits = {"order": "max_newbuilds", "buy": "max_purchases", "sell": "max_sales"}
        return all(count <= fleet.get(cohort, 0) for cohort, count in leaving.items()) and all(
            count <= getattr(classes[name], limits[action]) * factor(node, limits[action]) + 1e-9
            for (action, name), count in totals.items()
            if action in limits
        )

    def payments(node, action, cohort):
        """The full price, and what is paid in each year."""
        kind = classes[cohort[0]]
        if action == "order":
            price = kind.newbuild_price * factor(node, "newbuild_price")
            return price, spread(price, settings.instalments)
        if action == "buy":
            price = value(node, cohort) * (1 + settings.brokerage)
            return price, spread(price, settings.purchase_instalments)
        sale = value(node, cohort) * (1 - settings.brokerage)
        price = -sale if action == "sell" else -kind.scrap_value * factor(node, "scrap_price")
        return price, [price]

    @cache
    def operations(node, fleet, entered):
        market = tree.nodes[node]
        return best_year(case, settings.start_year + market.year, market.multipliers, dict(fleet), entered)

    def outcomes(node, fleet, entered, dues, capital, saved=0.0):
        year = tree.nodes[node].year
        for name, kind in classes.items():
            afloat = sum(n for c, n in fleet.items() if c[0] == name and c[1] <= settings.start_year + year)
            if year and kind.max_fleet is not None and afloat > kind.max_fleet:
                return
        optional = [trade.name for trade in case.trades if trade.optional and trade.name not in entered]
        entries = [e for n in range(len(optional) + 1) for e in itertools.combinations(optional, n)]
        for entry in entries if year else [()]:
            served = entered | frozenset(entry)
            earned = operations(node, frozenset(fleet.items()), served) if year else 0.0
            if earned is None:
                continue
            for taken in choices(node, fleet) if year < horizon else [[]]:
                after, owed, invested, npv = Counter(fleet), Counter(dues), 0.0, earned / rate**year
                for action, cohort, count in taken:
                    after[cohort] += count if action in ("order", "buy") else -count
                    price, paid = payments(node, action, cohort)
                    invested += count * price
                    for when, amount in enumerate(paid, year):
                        owed[when] += count * amount
                        npv -= count * amount / rate**when
                if settings.budget is not None and invested > settings.budget + saved:
                    continue
                left = settings.budget + saved - invested if settings.carry_budget else 0.0
                if year == horizon:
                    npv += (
                        settings.sunset_factor
                        * sum(n * value(node, c) for c, n in fleet.items())
                        / rate**year
                    )
                employed, cash = capital + invested, earned - owed[year]
                carried = employed * (1 - settings.depreciation)
                later = [
                    list(outcomes(c, +after, served, owed, carried, left)) for c in tree.nodes[node].children
                ]
                for branches in itertools.product(*later):
                    weighted = list(zip(tree.nodes[node].probabilities, branches, strict=True))
                    yield (
                        npv + sum(p * branch[0] for p, branch in weighted),
                        employed / rate**year / (horizon + 1) + sum(p * branch[1] for p, branch in weighted),
                        min([cash, *(branch[2] for branch in branches)]),
                        min([employed, *(branch[3] for branch in branches)]),
                    )

    fleet, dues = Counter(), Counter({0: -settings.opening_cash})
    for row in case.fleet:
        fleet[row.ship_class, row.built] += row.count
        for when in range(1, row.instalments_left + 1):
            dues[when] += row.count * row.instalment
    debts = sum(amount / rate**when for when, amount in dues.items() if when)
    capital = sum(count * value(0, cohort) for cohort, count in fleet.items())
    return [(npv - debts, *rest) for npv, *rest in outcomes(0, +fleet, frozenset(), dues, capital)]


def best_year(case, year, multipliers, fleet, entered):
    """A year's operating cash with every loop unpruned, or None if the trades cannot be served."""
    settings = case.settings
    classes = {ship_class.name: ship_class for ship_class in case.classes}
    miles = {
        frozenset((t.origin, t.destination)): t.distance
        for t in sorted(case.trades, key=lambda t: -t.distance)
    }
    columns, limits, cash = [], {}, 0.0

    def factor(name):
        return multipliers.get(name, 1.0)

    def column(gain, uses, most=None):
        columns.append((gain, uses, most))

    def add_loops(kind, age, pool):
        for size in range(1, settings.max_loop + 1):
            for loop in itertools.permutations(case.trades, size):
                legs = [
                    frozenset((a.destination, b.origin))
                    for a, b in zip(loop, loop[1:] + loop[:1], strict=True)
                ]
                ballast = sum(0 if len(leg) == 1 else miles.get(leg, math.inf) for leg in legs)
                if ballast == math.inf:
                    continue
                laden, speed = sum(trade.distance for trade in loop), 24 * kind.speed
                days = (laden + ballast) / speed + sum(trade.port_days for trade in loop)
                fuel = (
                    kind.fuel_per_day
                    * (1 + kind.fuel_ageing * age)
                    * (laden + settings.ballast_fuel_ratio * ballast)
                    / speed
                )
                price = settings.fuel_price * factor("fuel_price") + settings.carbon_price * kind.co2_factor
                uses = {pool: days / (kind.available_days - kind.days_ageing * age)}
                for trade in loop:
                    uses |= {(trade.name, "voyages"): -1, (trade.name, "all"): -kind.capacity}
                    uses |= {
                        (trade.name, c): -kind.cargo_capacity.get(c, kind.capacity)
                        for c in trade.cargo_demand
                    }
                column(-fuel * price - sum(trade.port_cost for trade in loop), uses)

    for (name, built), count in fleet.items():
        kind = classes[name]
        if built <= year:
            cash -= count * kind.opex * (1 + kind.opex_ageing * (year - built))
            limits[name, built] = count
            add_loops(kind, year - built, (name, built))
            column(kind.layup_saving, {(name, built): 1})
            column(kind.charter_out_rate * factor("charter_rate"), {(name, built): 1, (name, "out"): 1})
    for name, kind in classes.items():
        limits |= {(name, "out"): kind.max_charter_out, (name, "hired"): 0}
        add_loops(kind, 0, (name, "hired"))
        for price, ships in [
            (1, kind.max_charter_in),
            *((level.price, level.ships) for level in settings.charter_levels),
        ]:
            column(-price * kind.charter_in_rate * factor("charter_rate"), {(name, "hired"): -1}, ships)
    for trade in case.trades:
        is_served = not trade.optional or trade.name in entered
        growth = is_served * (1 + trade.growth) ** (year - settings.start_year)
        demand = {cargo: amount * growth * factor("demand") for cargo, amount in trade.cargo_demand.items()}
        cash += trade.freight_rate * sum(demand.values())
        limits |= {(trade.name, cargo): -amount for cargo, amount in demand.items()}
        limits |= {
            (trade.name, "all"): -sum(demand.values()),
            (trade.name, "voyages"): -trade.frequency * is_served,
        }
        column(trade.spot_rate * factor("spot_rate"), {(trade.name, "all"): 1}, trade.spot_demand * growth)
        if trade.missed_voyage_cost is not None:
            column(-trade.missed_voyage_cost, {(trade.name, "voyages"): -1})
        for cargo, amount in demand.items() if trade.space_charter_cost and not trade.optional else ():
            uses = {(trade.name, cargo): -1, (trade.name, "all"): -1}
            column(
                -trade.space_charter_cost, uses | {(trade.name, "space"): 1, (trade.name, "share"): 1}, amount
            )
        if trade.max_space_charter is not None:
            limits[trade.name, "space"] = trade.max_space_charter
        if trade.max_space_charter_share is not None:
            limits[trade.name, "share"] = trade.max_space_charter_share * sum(demand.values())
    result = linprog(
        [-gain / 1e6 for gain, _, _ in columns],
        A_ub=[[uses.get(row, 0) for _, uses, _ in columns] for row in limits],
        b_ub=list(limits.values()),
        bounds=[(0, most) for _, _, most in columns],
    )
    return cash - result.fun * 1e6 if result.success else None
