"""Small synthetic owners with fuels, emission rules and retrofits. No figure describes a real company."""

import itertools
import math
import random

from tests.owners.green_files import BUILT_IN_TARGETS, HEAVY_FUEL_OIL, allowed_grams_a_mile
from tests.owners.random_owners import between, toml_lines, write_rows

PLACES = ("North", "East", "South", "West")
# By `ets` the ammonia is the cleanest, and by `intensity` the dirtiest. The gas goes the other way.
FUELS = {
    "VLSFO": {"price": 550} | HEAVY_FUEL_OIL,
    "Waste oil": {"price": 1100, "energy": 37, "co2": 0.55, "ets": 0.05, "intensity": 17},
    "Cold gas": {"price": 720, "energy": 49, "co2": 2.75, "ets": 4.1, "intensity": 77},
    "Grey ammonia": {"price": 330, "energy": 18.6, "co2": 0, "ets": 0.04, "intensity": 118},
}
HULLS = [
    {"ship_type": "bulk carrier", "dwt": 58_000},
    {"ship_type": "tanker", "dwt": 46_000},
    {"ship_type": "container ship", "dwt": 24_000},
    {"ship_type": "gas carrier", "dwt": 18_000},
    {"ship_type": "general cargo", "dwt": 17_000},
    {"ship_type": "general cargo", "dwt": 28_000},
    {"ship_type": "vehicle carrier", "gt": 26_000},
    {"ship_type": "vehicle carrier", "gt": 44_000},
]
RETROFIT_LAYOUTS = [[], ["AB"], ["AB", "BC"], ["AB", "BC"], ["AB", "AC"], ["AB", "BA"], ["AC", "BC"]]
TREE_SHAPES = [
    [("a", "now", 0.4), ("b", "now", 0.6), ("aa", "a", 1), ("ba", "b", 1)],
    [("a", "now", 1), ("aa", "a", 0.3), ("ab", "a", 0.7), ("aaa", "aa", 1), ("aba", "ab", 1)],
    [("a", "now", 1), ("aa", "a", 1), ("aaa", "aa", 1)],
]


def random_green_owner(seed, parent):
    """Write the seed's owner, with a `tree.csv` of two or three years, and return its folder."""
    draws = random.Random(seed)
    start = draws.randint(2022, 2033)
    trades, distances = _network(draws)
    fuels = _fuels(draws)
    emissions = _emissions(draws, start, trades)
    standards = _standards(draws, start, "eu_places" in emissions) if fuels else []
    links = draws.choice(RETROFIT_LAYOUTS)
    classes = _classes(draws, start, sorted({"A", "B", *"".join(links)}), fuels, emissions)
    carbon_price = draws.choice([None, between(draws, 10, 90)])
    names = ["demand", "fuel_price", "charter_rate", "secondhand_price"]
    names += [f"fuel_price:{row['fuel']}" for row in fuels] + [f"standard:{row['name']}" for row in standards]
    names += ["ets_price"] * ("ets_price" in emissions) + ["carbon_price"] * bool(carbon_price)
    names += ["secondhand_price:A", "charter_rate:A"] * ("BA" in links)  # A reason to turn back.
    tables = {
        "trades": trades,
        "distances": distances,
        "fuels": fuels,
        "classes": list(classes.values()),
        "fleet": [row for ship in classes.values() for row in _fleet(draws, start, ship)],
        "retrofits": [_retrofit(draws, classes[old], classes[new]) for old, new in links],
        "charters": _charters(draws, classes),
        "trends": _trends(draws, start, names),
        "tree": _tree(draws, names),
    }
    folder = parent / f"green-{seed}"
    folder.mkdir(parents=True)
    for name, rows in tables.items():
        write_rows(folder / f"{name}.csv", rows)
    settings = _settings(draws, start) | {"carbon_price": carbon_price, "fuel_price": None if fuels else 540}
    lines = ["# A synthetic case.", *toml_lines(settings), *_section("[emissions]", emissions)]
    lines += [line for standard in standards for line in _section("[[emissions.standards]]", standard)]
    (folder / "case.toml").write_text("\n".join(lines) + "\n")
    return folder


def _section(heading, values):
    tables = {key: value for key, value in values.items() if isinstance(value, dict)}
    lines = toml_lines({key: value for key, value in values.items() if key not in tables})
    lines += [f"{key} = {{{', '.join(toml_lines(table))}}}" for key, table in tables.items()]
    return [heading, *lines] if lines else []


def _settings(draws, start):
    return {
        "start_year": start,
        "discount_rate": 0.07,
        "interest_rate": draws.choice([0.03, 0.12]),
        "brokerage": 0.02,
        "budget": draws.choice([None, 1.5e6, 25e6]),
        "instalments": draws.choice([1, 3]),
        "opening_cash": between(draws, 2e6, 12e6),
        "repay_on_sale": draws.random() < 0.7,
        "ballast_fuel_ratio": draws.choice([None, 0.8]),
        "max_loop": draws.choice([1, 2, 3, 3]),
        "speed_points": draws.choice([None, 2, 3, 4]),
    }


def _network(draws):
    spots = {place: (draws.uniform(0, 4000), draws.uniform(0, 4000)) for place in PLACES}

    def leg(origin, destination):
        miles = 600 + round(math.dist(spots[origin], spots[destination]))
        return {"origin": origin, "destination": destination, "distance": miles}

    ends = draws.sample(list(itertools.permutations(PLACES, 2)), draws.choice([1, 2, 3, 3]))
    if len(ends) == 3 and draws.random() < 0.5:  # End to end, so that a loop of three pays.
        ends = list(itertools.pairwise(PLACES))
    trades = []
    for name, pair in zip(("Salt", "Sand", "Wood"), ends, strict=False):
        rate = round(6 + leg(*pair)["distance"] / 150, 1)
        trades.append(
            {"trade": name, **leg(*pair), "port_days": draws.randint(4, 12), "port_cost": 80_000}
            | {"demand": between(draws, 1.2e6 / len(ends), 2.4e6 / len(ends)), "freight_rate": rate}
            | {"spot_demand": draws.choice([0, 300_000]), "spot_rate": between(draws, 0.6 * rate, 1.1 * rate)}
            | {"frequency": draws.choice([0, 14]), "growth": draws.choice([0, 0.04])}
            | {"space_charter_cost": 2 * rate, "missed_voyage_cost": 500_000}
        )
    pairs = itertools.combinations(_ports(trades), 2)
    return trades, [leg(*pair) for pair in pairs if draws.random() < 0.75]


def _ports(trades):
    return sorted({trade[end] for trade in trades for end in ("origin", "destination")})


def _fuels(draws):
    count = draws.choice([0, 1, 2, 2, 3, 3, 3])
    names = ["VLSFO", *draws.sample(list(FUELS)[1:], 2)][:count]
    rows = []
    for name in names:
        price = between(draws, 0.85 * FUELS[name]["price"], 1.15 * FUELS[name]["price"])
        row = {"fuel": name} | FUELS[name] | {"price": price}
        if name == "VLSFO":
            own_factors = {"energy": 41, "co2": 3.151, "ets": 3.2, "intensity": 91.4}
            row |= draws.choice([own_factors, dict.fromkeys(own_factors)])
        else:
            row["max_share"] = draws.choice([None, 0.3, 0.85])
            row["ets"] = draws.choice([None, row["ets"], row["ets"]])
        rows.append(row)
    if count > 1 and rows[1]["max_share"] is None and draws.random() < 0.5:
        rows[0]["max_share"] = 0.8
    return rows


def _emissions(draws, start, trades):
    emissions, ports = {}, _ports(trades)
    if draws.random() < 0.85:
        emissions["eu_places"] = draws.sample(ports, draws.randint(1, max(1, len(ports) - 1)))
        if draws.random() < 0.85:
            emissions["ets_price"] = between(draws, 60, 200)
    if draws.random() < 0.55:
        emissions["cii_rating"] = draws.choice("ABCD")
        replaced = {2027: 0.2, 2036: 0.4}
        if reductions := draws.choice([None, {max(start + 3, 2032): 0.33}, replaced]):
            emissions["cii_reductions"] = reductions
    return emissions


def _standards(draws, start, has_eu):
    layouts = [[], ["eu"], ["eu", "eu"], ["eu", "world"], ["world", "world"]] if has_eu else [["world"]]
    standards = []
    for name, scope in zip(("first", "second"), draws.choice(layouts), strict=False):
        own = {start + draws.randint(0, 2): between(draws, 82, 96), start + 3: between(draws, 70, 88)}
        price = between(draws, 100, 650)
        standards.append(
            {"name": name, "scope": scope, "targets": draws.choice([own, own, *BUILT_IN_TARGETS])}
            | {"deficit_price": price, "surplus_price": draws.choice([None, 0, round(0.5 * price), price])}
        )
    return standards


def _tanks(draws, fuels):
    """Some of the fuels, in any order, whose shares can make up a whole."""
    while True:
        chosen = draws.sample(fuels, draws.randint(1, len(fuels)))
        if sum(row.get("max_share") or 1 for row in chosen) >= 1:
            return chosen


def _classes(draws, start, names, fuels, emissions):
    hull, lifetime, rating = draws.choice(HULLS), draws.choice([18, 22]), emissions.get("cii_rating")
    burn, price, classes = between(draws, 22, 30), between(draws, 24e6, 30e6), {}
    if rating:  # Near the limit, so that it decides speeds and fuels.
        grams = allowed_grams_a_mile(hull, start + 2, rating, emissions.get("cii_reductions", {}))
        burn = grams / 1e6 * 24 * 13 / HEAVY_FUEL_OIL["co2"] * draws.uniform(1, 1.35)
    for step, name in enumerate(names):
        ship = _ship_class(draws, name) | {"lifetime": lifetime}
        ship["newbuild_price"] = round(price + step * draws.uniform(0, 1.5e6), -4)
        energy = HEAVY_FUEL_OIL["energy"]
        if not fuels:
            ship["co2_factor"] = draws.choice([None, 2.8, 3.206])
        elif fuels[0].get("max_share") or draws.random() < 0.85:
            tanks = _tanks(draws, fuels)
            ship["fuels"], energy = "|".join(row["fuel"] for row in tanks), FUELS[tanks[0]["fuel"]]["energy"]
        tonnes = burn * draws.uniform(0.8, 0.95) ** step * HEAVY_FUEL_OIL["energy"] / energy
        ship |= {"fuel_per_day": round(tonnes, 1), "port_fuel": draws.choice([None, round(tonnes / 8, 1)])}
        classes[name] = ship | (hull if step == 0 else draws.choice([hull, hull, draws.choice(HULLS), {}]))
    return classes


def _ship_class(draws, name):
    hire = between(draws, 3e6, 5e6)
    # No range leaves two points equally near the design speed.
    slowest, fastest = draws.choice([(10, None), (10.5, 14), (9.5, 15), (None, None)])
    ship = {"class": name, "capacity": 45_000, "speed": 13, "min_speed": slowest, "max_speed": fastest}
    ship |= {"opex": between(draws, 1.8e6, 2.1e6), "scrap_value": 3e6, "lead_time": draws.choice([1, 2])}
    ship |= {"available_days": 350, "days_ageing": draws.choice([0, 0.5]), "layup_saving": 0.8e6}
    ship |= {"fuel_ageing": draws.choice([0, 0.012]), "survey_cost": draws.choice([0, 0.9e6])}
    ship |= {"charter_out_rate": hire, "max_charter_out": draws.choice([0, 1, 2])}
    ship |= {"max_newbuilds": draws.choice([0, 0, 1]), "max_purchases": draws.choice([0, 0, 1])}
    ship |= {"max_sales": draws.choice([0, 1, 2])}
    if draws.random() < 0.4:
        ship |= {"charter_in_rate": round(1.4 * hire), "max_charter_in": 1}
    if draws.random() < 0.25:
        ship |= {"min_purchase_age": 5, "max_purchase_age": 5}
    return ship


def _fleet(draws, start, ship):
    # The classes share build years, so that their loans meet in one pool.
    if ship["class"] == "A":
        ages = [5, draws.choice([-1, 0, 11, ship["lifetime"] - 1, ship["lifetime"]])]
    else:
        ages = draws.choice([[], [], [5], [11]])
    rows = []
    for age in ages:
        count = draws.choice([2, 3] if (ship["class"], age) == ("A", 5) else [0, 1, 1])
        rows.append({"class": ship["class"], "built": start - age, "count": count})
        if draws.random() < 0.7:
            rows[-1] |= {"instalment": between(draws, 0.5e6, 2e6), "instalments_left": draws.choice([2, 6])}
            rows[-1] |= {"balloon": draws.choice([None, 4e6])}
    return rows


def _retrofit(draws, old, new):
    dearer = max(0, new["newbuild_price"] - old["newbuild_price"])
    return {
        "from_class": old["class"],
        "to_class": new["class"],
        "cost": round(0.8 * dearer + draws.uniform(0.1e6, 0.9e6), -4),
        "max_age": draws.choice([None, None, 5, 6, 11]),
        "max_ships": draws.choice([1, 1, 2]),
    }


def _charters(draws, classes):
    rows = []
    for direction in draws.sample(["in", "out"], draws.randint(0, 2)):
        name = draws.choice(list(classes))
        rate = round(classes[name]["charter_out_rate"] * draws.uniform(1, 1.4))
        signed = draws.randint(0, 1) if direction == "in" or name == "A" else 0
        terms = {"class": name, "direction": direction, "years": draws.randint(1, 2), "rate": rate}
        rows.append(terms | {"signed": signed, "max_ships": 1})
    return rows


def _trends(draws, start, names):
    columns = draws.sample(names, draws.randint(0, 3))
    years = (start, start + draws.randint(2, 4)) if columns else ()
    return [{"year": year} | {name: between(draws, 0.8, 1.3) for name in columns} for year in years]


def _tree(draws, names):
    def factor(name):
        switched_off = name.startswith("standard:") and draws.random() < 0.2
        return 0 if switched_off else between(draws, *((0.9, 1.1) if "secondhand" in name else (0.7, 1.35)))

    columns = [name for name in names if draws.random() < 0.7]
    return [{"node": "now", "parent": None, "probability": 1}] + [
        {"node": node, "parent": parent, "probability": chance} | {name: factor(name) for name in columns}
        for node, parent, chance in draws.choice(TREE_SHAPES)
    ]
