from dataclasses import replace
from functools import cache
from itertools import pairwise

import pytest

from optim.deployment.auto import find_any_schedule
from optim.deployment.checker import check_schedule
from optim.deployment.clock import Clock
from optim.deployment.deploying import deploy
from optim.deployment.fixed_speed import at_design_speed, speed_saving
from optim.errors import InfeasibleError
from scenarios.core.errors import InputError
from scenarios.deployment.load import load_instance
from scenarios.features.trades import Distance
from sim.report.schedule.text import fuel_sentence
from tests.optim.deployment.brute_force import best_profit
from tests.optim.deployment.instances import (
    CLASS,
    docking,
    instance,
    random_ets_instance,
    ship,
    trade,
    voyage,
    with_ets,
)

every_method = pytest.mark.parametrize("method", ["auto", "arc", "path"])
ENGINE = CLASS.model_copy(update={"ets_factor": 2.0})


@cache
def brute_force(seed):
    return best_profit(random_ets_instance(seed))


def out_and_on(days, **prices):
    """Laden from A to B, and as far in ballast to C, where the next voyage starts after these days."""
    trades = [trade(), trade("On", origin="C", destination="A")]
    distances = [Distance(origin="B", destination="C", distance=2880)]
    voyages = [voyage(0), voyage(days, trade="On")]
    return instance(voyages, trades=trades, classes=[ENGINE], distances=distances, **prices)


@pytest.mark.parametrize(
    ("method", "seed"),
    [*(("auto", seed) for seed in range(24)), *((m, seed) for m in ("arc", "path") for seed in range(10))],
)
def test_each_method_finds_the_optimum_of_brute_force(method, seed):
    tiny, best = random_ets_instance(seed), brute_force(seed)
    if best is None:
        with pytest.raises(InfeasibleError):
            deploy(tiny, method=method)
        return
    schedule = deploy(tiny, method=method, gap=0, speed_points=None if method == "auto" else 15)
    assert schedule.profit == pytest.approx(best, abs=1) and schedule.bound >= best - 1
    if method == "auto":
        assert schedule.bound == pytest.approx(best, abs=1)
    else:
        assert best - 5000 <= schedule.model.objective <= best + 1


@every_method
@pytest.mark.parametrize(("eu_place", "laden", "ballast"), [("A", 864, 500), ("C", 500, 864)])
def test_the_cubes_of_two_speeds_are_in_inverse_ratio_of_their_prices(method, eu_place, laden, ballast):
    # Half of 2 allowances at 364 makes a tonne 864, or 1.2³ times 500. So 19.8 days split as 10.8 to 9.
    first, second = deploy(with_ets(out_and_on(19.8), eu_place, 364), method=method).voyages
    assert (first.speed / second.ballast_speed) ** 3 == pytest.approx(ballast / laden)
    assert sorted([first.speed, second.ballast_speed]) == pytest.approx([120 / 10.8, 120 / 9])


@every_method
def test_a_free_laden_leg_leaves_all_the_slack_to_a_ballast_leg_that_pays(method):
    first, second = deploy(with_ets(out_and_on(19, fuel_price=0), "C", 100), method=method).voyages
    assert (first.speed, second.ballast_speed, first.ets_cost) == pytest.approx((15, 120 / 11, 0))


def test_port_fuel_is_burnt_half_at_each_end_and_not_in_dock_or_while_waiting():
    engine = ENGINE.model_copy(update={"min_speed": 12, "max_speed": 12, "port_fuel": 5})
    fleet = [ship(fuel_factor=1.5, **docking("A", 40, 40, 9))]
    schedule = deploy(with_ets(instance([voyage(3)], fleet, [trade(port_days=4)], [engine]), "A", 100))
    (sailing,), (dock,) = schedule.voyages, schedule.maintenance
    assert (sailing.fuel, sailing.ets_cost) == pytest.approx((360 + 20, (360 / 2 + 10) * 200))
    assert (dock.fuel, dock.ets_cost) == pytest.approx((360, 360 / 2 * 200))
    assert schedule.profit == pytest.approx(1e6 - 740 * 500 - 370 * 200)
    for eu_places in ("", "AB"):
        assert check_schedule(replace(schedule, instance=with_ets(schedule.instance, eu_places, 100)))


@every_method
def test_port_fuel_decides_which_class_sails(method):
    thirsty = CLASS.model_copy(update={"name": "Thirsty", "fuel_per_day": 23, "port_fuel": 5})
    fleet, classes = [ship("Tern", ship_class="Thirsty"), ship()], [CLASS, thirsty]
    brief, long = (instance([voyage(0)], fleet, [trade(port_days=days)], classes) for days in (1, 2))
    assert [deploy(each, method=method).voyages[0].ship for each in (brief, long)] == ["Tern", "Auk"]


def test_a_price_of_zero_gives_the_plain_result_and_a_dearer_one_never_earns_more():
    plain = load_instance("atlantic")
    schedules = [deploy(with_ets(plain, ["Antwerp"], price), gap=0) for price in (0, 80, 400)]
    expected = deploy(plain, gap=0)
    assert [call.ship for call in schedules[0].calls] == [call.ship for call in expected.calls]
    assert (schedules[0].profit, schedules[0].fuel) == pytest.approx((expected.profit, expected.fuel))
    assert all(dearer.bound < cheaper.profit for cheaper, dearer in pairwise(schedules))


def test_a_tariff_replaces_all_three_prices_for_its_scope_alone():
    priced = with_ets(out_and_on(24, carbon_price=10), "A", 100)
    first, second = deploy(replace(priced, tariffs={("Handy", 0.5): 900})).voyages
    leg = 240 * (10 / 12) ** 2
    assert (first.fuel_cost, first.carbon_cost, first.ets_cost) == pytest.approx((900 * leg, 0, 0))
    assert (second.fuel_cost, second.carbon_cost) == pytest.approx((1400 * leg, 31.14 * leg))


def test_the_search_for_any_schedule_pays_no_tariff():
    priced = replace(with_ets(out_and_on(20), "A", 100), tariffs={("Handy", 0.0): 900})
    assert find_any_schedule(priced, Clock(None)).schedule.profit == 0


def test_tariffs_that_cannot_hold_are_all_refused():
    tariffs = {("Handi", 1.0): 1, ("Handy", 0.3): 1, ("Handy", 1.0): -1, ("Handy", 0.0): float("nan")}
    with pytest.raises(InputError, match="Did you mean 'Handy'") as caught:
        deploy(replace(out_and_on(20), tariffs=tariffs))
    assert len(caught.value.faults) == 4


def test_choosing_speeds_may_burn_more_fuel_to_save_money():
    schedule = deploy(replace(out_and_on(20), ships=(ship(last_day=30),)))
    assert speed_saving(schedule).dollars == pytest.approx(0, abs=1)
    schedule = deploy(with_ets(schedule.instance, "C", 364))
    assert check_schedule(at_design_speed(schedule)) == []
    assert speed_saving(schedule).fuel < 0 < speed_saving(schedule).dollars
    assert "t more, by hurrying" in fuel_sentence(schedule)
