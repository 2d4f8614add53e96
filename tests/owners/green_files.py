"""What an owner's fuels, loops and emission rules mean, worked out without any of the product's code."""

import itertools
import math
from collections import Counter

import numpy as np

from tests.owners.owner_files import Owner, read_rows

SCOPES = ("outside", "half", "full")  # By how many ends of a leg are in the EU.
HEAVY_FUEL_OIL = {"energy": 40.5, "co2": 3.114, "ets": 3.1631, "intensity": 91.7442}
BUILT_IN_FUELS = {"HFO": HEAVY_FUEL_OIL, "VLSFO": HEAVY_FUEL_OIL}
ETS_PHASE_IN = {2024: 0.4, 2025: 0.7, 2026: 1}
IMO_BASE_CUTS = dict(zip(range(2028, 2036), (4, 6, 8, 12.4, 16.8, 21.2, 25.6, 30), strict=True))
IMO_DIRECT_CUTS = dict(zip(range(2028, 2036), (17, 19, 21, 25.4, 29.8, 34.2, 38.6, 43), strict=True))
# Each is the reference intensity and the cuts from it, in per cent.
BUILT_IN_TARGETS = {
    "fueleu": (91.16, {2025: 2, 2030: 6, 2035: 14.5, 2040: 31, 2045: 62, 2050: 80}),
    "imo-base": (93.3, IMO_BASE_CUTS | {2040: 65}),
    "imo-direct": (93.3, IMO_DIRECT_CUTS),
}
CII_CUTS = dict(zip(range(2023, 2031), (5, 7, 9, 11, 13.625, 16.25, 18.875, 21.5), strict=True))
# Each type's size column, then its bands from the largest down: least size, cap, a, c and the four limits.
CII_LINES = {
    "bulk carrier": ("dwt", [(0, 279_000, 4745, 0.622, (0.86, 0.94, 1.06, 1.18))]),
    "tanker": ("dwt", [(0, math.inf, 5247, 0.610, (0.82, 0.93, 1.08, 1.28))]),
    "container ship": ("dwt", [(0, math.inf, 1984, 0.489, (0.83, 0.94, 1.07, 1.19))]),
    "gas carrier": (
        "dwt",
        [
            (65_000, math.inf, 14405e7, 2.071, (0.81, 0.91, 1.12, 1.44)),
            (0, math.inf, 8104, 0.639, (0.85, 0.95, 1.06, 1.25)),
        ],
    ),
    "general cargo": (
        "dwt",
        [
            (20_000, math.inf, 31948, 0.792, (0.83, 0.94, 1.06, 1.19)),
            (0, math.inf, 588, 0.3885, (0.83, 0.94, 1.06, 1.19)),
        ],
    ),
    "vehicle carrier": (
        "gt",
        [
            (30_000, 57_700, 3627, 0.590, (0.86, 0.94, 1.06, 1.16)),
            (0, math.inf, 330, 0.329, (0.86, 0.94, 1.06, 1.16)),
        ],
    ),
}


def in_force(steps, year):
    """The value that holds in the year, or None before the first."""
    begun = [first for first in steps if first <= year]
    return steps[max(begun)] if begun else None


def allowed_grams_a_mile(ship, year, rating, reductions):
    """The most CO2 that a ship may emit for each mile and keep the rating."""
    column, bands = CII_LINES[ship["ship_type"]]
    size = ship[column]
    _, cap, a, c, limits = next(band for band in bands if size >= band[0])
    cuts = {when: cut / 100 for when, cut in CII_CUTS.items()}
    cuts |= {int(when): cut for when, cut in reductions.items()}
    cut = float(np.interp(year, *zip(*sorted(cuts.items()), strict=True)))
    return a * min(size, cap) ** -c * (1 - cut) * limits["ABCD".index(rating)] * size


class GreenOwner(Owner):
    def __init__(self, folder):
        super().__init__(folder)
        self.emissions = self.settings.get("emissions", {})
        self.standards = self.emissions.get("standards", [])
        self.distances = read_rows(folder / "distances.csv")
        self.fuels = {}
        for row in read_rows(folder / "fuels.csv") or self._plain_fuels():
            fuel = BUILT_IN_FUELS.get(row["fuel"], {}) | dict(row)
            self.fuels[row["fuel"]] = {"ets": fuel["co2"], "max_share": 1} | fuel
        self.loops = self._loops()

    def _plain_fuels(self):
        """Without a table, each class has a fuel of its own `co2_factor`, whose energy cancels out."""
        for name, ship in self.classes.items():
            ship["fuels"] = f"fuel of {name}"
            co2 = ship.get("co2_factor", HEAVY_FUEL_OIL["co2"])
            yield {"fuel": ship["fuels"], "price": self.settings["fuel_price"], "energy": 40, "co2": co2}

    def fuels_of(self, ship):
        return [self.fuels[name] for name in ship.get("fuels", next(iter(self.fuels))).split("|")]

    def speeds(self, ship):
        design = ship["speed"]
        ends = ship.get("min_speed", design), ship.get("max_speed", design)
        speeds = np.linspace(*ends, self.settings.get("speed_points", 1))
        speeds[np.argmin(abs(speeds - design))] = design
        return sorted(set(speeds.tolist()))

    def ballast(self, here, there):
        if here == there:
            return 0
        for table in (self.distances, self.trades):
            miles = [row["distance"] for row in table if {row["origin"], row["destination"]} == {here, there}]
            if miles:
                return min(miles)
        return math.inf

    def ballast_legs(self, loop):
        following = loop[1:] + loop[:1]
        ends = [(one["destination"], other["origin"]) for one, other in zip(loop, following, strict=True)]
        return [(here, there, self.ballast(here, there)) for here, there in ends]

    def _loops(self):
        loops, least_ballast = [], {}
        for size in range(1, self.settings.get("max_loop", 1) + 1):
            for places in itertools.combinations(range(len(self.trades)), size):
                group = frozenset(places)
                parts = [part for part in least_ballast if part < group]
                apart = min((least_ballast[p] + least_ballast[group - p] for p in parts), default=math.inf)
                least_ballast[group] = apart
                for order in itertools.permutations(places[1:]):
                    loop = [self.trades[place] for place in (places[0], *order)]
                    miles = sum(leg[2] for leg in self.ballast_legs(loop))
                    least_ballast[group] = min(least_ballast[group], miles)
                    if miles < apart:
                        loops.append(loop)
        return loops

    def scope(self, here, there):
        return SCOPES[sum(place in self.emissions.get("eu_places", []) for place in (here, there))]

    def round_trip(self, ship, age, loop, speed):
        """A loop's days, its miles and its tonnes of the class's first fuel by scope."""
        legs = [(trade["origin"], trade["destination"], trade["distance"], 1) for trade in loop]
        legs += [(*leg, self.settings.get("ballast_fuel_ratio", 1)) for leg in self.ballast_legs(loop)]
        daily = ship["fuel_per_day"] * (1 + ship["fuel_ageing"] * age) * (speed / ship["speed"]) ** 3
        tonnes = Counter()
        for here, there, miles, ratio in legs:
            tonnes[self.scope(here, there)] += daily * ratio * miles / (24 * speed)
        for trade in loop:
            for port in (trade["origin"], trade["destination"]):
                tonnes[self.scope(port, port)] += ship["port_fuel"] * trade["port_days"] / 2
        miles = sum(leg[2] for leg in legs)
        return miles / (24 * speed) + sum(trade["port_days"] for trade in loop), miles, tonnes

    def ets_price(self, node):
        share = in_force(ETS_PHASE_IN, self.start + node.t) or 0
        return share * self.emissions.get("ets_price", 0) * self.multiplier(node, "ets_price")

    def target(self, node, standard):
        if isinstance(standard["targets"], str):
            reference, cuts = BUILT_IN_TARGETS[standard["targets"]]
            steps = {year: reference * (1 - cut / 100) for year, cut in cuts.items()}
        else:
            steps = {int(year): target for year, target in standard["targets"].items()}
        return in_force(steps, self.start + node.t)

    def co2_limit(self, node, ship):
        """Tonnes a mile, or None where no CII limit applies."""
        if "cii_rating" not in self.emissions or "ship_type" not in ship:
            return None
        rating, reductions = self.emissions["cii_rating"], self.emissions.get("cii_reductions", {})
        return allowed_grams_a_mile(ship, self.start + node.t, rating, reductions) / 1e6
