"""An owner's files and what they mean, worked out without any of the product's code."""

import csv
import tomllib
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import NormalDist, fmean

import numpy as np


def _cell(text):
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def read_rows(file):
    """A table's rows, in which an empty cell reads as 0 and `get` tells it from a written 0."""
    if not file.exists():
        return []
    rows = csv.DictReader(file.read_text().splitlines())
    return [_Row({key: _cell(text) for key, text in row.items() if text}) for row in rows]


class _Row(dict):
    def __missing__(self, key):
        return 0


@dataclass
class Node:
    """A year of one future. A node of a tree file has no status, and its own multipliers in `listed`."""

    t: int
    status: float | None
    regime: str | None
    parent: "Node | None" = None
    probability: float = 1
    listed: dict = field(default_factory=dict)


class Owner:
    def __init__(self, folder):
        self.folder = folder
        self.settings = _Row(tomllib.loads((folder / "case.toml").read_text()))
        self.start = self.settings["start_year"]
        self.market = self.settings.get("market", {})
        self.status = self.market.get("status", 0.5)
        self.regimes = {each["name"]: each for each in self.settings.get("regimes", [])}
        self.regime = next(iter(self.regimes), None)
        self.classes = {row["class"]: row for row in read_rows(folder / "classes.csv")}
        self.fleet, self.values, self.charters, self.payments, self.trends, self.trades = (
            read_rows(folder / f"{name}.csv")
            for name in ("fleet", "values", "charters", "payments", "trends", "trades")
        )
        self.retrofits = read_rows(folder / "retrofits.csv")
        for row in self.classes.values():
            days = row.setdefault("available_days", 365)
            row.setdefault("opex", 365 * row["opex_per_day"])
            row.setdefault("charter_out_rate", days * row["charter_out_per_day"])
            row.setdefault("charter_in_rate", days * row["charter_in_per_day"])
            row.setdefault("survey_interval", 5)
            row.setdefault("lead_time", 2)
        for row in self.charters:
            row.setdefault("rate", row["rate_per_day"] * self.classes[row["class"]]["available_days"])
        self.ships, self.loans = Counter(), defaultdict(list)
        for row in self.fleet:
            self.ships[row["class"], row["built"]] += row.setdefault("count", 1)
            if row["instalments_left"]:
                self.loans[row["class"], row["built"]].append(row)

    def discount(self, t):
        return (1 + self.settings["discount_rate"]) ** -t

    def effect(self, name, status):
        low, high = self.market.get("effects", {}).get(name, (1, 1))
        today = low + self.status * (high - low) if self.market.get("relative_to_today") else 1
        return (low + status * (high - low)) / today

    def multiplier(self, node, name, of=None):
        if of:
            return self.multiplier(node, name) * self.multiplier(node, f"{name}:{of}")
        market = node.listed.get(name, 1) if node.status is None else self.effect(name, node.status)
        points = sorted((row["year"], row[name]) for row in self.trends if name in row)
        trend = np.interp(self.start + node.t, *zip(*points, strict=True)) if points else 1
        return float(market * trend * self.regimes.get(node.regime, {}).get("multipliers", {}).get(name, 1))

    def survey(self, name, age):
        ship = self.classes[name]
        due = 0 < age < ship["lifetime"] and age % ship["survey_interval"] == 0
        return ship["survey_cost"] * (1 + ship["survey_ageing"] * age) * due

    def opex(self, node, name, age):
        ship = self.classes[name]
        return ship["opex"] * (1 + ship["opex_ageing"] * age) * self.multiplier(node, "opex")

    def scrap(self, node, name):
        return self.classes[name]["scrap_value"] * self.multiplier(node, "scrap_price")

    def value(self, node, name, built):
        ship, age = self.classes[name], max(0, self.start + node.t - built)
        if age >= ship["lifetime"]:
            return self.scrap(node, name)
        quotes = {row["age"]: row["value"] for row in self.values if row["class"] == name}
        points = {0: ship["newbuild_price"], ship["lifetime"]: ship["scrap_value"] if quotes else 0} | quotes
        curve = np.interp(age, *zip(*sorted(points.items()), strict=True))
        interval = ship["survey_interval"]
        accrued = self.survey(name, age - age % interval + interval) * (age % interval) / interval
        return max(curve * self.multiplier(node, "secondhand_price", name) - accrued, self.scrap(node, name))

    def price(self, node, action, name, built):
        if action == "order":
            return self.classes[name]["newbuild_price"] * self.multiplier(node, "newbuild_price", name)
        if action == "scrap":
            return self.scrap(node, name)
        return self.value(node, name, built) * (
            1 + self.settings["brokerage"] * (1 if action == "buy" else -1)
        )

    def on_the_market(self, node, name):
        ship, year = self.classes[name], self.start + node.t
        if "max_purchase_age" in ship:
            years = range(year - ship["max_purchase_age"], year + 1)
        else:
            years = [built for other, built in self.ships if other == name]
        return [built for built in years if ship["min_purchase_age"] <= year - built < ship["lifetime"]]

    def linked_classes(self, name):
        """The class and all that retrofits join to it, in either direction and through any others."""
        links, found = [{row["from_class"], row["to_class"]} for row in self.retrofits], {name}
        for _ in links:
            found = found.union(*(link for link in links if link & found))
        return tuple(sorted(found))

    def locked_rate(self, node, charter):
        def expected_market(status):
            statuses = mean_statuses(status, charter["years"])
            own = f"charter_rate:{charter['class']}"
            return fmean(self.effect("charter_rate", each) * self.effect(own, each) for each in statuses)

        outlook = 1 if node.status is None else expected_market(node.status) / expected_market(self.status)
        return charter["rate"] * self.multiplier(node, "period_rate") * outlook

    def payoff(self, loan, t):
        """What it costs to repay one loan in year t."""
        growth = 1 + self.settings["interest_rate"]
        return sum(amount / growth ** (due - t) for due, amount in schedule(loan).items() if due > t)

    def net_assets(self, root):
        fleet = sum(count * self.value(root, *cohort) for cohort, count in self.ships.items())
        debts = [(row["year"] - self.start, row["amount"]) for row in self.payments]
        debts += [(t, row["count"] * amount) for row in self.fleet for t, amount in schedule(row).items()]
        return fleet - sum(amount * self.discount(t) for t, amount in debts)

    def tree(self, spec):
        """The nodes of a tree, parents first."""
        if spec.endswith(".csv"):
            nodes = {}
            for row in read_rows(self.folder / spec):
                up = nodes.get(row["parent"])
                t, chance = (up.t + 1, up.probability * row["probability"]) if up else (0, 1)
                nodes[row["node"]] = Node(t, None, self.regime, up, chance, row)
            return list(nodes.values())
        kind, _, years = spec.partition(":")
        if years:
            means = mean_statuses(self.status, int(years))
            return self.path([(each if kind == "mean" else self.status, self.regime) for each in means])
        nodes = layer = self.path([])
        for bins in map(int, spec.split(",")):
            layer = [
                Node(up.t + 1, status, regime, up, up.probability * chance * move)
                for up in layer
                for status, chance in _bins(up.status, bins)
                for regime, move in self.regimes.get(up.regime, {}).get("next", {up.regime: 1}).items()
                if chance * move > 0
            ]
            nodes = nodes + layer
        return nodes

    def path(self, markets):
        """Today, and then a node for each (status, regime)."""
        nodes = [Node(0, self.status, self.regime)]
        for status, regime in markets:
            nodes.append(Node(len(nodes), status, regime, nodes[-1]))
        return nodes


def schedule(loan):
    """One ship's payments by year, counted from the start."""
    last = loan["instalments_left"]
    return {t: loan["instalment"] + loan["balloon"] * (t == last) for t in range(1, last + 1)}


def mean_statuses(status, years):
    return [0.5 + (status - 0.5) * 0.8**t for t in range(1, years + 1)]


def _bins(status, count):
    normal = NormalDist(mean_statuses(status, 1)[0], 0.1 + 0.3 * (status - 0.5) ** 2)
    edges = np.clip(np.linspace(0, 1, count + 1), status - 0.82, status + 0.82)
    masses = np.diff([normal.cdf(edge) for edge in edges])
    return [((place + 0.5) / count, mass / masses.sum()) for place, mass in enumerate(masses)]
