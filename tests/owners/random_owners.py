"""Small synthetic owners, written as folders of plain files. No figure here describes a real company."""

import csv
import json
import random

START = 2030
CLASSES = ("Handy", "Supra")


def random_owner(seed, parent, trade=None, regimes=None, min_balance=None):
    """Write the seed's owner under `parent` and return its folder. An option left at None is drawn."""
    draws = random.Random(seed)
    trade, regimes, min_balance = (
        drawn if given is None else given
        for given, drawn in zip(
            (trade, regimes, min_balance), [draws.random() < odds for odds in (0.4, 0.5, 0.25)], strict=True
        )
    )
    folder = parent / f"owner-{seed}"
    folder.mkdir(parents=True)
    classes = [_ship_class(draws, name, trade) for name in CLASSES[: draws.choice([1, 2, 2])]]
    names = _multipliers(classes, trade)
    tables = {
        "classes": classes,
        "fleet": [row for each in classes for row in _fleet(draws, each)],
        "values": [row for each in classes for row in _values(draws, each)],
        "charters": [row for each in classes for row in _charters(draws, each)],
        "payments": _payments(draws),
        "trends": _trends(draws, names),
        "trades": [_trade(draws)] if trade else [],
        "tree": _tree(draws, names),
    }
    for name, rows in tables.items():
        write_rows(folder / f"{name}.csv", rows)
    (folder / "case.toml").write_text(_settings(draws, names, regimes, min_balance))
    return folder


def write_rows(file, rows):
    if rows:
        with file.open("w", newline="") as stream:
            writer = csv.DictWriter(stream, list(dict.fromkeys(key for row in rows for key in row)))
            writer.writeheader()
            writer.writerows(rows)


def between(draws, low, high):
    return float(f"{draws.uniform(low, high):.4g}")


def _multipliers(classes, trade):
    by_class = ["charter_rate", "secondhand_price", "newbuild_price"]
    names = [*by_class, "scrap_price", "opex", "period_rate"]
    names += [f"{name}:{each['class']}" for name in by_class for each in classes]
    on_trade = ["demand", "fuel_price", "freight_rate", "freight_rate:Salt", "spot_rate", "spot_rate:Salt"]
    return names + on_trade * trade


def _ship_class(draws, name, trade):
    row = {
        "class": name,
        "capacity": draws.choice([30_000, 45_000]),
        "speed": 13,
        "fuel_per_day": between(draws, 16, 24),
        "fuel_ageing": draws.choice([0, 0.01]),
        "newbuild_price": between(draws, 24e6, 32e6),
        "opex_ageing": draws.choice([0, 0.02]),
        "lifetime": draws.choice([15, 18, 20, 21]),
        "scrap_value": between(draws, 2e6, 5e6),
        "lead_time": draws.choice([1, 1, 2]),
        "available_days": draws.choice([340, 355, 365]),
        "layup_saving": draws.choice([0, 1.2e6]),
        "hire_ageing": draws.choice([0, 0.01, 0.035]),
        "max_newbuilds": draws.choice([0, 1, 1]),
        "max_purchases": draws.choice([0, 1, 2]),
        "max_sales": draws.choice([1, 2, 3]),
        "max_charter_out": draws.choice([1, 3, 20]),
    }
    hire = between(draws, 11_000, 18_000)
    daily = {"opex": between(draws, 4500, 6000), "charter_out": hire}
    if trade:
        daily["charter_in"] = round(1.25 * hire)
        row["max_charter_in"] = draws.choice([0, 2])
    for column, rate in daily.items():
        yearly = column if column == "opex" else f"{column}_rate"
        row |= {f"{column}_per_day": rate} if draws.random() < 0.5 else {yearly: 350 * rate}
    if draws.random() < 0.75:
        row["survey_cost"] = between(draws, 0.5e6, 2.5e6)
        row |= draws.choice([{}, {"survey_interval": 3}, {"survey_interval": 2}])
        row |= draws.choice([{}, {"survey_ageing": 0.07}])
    ages = [(None, None), (6, None), (None, 1), (4, 5), (row["lifetime"] - 2, row["lifetime"])]
    row["min_purchase_age"], row["max_purchase_age"] = draws.choice(ages)
    return row


def _fleet(draws, ship_class):
    life = ship_class["lifetime"]
    # A young cohort outlasts every signed contract, so that most owners have a feasible plan.
    ages = [draws.randint(0, 7), *draws.sample([-2, -1, 4, 9, life - 2, life - 1, life], 2)]
    rows = []
    for place, age in enumerate(ages):
        for _ in range(draws.choice([1, 2, 3] if place == 0 else [1, 1, 2])):
            count = draws.choice([1, 2] if place == 0 else [0, 1, 1, 2])
            rows.append({"class": ship_class["class"], "built": START - age, "count": count})
            if draws.random() < 0.7:
                rows[-1] |= {
                    "instalment": between(draws, 0.4e6, 2e6),
                    "instalments_left": draws.choice([1, 2, 3, 6]),
                    "balloon": draws.choice([None, between(draws, 1e6, 6e6)]),
                }
    return rows


def _values(draws, ship_class):
    life, price = ship_class["lifetime"], ship_class["newbuild_price"]
    ages = draws.choice([[], [5, 10], [0, 7], [3, 12, life]])
    worth = {age: price * (1 - 0.8 * age / life) * draws.uniform(0.85, 1.1) for age in ages}
    return [{"class": ship_class["class"], "age": age, "value": round(worth[age], -4)} for age in ages]


def _charters(draws, ship_class):
    hire = ship_class.get("charter_out_per_day") or ship_class["charter_out_rate"] / 350
    terms = [("out", 2)] + [
        (draws.choice(["in", "out"]), draws.choice([1, 2, 3, 6])) for _ in range(draws.randint(0, 2))
    ]
    terms += draws.sample(terms, draws.randint(0, 1))  # The same terms again, at another rate.
    rows, promised = [], False
    for direction, years in terms:
        rate = round(hire * draws.uniform(0.8, 1.2))
        signed = draws.choice([0, 1, 2] if direction == "in" else [0, 0 if promised else 1])
        promised |= direction == "out" and signed > 0
        row = {"class": ship_class["class"], "direction": direction, "years": years, "signed": signed}
        row["max_ships"] = draws.choice([0, 1, 1, 2]) if rows else 1
        rows.append(row | draws.choice([{"rate_per_day": rate}, {"rate": 350 * rate}]))
    return rows


def _payments(draws):
    years = draws.choices([0, 1, 2, 3, 9], k=draws.randint(0, 4))
    return [
        {"year": START + year, "amount": between(draws, 1e6, 6e6), "name": f"Bill {place}"}
        for place, year in enumerate(years)
    ]


def _trends(draws, names):
    rows = {}
    for name in draws.sample(names, draws.choice([0, 2, 4])):
        for year in draws.sample(range(START - 2, START + 6), draws.randint(1, 3)):
            rows.setdefault(year, {"year": year})[name] = between(draws, 0.85, 1.15)
    return [rows[year] for year in sorted(rows)]


def _trade(draws):
    return {
        "trade": "Salt",
        "origin": "North",
        "destination": "South",
        "distance": 3000,
        "port_days": 8,
        "port_cost": 90_000,
        "frequency": draws.choice([0, 30]),
        "demand": between(draws, 0.5e6, 2e6),
        "freight_rate": between(draws, 18, 28),
        "spot_demand": draws.choice([0, 600_000]),
        "spot_rate": between(draws, 15, 30),
        "growth": draws.choice([0, 0.04]),
        "space_charter_cost": 40,
        "missed_voyage_cost": 600_000,
    }


def _tree(draws, names):
    columns = draws.sample(names, 5)
    shape = [("now", None, 1), ("a", "now", 0.35), ("b", "now", 0.65), ("aa", "a", 0.5), ("ab", "a", 0.5)]
    shape += [("ba", "b", 1), ("aaa", "aa", 1), ("aba", "ab", 1), ("baa", "ba", 1)]
    return [
        {"node": node, "parent": parent, "probability": chance}
        | {name: between(draws, 0.7, 1.3) for name in columns if parent or draws.random() < 0.3}
        for node, parent, chance in shape
    ]


def toml_lines(values):
    return [f'"{key}" = {json.dumps(value)}' for key, value in values.items() if value is not None]


def _settings(draws, names, regimes, min_balance):
    floor = between(draws, -15e6, 8e6)
    lines = ["# A synthetic case."]
    lines += toml_lines(
        {
            "start_year": START,
            "fuel_price": 500,
            "ballast_fuel_ratio": 0.8,
            "discount_rate": draws.choice([0.06, 0.09]),
            "interest_rate": draws.choice([0, 0.04, 0.12]),
            "brokerage": draws.choice([0.01, 0.03]),
            "budget": draws.choice([None, 20e6, 45e6]),
            "sunset_factor": draws.choice([None, 0.9]),
            "instalments": draws.choice([1, 4]),
            "purchase_instalments": draws.choice([1, 1, 2]),
            "opening_cash": between(draws, 5e6, 25e6),
            "overhead": draws.choice([None, between(draws, 0.5e6, 3e6)]),
            "repay_on_sale": draws.random() < 0.7,
            "min_balance": floor if min_balance else None,
        }
    )
    today = {"status": between(draws, 0.15, 0.85), "relative_to_today": draws.random() < 0.6}
    effects = {"charter_rate": [0.4, 1.6], "secondhand_price": [0.7, 1.3]}
    effects |= {name: [between(draws, 0.7, 1), between(draws, 1, 1.3)] for name in draws.sample(names, 4)}
    lines += ["[market]", *toml_lines(today), "[market.effects]", *toml_lines(effects)]
    chains = [
        {"calm": {"calm": 0.6, "strict": 0.4}, "strict": {}},
        {"calm": {"calm": 0.5, "strict": 0.5}, "strict": {"calm": 0.3, "strict": 0.7}},
        {"calm": {"draft": 1}, "draft": {"calm": 0.4, "strict": 0.6}, "strict": {}},
    ]
    for name, moves in draws.choice(chains).items() if regimes else ():
        factors = {each: between(draws, 0.75, 1.25) for each in draws.sample(names, 3)}
        lines += ["[[regimes]]", f'name = "{name}"', f"multipliers = {{{', '.join(toml_lines(factors))}}}"]
        lines += [f"next = {{{', '.join(toml_lines(moves))}}}"] * bool(moves)
    return "\n".join(lines) + "\n"
