"""Pricing must solve the very model that is written out in full, which shares none of its search."""

import pytest

from optim.deployment.clock import Clock
from optim.deployment.deploying import deploy
from optim.deployment.greedy import greedy_itinerary
from optim.deployment.network import build_network
from optim.deployment.paths import PathRules
from optim.deployment.stops import list_stops
from optim.deployment.whole_model import build_whole
from optim.errors import InfeasibleError
from scenarios.deployment.load import load_instance
from tests import known
from tests.optim.deployment.instances import instance, random_instance_with_yards_and_loads, ship, voyage

MODELS = [
    {"method": "arc", "speed_points": 1},
    {"method": "arc", "speed_points": 3},
    {"method": "path", "speed_points": 2},
    {"method": "path", "speed_points": 4, "path_rules": "0.35,3000,12"},
    {"method": "path", "speed_points": 3, "path_rules": "0.2,9000,30"},
]


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 10)) for seed in range(100)]
)
def test_pricing_finds_the_optimum_of_the_whole_model(seed):
    case = random_instance_with_yards_and_loads(seed, ships=3, voyages=7, days=60)
    options = {"gap": 0, "time_limit": None} | MODELS[seed % len(MODELS)]
    try:
        whole = deploy(case, pricing=False, **options).model
    except InfeasibleError:
        with pytest.raises(InfeasibleError):
            deploy(case, **options)
        return
    priced = deploy(case, **options).model
    assert priced.paths == whole.paths
    assert (priced.objective, priced.bound) == pytest.approx((whole.objective, whole.bound), abs=2)


@pytest.mark.parametrize("method", ["arc", "path"])
@pytest.mark.parametrize("number", [6, *(pytest.param(number, marks=pytest.mark.slow) for number in (9, 12))])
def test_the_larger_instances_end_near_the_best_known(number, method):
    name = f"deployment-{number:02d}"
    schedule = deploy(known.folder(name), method=method, gap=0.015, time_limit=None)
    best = known.expected(name)["best_known_profit"]
    assert 0.99 * best <= schedule.profit and best <= schedule.bound and not schedule.notices


def test_rules_that_leave_no_schedule_give_a_rough_one_and_say_so():
    schedule = deploy(
        instance([voyage(0)], [ship(position="B", available=-20)]), method="path", path_rules="D"
    )
    assert (schedule.model.objective, schedule.model.paths) == (None, 0)
    assert "first, rough schedule" in schedule.notices[0]


def test_the_path_models_relaxation_is_the_closer_one():
    network = build_network(list_stops(load_instance("atlantic")))
    arc, path = (
        build_whole(network.stops, 3, rules, greedy_itinerary(network), Clock()).relaxed_profit()
        for rules in (None, PathRules())
    )
    assert deploy("atlantic", method="arc").model.objective < path < arc
