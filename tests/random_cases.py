"""Small seeded cases that use every rule of the model."""

from dataclasses import replace

import numpy as np

from scenarios.case.schema import Case
from scenarios.features.catalogue import FleetRow, Settings, ShipClass, Trade
from scenarios.features.chartering import CharterLevel
from scenarios.markets.status import Market

PLACES = ("North", "South", "East")
EFFECTS = {
    "demand": (0.45, 1.55),
    "spot_rate": (0.4, 1.6),
    "fuel_price": (0.8, 1.2),
    "newbuild_price": (0.8, 1.2),
    "secondhand_price": (0.7, 1.3),
    "scrap_price": (0.7, 1.3),
    "charter_rate": (0.5, 1.5),
    "max_purchases": (1.5, 0.5),
}


def random_case(seed, *, classes=2, trades=3, deals=2, always_feasible=True):
    """`deals` caps each kind of decision. Unless `always_feasible`, charters are few and cargo must go."""
    rng = np.random.default_rng(seed)
    settings = Settings(
        start_year=2026,
        fuel_price=rng.uniform(400, 700),
        carbon_price=rng.choice([0, 60]),
        discount_rate=rng.choice([0, 0.08]),
        brokerage=rng.uniform(0.01, 0.05),
        budget=rng.choice([None, 150e6]),
        sunset_factor=rng.uniform(0.7, 1),
        max_loop=int(rng.integers(1, 3)),
        ballast_fuel_ratio=0.85,
        instalments=int(rng.integers(1, 4)),
        interest_rate=0.09,
        opening_cash=rng.uniform(0, 80e6),
        charter_levels=(CharterLevel(price=4, ships=np.inf if always_feasible else 0.5),),
        market=Market(status=rng.uniform(0.2, 0.8), volatility=0.25, effects=EFFECTS),
    )
    ship_classes = tuple(_ship_class(rng, f"Class {index}", deals) for index in range(classes))
    fleet = tuple(
        FleetRow(
            ship_class=ship_class.name,
            built=int(2026 - rng.integers(*ages)),
            count=int(rng.integers(least, deals + 1)),
            instalment=2e6,
            instalments_left=int(rng.integers(0, 3)),
        )
        for ship_class in ship_classes
        for ages, least in (((-1, 15), 1), ((17, 21), 0))
    )
    scale = classes * deals / 4
    return Case(
        f"random {seed}",
        settings,
        ship_classes,
        fleet,
        tuple(_trade(rng, index, scale, always_feasible) for index in range(trades)),
    )


def _ship_class(rng, name, deals):
    price = rng.uniform(40e6, 70e6)
    return ShipClass(
        name=name,
        capacity=price / 12e3,
        cargo_capacity={"heavy": price / 12e3 * rng.uniform(0.3, 0.6)},
        speed=rng.uniform(16, 20),
        fuel_per_day=rng.uniform(30, 50),
        newbuild_price=price,
        opex=rng.uniform(2e6, 3e6),
        lifetime=20,
        scrap_value=3e6,
        lead_time=int(rng.integers(1, 3)),
        available_days=350,
        opex_ageing=0.02,
        fuel_ageing=0.005,
        days_ageing=0.5,
        layup_saving=rng.choice([0, 1e6]),
        charter_in_rate=price * 0.22,
        charter_out_rate=price * 0.08,
        max_newbuilds=deals,
        max_purchases=int(rng.integers(0, deals + 1)),
        max_sales=int(rng.integers(0, deals + 1)),
        max_charter_in=1,
        max_charter_out=1,
    )


def _trade(rng, index, scale, may_fall_short):
    return Trade(
        name=f"Trade {index}",
        origin=PLACES[index % 3],
        destination=PLACES[(index + 1) % 3],
        distance=rng.uniform(3000, 9000),
        port_days=8,
        port_cost=2e5,
        frequency=rng.uniform(0, 10) * scale,
        cargo_demand={"cars": rng.uniform(30e3, 60e3) * scale, "heavy": rng.uniform(5e3, 25e3) * scale},
        freight_rate=rng.uniform(600, 1000),
        spot_demand=8e3,
        spot_rate=300,
        growth=rng.uniform(0, 0.05),
        optional=index == 1 and rng.random() < 0.6,
        space_charter_cost=rng.choice([None, 1500]) if may_fall_short else None,
        missed_voyage_cost=rng.choice([None, 2e6]) if may_fall_short else None,
    )


def capped_case(seed, **sizes):
    """Ships worth hoarding and cheap space, so that caps, years of delivery and a carried budget matter."""
    rng, case = np.random.default_rng([seed, 2]), random_case(seed, **sizes)
    ships = {
        each.name: sum(r.count for r in case.fleet if r.ship_class == each.name) for each in case.classes
    }
    classes = [
        {
            "max_fleet": rng.choice([None, *range(max(ships[each.name] - 1, 0), ships[each.name] + 2)]),
            "first_year": rng.choice([None, None, 2028]),
            "last_year": rng.choice([None, 2028]),
        }
        for each in case.classes
    ]
    trades = [
        {
            "space_charter_cost": rng.uniform(100, 500),
            "max_space_charter": rng.choice([None, 0, 4e3]),
            "max_space_charter_share": rng.choice([None, 0.25]),
        }
        for _ in case.trades
    ]
    settings = {"budget": rng.uniform(25e6, 45e6), "carry_budget": True, "sunset_factor": 1.2}
    return replace(
        case,
        settings=case.settings.model_copy(update=settings),
        classes=tuple(c.model_copy(update=new) for c, new in zip(case.classes, classes, strict=True)),
        trades=tuple(t.model_copy(update=new) for t, new in zip(case.trades, trades, strict=True)),
    )


def small_company(seed):
    """Three to ten ships on thin margins, where a ship too few is dear and one too many earns nothing."""
    rng = np.random.default_rng([seed, 1])
    case = random_case(seed, classes=int(rng.integers(1, 4)), trades=int(rng.integers(1, 4)))
    ships = int(rng.integers(3, 11))
    counts = rng.multinomial(ships, np.full(len(case.fleet), 1 / len(case.fleet))).tolist()
    size = ships / len(case.trades) / len(case.classes) * rng.uniform(0.9, 1.4)
    thinner = rng.uniform(0.45, 0.75)
    return replace(
        case,
        settings=case.settings.model_copy(
            update={"market": case.settings.market.model_copy(update={"volatility": rng.uniform(0.05, 0.15)})}
        ),
        classes=tuple(
            each.model_copy(update={"max_charter_in": 0, "max_charter_out": 0}) for each in case.classes
        ),
        fleet=tuple(row.model_copy(update={"count": n}) for row, n in zip(case.fleet, counts, strict=True)),
        trades=tuple(
            trade.model_copy(
                update={
                    "cargo_demand": {cargo: size * amount for cargo, amount in trade.cargo_demand.items()},
                    "freight_rate": thinner * trade.freight_rate,
                }
            )
            for trade in case.trades
        ),
    )
