from dataclasses import replace
from functools import cache

import pytest

from optim.deployment.checker import check_schedule
from optim.deployment.deploying import deploy
from optim.deployment.fixed_speed import at_design_speed
from optim.errors import InfeasibleError
from scenarios.features.trades import Distance
from tests.optim.deployment.brute_force import best_profit
from tests.optim.deployment.instances import (
    WAYS,
    docking,
    every_way,
    instance,
    random_instance_with_yards_and_loads,
    ship,
    trade,
    voyage,
    with_ets,
)


@cache
def brute_force(seed):
    return best_profit(random_instance_with_yards_and_loads(seed, voyages=3))


def between_two_voyages(yards):
    """From B back to A is 2,880 miles by way of Between, and 3,120 by way of Near."""
    legs = [("B", "Near", 240), ("Near", "A", 2880), ("B", "Between", 1440), ("Between", "A", 1440)]
    distances = [Distance(origin=one, destination=other, distance=miles) for one, other, miles in legs]
    return instance([voyage(0), voyage(40)], [ship(**docking(yards, 10, 25, 5))], distances=distances)


@pytest.mark.parametrize(
    ("way", "seed"),
    [
        pytest.param(
            way, seed, id=f"{name}-{seed}", marks=[pytest.mark.slow] * (seed >= (10 if name == "auto" else 3))
        )
        for name, way in WAYS.items()
        for seed in range(40)
    ],
)
def test_each_way_finds_the_optimum_of_brute_force(way, seed):
    tiny, best = random_instance_with_yards_and_loads(seed, voyages=3), brute_force(seed)
    if best is None:
        with pytest.raises(InfeasibleError):
            deploy(tiny, **way)
        return
    schedule = deploy(tiny, gap=0, speed_points=None if way["method"] == "auto" else 15, **way)
    assert schedule.profit == pytest.approx(best, abs=1) and schedule.bound >= best - 1
    assert check_schedule(at_design_speed(schedule)) == []


@every_way
def test_the_yard_on_the_way_beats_the_nearest_one(way):
    # There is time for 10 knots, at which a mile burns 24 × (10 / 12)³ / 240 tonnes.
    schedule = deploy(between_two_voyages("Near|Between"), **way)
    assert [dock.place for dock in schedule.maintenance] == ["Between"]
    assert schedule.fuel == pytest.approx(3 * 2880 * (10 / 12) ** 3 / 10)


@every_way
def test_a_ship_with_nothing_to_sail_docks_at_the_one_yard_that_it_can_reach(way):
    schedule = deploy(instance([], [ship(**docking("Nowhere|B", 0, 30, 5))]), **way)
    assert [dock.place for dock in schedule.maintenance] == ["B"] and schedule.profit < 0


def test_a_known_place_with_a_bar_in_its_name_is_one_yard():
    distances = [Distance(origin="A", destination="A|B", distance=240)]
    (dock,) = deploy(instance([], [ship(**docking("A|B", 0, 30, 5))], distances=distances)).maintenance
    assert (dock.place, dock.ballast_miles) == ("A|B", 240)


@pytest.mark.parametrize(
    ("voyages", "latest", "words"),
    [([], 7, "cannot get there in time"), ([voyage(5)] * 2, 9, "cannot all be")],
)
def test_a_conflict_names_all_the_yards(voyages, latest, words):
    trades = [trade(), trade("Far", destination="C")]
    fleet = [ship(**docking("B|C", 0, latest, 3)), ship("Tern")]
    with pytest.raises(InfeasibleError, match="docking of 'Auk' at B or C") as caught:
        deploy(instance(voyages, fleet, trades))
    assert words in str(caught.value)


@every_way
def test_a_half_load_burns_and_emits_halfway_between_ballast_and_full(way):
    # Ten days at the design speed burn 240 t when full and 144 t in ballast. Half of them need allowances.
    half = instance([voyage(0, load_share=0.5)], [ship(last_day=10)], ballast_fuel_ratio=0.6)
    (sailing,) = deploy(with_ets(half, "A", 100), **way).voyages
    assert (sailing.fuel, sailing.co2) == pytest.approx((192, 192 * 3.114))
    assert (sailing.fuel_cost, sailing.ets_cost) == pytest.approx((192 * 500, 96 * 3.114 * 100))


@every_way
def test_a_light_voyage_is_worth_sailing_where_a_full_one_is_not(way):
    # At 10 knots the fuel costs $83,333 when full, and $58,333 with a quarter of the load.
    trades = [trade(optional=True, load_share=0.25)]
    voyages = [voyage(0, revenue=60_000), voyage(0, revenue=80_000, load_share=1)]
    schedule = deploy(instance(voyages, [ship(), ship("Tern")], trades, ballast_fuel_ratio=0.6), **way)
    assert [sailing.load_share for sailing in schedule.voyages] == [0.25, None]
    assert schedule.profit == pytest.approx(60_000 - 175_000 / 3)


def test_the_checker_knows_the_yards_and_the_loads():
    schedule = deploy(between_two_voyages("Near|Between"))
    assert (
        "not one of its yards" in check_schedule(replace(schedule, instance=between_two_voyages("Near|A")))[0]
    )
    prices = schedule.instance.prices.model_copy(update={"ballast_fuel_ratio": 0.5})
    lighter = replace(schedule.instance, trades=(trade(load_share=0.5),), prices=prices)
    assert "Voyage 1 of 'Out' does not carry its load." in check_schedule(replace(schedule, instance=lighter))
    relabelled = tuple(replace(sailing, load_share=0.5) for sailing in schedule.voyages)
    faults = check_schedule(replace(schedule, instance=lighter, voyages=relabelled))
    assert faults[0].startswith("Voyage 1 of 'Out' does not burn")
