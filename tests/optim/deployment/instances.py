"""Small instances: one to vary by hand, and random ones with every odd feature."""

import random
from dataclasses import replace
from itertools import combinations, product

import pytest

from scenarios.deployment.schema import Instance, Prices, Ship, SpeedClass, TradeRoute, Voyage
from scenarios.features.ets import EtsKeys
from scenarios.features.trades import Distance

CLASS = SpeedClass(name="Handy", speed=12, min_speed=10, max_speed=15, fuel_per_day=24)
WAYS = {
    "auto": {"method": "auto"},
    "arc": {"method": "arc"},
    "path": {"method": "path"},
    "whole arc": {"method": "arc", "pricing": False},
    "whole path": {"method": "path", "pricing": False},
}
every_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


def ship(name="Auk", **fields):
    return Ship(**{"name": name, "ship_class": "Handy", "position": "A"} | fields)


def docking(place, earliest, latest, days):
    names = ("maintenance_place", "maintenance_earliest", "maintenance_latest", "maintenance_days")
    return dict(zip(names, (place, earliest, latest, days), strict=True))


def trade(name="Out", **fields):
    """Ten days at the design speed: 12 at the slowest, and 8 at the fastest."""
    return TradeRoute(**{"name": name, "origin": "A", "destination": "B", "distance": 2880} | fields)


def voyage(earliest, latest=None, **fields):
    window = {"earliest": earliest, "latest": earliest if latest is None else latest}
    return Voyage(**{"trade": "Out", "revenue": 1e6} | window | fields)


def instance(voyages, ships=None, trades=None, classes=(CLASS,), distances=(), **prices):
    ships, trades = [ship()] if ships is None else ships, trades or [trade()]
    tables = map(tuple, (classes, ships, trades, voyages, distances))
    return Instance("test", Prices(**{"fuel_price": 500} | prices), *tables)


def random_instance(seed, ships=2, voyages=4, days=45):
    draw = random.Random(seed)
    places = "ABC"
    classes = [
        SpeedClass(
            name=name,
            speed=14,
            min_speed=draw.choice([9, 11, 11, 14]),
            max_speed=draw.choice([14, 17, 17, 20]),
            fuel_per_day=draw.uniform(20, 60),
            co2_factor=draw.choice([2.75, 3.114]),
        )
        for name in ("Small", "Large")
    ]
    trades = [
        TradeRoute(
            name=f"Trade {number}",
            **dict(zip(("origin", "destination"), draw.choices(places, k=2), strict=True)),
            distance=draw.randrange(800, 4000),
            port_days=draw.choice([0, 2, 5]),
            port_cost=draw.choice([0, 50_000]),
            separation=draw.choice([0, 3, 7.5, 12]),
            optional=draw.random() < 0.35,
            classes=draw.choice([(), (), (), ("Large",)]),
        )
        for number in range(2 + voyages // 8)
    ]
    distances = [
        Distance(origin=one, destination=other, distance=draw.randrange(300, 3500))
        for one, other in combinations(places, 2)
        if draw.random() < 0.8
    ]
    first_day = draw.choice([0, 0, -30, 4000.25])
    fleet = [_random_ship(draw, f"Ship {number}", places, first_day, days) for number in range(ships)]
    sailings = [
        Voyage(
            trade=draw.choice(trades).name,
            earliest=(earliest := first_day + draw.randrange(days)),
            latest=earliest + draw.choice([0, 4, 10, 10, 25]),
            revenue=draw.randrange(100_000, 900_000),
            spot_cost=draw.randrange(200_000, 900_000) if draw.random() < 0.7 else None,
            ships=(draw.choice(fleet).name,) if draw.random() < 0.1 else (),
        )
        for _ in range(voyages)
    ]
    prices = {
        "fuel_price": draw.choice([0, *[400, 700] * 5]),
        "carbon_price": draw.choice([0, 0, 80]),
        "ballast_fuel_ratio": draw.choice([0, 0.3, 0.8, 0.8, 1]),
    }
    return instance(sailings, fleet, trades, classes, distances, **prices)


def with_ets(original, eu_places, ets_price, **prices):
    emissions = EtsKeys(eu_places=tuple(eu_places), ets_price=ets_price)
    return replace(original, prices=original.prices.model_copy(update={"emissions": emissions} | prices))


def random_ets_instance(seed, **size):
    """Free fuel and tariffs of 0 make some legs free while others are not."""
    plain, draw = random_instance(seed, **size), random.Random(f"ETS {seed}")
    classes = tuple(
        row.model_copy(
            update={"ets_factor": draw.choice([None, 0, 2, 3.2]), "port_fuel": draw.choice([0, 4, 15])}
        )
        for row in plain.classes
    )
    keys = product(("Small", "Large"), (0.0, 0.5, 1.0)) if draw.random() < 0.3 else ()
    tariffs = {key: draw.choice([0, 300, 1500]) for key in keys if draw.random() < 0.7}
    free = {"fuel_price": 0, "carbon_price": 0} if draw.random() < 0.25 else {}
    eu_places, ets_price = draw.sample("ABC", draw.choice([1, 2])), draw.choice([80, 400])
    return with_ets(replace(plain, classes=classes, tariffs=tariffs), eu_places, ets_price, **free)


def random_instance_with_yards_and_loads(seed, **size):
    plain, draw = random_ets_instance(seed, **size), random.Random(f"Yards {seed}")
    first, *others = plain.ships
    opens = first.available + draw.randrange(5, 35)
    yards = "|".join(draw.sample("ABC", draw.choice([2, 3])))
    docks = docking(yards, opens, opens + draw.choice([0, 10, 20]), draw.choice([0, 6]))

    def loaded(records, shares):
        return tuple(record.model_copy(update={"load_share": draw.choice(shares)}) for record in records)

    return replace(
        plain,
        ships=(first.model_copy(update=docks), *others),
        trades=loaded(plain.trades, [0.3, 0.6, 1]),
        voyages=loaded(plain.voyages, [None, None, 0, 0.5, 1]),
    )


def _random_ship(draw, name, places, first_day, days):
    earliest = first_day + draw.randrange(8, days)
    dock = docking(draw.choice(places), earliest, earliest + draw.choice([0, 10, 20]), draw.choice([0, 6]))
    return Ship(
        name=name,
        ship_class=draw.choice(["Small", "Large"]),
        position=draw.choice([*places * 2, None]),
        available=first_day + draw.choice([0, 0, 5]),
        fuel_factor=draw.choice([1, 1, 1, 1.2]),
        last_day=first_day + days * draw.uniform(0.7, 1.4) if draw.random() < 0.2 else None,
        **(dock if draw.random() < 0.3 else {}),
    )
