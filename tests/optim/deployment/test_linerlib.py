"""Fuel against the services published with LINERLIB (Brouer, Alvarez, Plum, Pisinger and Sigurd)."""

import re

import pandas as pd
import pytest

from optim.deployment.deploying import deploy
from scenarios.deployment.schema import Instance, Prices, Ship, SpeedClass, TradeRoute, Voyage
from tests.known import SHARED_DATA

LINERLIB = SHARED_DATA / "linerlib"
SERVICE = re.compile(
    r"capacity (\d+).*?speed ([\d.]+).*?nautical miles (\d+).*?fuel burn in Ton ([\d.]+)", re.DOTALL
)


def burn(ship_class, miles, knots):
    """The fuel of a ship that has just the time to sail the miles at this speed, and chooses for itself."""
    instance = Instance(
        "one service",
        Prices(fuel_price=600),
        (ship_class,),
        (Ship(name="Ship", ship_class=ship_class.name, position="Out", last_day=miles / (24 * knots)),),
        (TradeRoute(name="Service", origin="Out", destination="Home", distance=miles),),
        (Voyage(trade="Service", earliest=0, latest=0, revenue=1e7),),
    )
    return deploy(instance).fuel


def test_a_feeder_burns_the_published_228_935_tonnes():
    feeder = SpeedClass(name="Feeder", speed=12, fuel_per_day=18.8, min_speed=10, max_speed=14)
    assert burn(feeder, 4030, 11.1944) == pytest.approx(228.935, rel=2e-5)


@pytest.mark.skipif(not LINERLIB.is_dir(), reason="The LINERLIB files are not part of this repository.")
@pytest.mark.parametrize("log", ["Baltic_best_base.log", "WAF_base_best.log"])
def test_every_published_service(log):
    fleet = pd.read_csv(LINERLIB / "fleet_data.csv", sep="\t", index_col="Capacity FFE")
    text = (LINERLIB / log).read_text()
    services = SERVICE.findall(text)
    assert len(services) == text.count("fuel burn") > 0
    for capacity, knots, miles, tonnes in services:
        row = fleet.loc[int(capacity)]
        ship_class = SpeedClass(
            name=row["Vessel class"],
            speed=row["designSpeed"],
            fuel_per_day=row["Bunker ton per day at designSpeed"],
            min_speed=row["minSpeed"],
            max_speed=row["maxSpeed"],
        )
        assert burn(ship_class, float(miles), float(knots)) == pytest.approx(float(tonnes), rel=2e-5)
