from dataclasses import replace

import pytest

from optim.deployment.checker import check_schedule
from optim.deployment.deploying import deploy
from optim.deployment.fixed_speed import at_design_speed, speed_saving
from optim.errors import InfeasibleError, SolverError
from optim.solver.highs import Solver
from scenarios.core.errors import InputError
from scenarios.features.trades import Distance
from tests import known
from tests.optim.deployment.brute_force import best_profit
from tests.optim.deployment.instances import (
    CLASS,
    docking,
    every_way,
    instance,
    random_instance,
    ship,
    trade,
    voyage,
)

METHODS = ["auto", "arc", "path"]


def tonnes(days):
    """The standard leg burns 240 t in its ten days at the design speed."""
    return 240 * (10 / days) ** 2


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5, 6, 7, 8, 10])
def test_known_answers(number):
    name = f"deployment-{number:02d}"
    schedule, expected = deploy(known.folder(name), time_limit=None), known.expected(name)
    assert schedule.status == "optimal" and schedule.gap <= 1e-4
    assert expected["best_known_profit"] * (1 - 1e-4) <= schedule.profit <= expected["upper_bound"]
    assert schedule.bound >= expected["best_known_profit"] - 1


def test_a_node_limit_repeats_and_its_bound_brackets_the_known_answer():
    runs = [deploy(known.folder("deployment-09"), time_limit=None, node_limit=0) for _ in range(2)]
    best = known.expected("deployment-09")["best_known_profit"]
    assert runs[0] == runs[1]
    assert runs[0].status == "feasible" and not runs[0].timed_out
    assert 0.98 * best <= runs[0].profit <= best * 1.006 and best <= runs[0].bound <= 1.011 * best


@pytest.mark.parametrize("method", METHODS)
def test_the_shortest_time_limit_still_gives_a_schedule_and_a_valid_bound(method):
    schedule = deploy(known.folder("deployment-12"), method=method, time_limit=1e-6)
    assert schedule.timed_out and schedule.status == "feasible"
    assert schedule.bound >= known.expected("deployment-12")["best_known_profit"]
    assert bool(schedule.notices) == (method != "auto")


@pytest.mark.parametrize("method", ["arc", "path"])
def test_the_whole_models_start_from_a_plan(method, monkeypatch):
    starts, solve_mip = [], Solver.solve_mip
    monkeypatch.setattr(
        Solver, "solve_mip", lambda *a, **k: starts.append(k.get("start")) or solve_mip(*a, **k)
    )
    deploy("atlantic", method=method, gap=0.5, pricing=False)
    assert starts[-1] is not None


@pytest.mark.parametrize("seed", range(40))
def test_auto_finds_the_optimum_of_brute_force(seed):
    tiny = random_instance(seed)
    best = best_profit(tiny)
    if best is None:
        with pytest.raises(InfeasibleError):
            deploy(tiny, gap=0)
    else:
        schedule = deploy(tiny, gap=0)
        assert (schedule.status, schedule.profit, schedule.bound) == (
            "optimal",
            *[pytest.approx(best, abs=1)] * 2,
        )


@pytest.mark.parametrize("method", ["arc", "path"])
@pytest.mark.parametrize("seed", range(40, 52))
def test_the_linear_models_find_the_optimum_of_brute_force(seed, method):
    tiny = random_instance(seed)
    best = best_profit(tiny)
    if best is None:
        with pytest.raises(InfeasibleError):
            deploy(tiny, method=method)
    else:
        schedule = deploy(tiny, method=method, gap=0, speed_points=15)
        assert schedule.profit == pytest.approx(best, abs=1) and schedule.bound >= best - 1
        assert best - 5000 <= schedule.model.objective <= best + 1


@pytest.mark.parametrize("seed", [16, 31, 36, 38])
def test_branching_never_cuts_off_the_optimum(seed):
    """A last day of its own puts each ship in a pool by itself, which makes it quite another search."""
    original = random_instance(seed, ships=5, voyages=14, days=80)
    ships = [s.model_copy(update={"last_day": s.last_day or 9000 + n}) for n, s in enumerate(original.ships)]
    pooled, apart = deploy(original, gap=0), deploy(replace(original, ships=tuple(ships[::-1])), gap=0)
    assert pooled.status == apart.status == "optimal"
    assert pooled.profit == pytest.approx(apart.profit, rel=1e-6)


def test_the_three_methods_agree_on_a_small_instance():
    profits = [deploy(known.folder("deployment-04"), method=m, time_limit=None).profit for m in METHODS]
    assert profits == pytest.approx([profits[0]] * 3, rel=1e-6)


def test_a_linear_models_own_bound_is_not_the_bound():
    tight = instance([voyage(0), voyage(20)])
    schedule = deploy(tight, method="arc", speed_points=2, gap=0)
    assert schedule.model.bound < schedule.profit - 1000
    assert schedule.profit <= schedule.bound


def test_rules_that_drop_the_best_path_leave_the_bound_valid():
    there_and_back = instance([voyage(0), voyage(30, spot_cost=9e5)])
    reduced = deploy(there_and_back, method="path", path_rules="0.1,10000,100")
    assert reduced.spot_voyages == 1 and reduced.status == "feasible"
    assert reduced.bound >= deploy(there_and_back).profit > reduced.profit


@every_way
def test_time_is_split_so_that_the_light_leg_is_the_faster(way):
    # At a ratio of 0.8³, the 18 days are split as 1 to 0.8.
    schedule = deploy(instance([voyage(0), voyage(18)], ballast_fuel_ratio=0.512), **way)
    first, second = schedule.voyages
    assert (first.speed, second.ballast_speed, second.speed) == pytest.approx((12, 15, 10))
    assert schedule.fuel == pytest.approx(tonnes(10) + 0.512 * tonnes(8) + tonnes(12))
    assert schedule.ballast_share == pytest.approx(1 / 3)


@every_way
def test_separation_makes_another_ship_hurry(way):
    trades = [trade(separation=10), trade("Home", origin="B", destination="A")]
    voyages = [
        voyage(5, ships=("Auk",)),
        voyage(5, 30, ships=("Tern",)),
        voyage(24, trade="Home", ships=("Tern",)),
    ]
    schedule = deploy(instance(voyages, [ship(), ship("Tern")], trades), **way)
    assert (schedule.voyages[1].start, schedule.voyages[1].speed) == pytest.approx((15, 2880 / 24 / 9))


@every_way
def test_an_unsailed_voyage_separates_nothing_but_those_around_it_stay_apart(way):
    voyages = [voyage(0), voyage(4, revenue=0), voyage(6, 12)]
    fleet = [ship(), ship("Tern"), ship("Skua")]
    schedule = deploy(instance(voyages, fleet, [trade(separation=10, optional=True)]), **way)
    assert [sailing.start for sailing in schedule.voyages] == [0, None, pytest.approx(10)]


@every_way
def test_a_ship_reaches_its_dock_by_a_voyage_where_the_ballast_distance_is_unknown(way):
    fleet = [ship(**docking("C", 0, 40, 5))]
    distances = [Distance(origin="C", destination="B", distance=240)]
    schedule = deploy(
        instance([voyage(0, revenue=0)], fleet, [trade(optional=True)], distances=distances), **way
    )
    assert schedule.voyages[0].ship == "Auk" and schedule.profit < 0
    assert (schedule.maintenance[0].ballast_from, schedule.maintenance[0].start) == ("B", pytest.approx(13))


@every_way
def test_a_ship_hurries_to_end_by_its_last_day(way):
    fleet = [ship(position=None, last_day=9, fuel_factor=1.5)]
    schedule = deploy(instance([voyage(0)], fleet), **way)
    assert (schedule.voyages[0].end, schedule.fuel) == pytest.approx((9, 1.5 * tonnes(9)))


@every_way
def test_routes_that_miss_a_window_by_minutes_are_not_taken(way):
    voyages = [voyage(0), voyage(0, 15.999, spot_cost=9e5), voyage(31.9, 32, spot_cost=9e5)]
    assert deploy(instance(voyages), **way).spot_voyages == 1


def test_a_carbon_price_moves_a_voyage_to_the_cleaner_ship():
    gas = CLASS.model_copy(update={"name": "Gas", "fuel_per_day": 25, "co2_factor": 2.0})
    fleet = [ship(), ship("Tern", ship_class="Gas")]
    free, priced = (
        deploy(instance([voyage(0)], fleet, classes=[CLASS, gas], carbon_price=p)) for p in (0, 100)
    )
    assert (free.voyages[0].ship, priced.voyages[0].ship) == ("Auk", "Tern")
    assert priced.co2 == pytest.approx(2 * tonnes(12) * 25 / 24)
    assert priced.profit == pytest.approx(1e6 - 500 * priced.fuel - 100 * priced.co2)


@every_way
@pytest.mark.parametrize(
    ("voyages", "ships", "profit"), [([], [], 0), ([], [ship()], 0), ([voyage(0, spot_cost=4e5)], [], 6e5)]
)
def test_nothing_to_sail_or_nothing_to_sail_it_with(way, voyages, ships, profit):
    schedule = deploy(instance(voyages, ships), **way)
    assert (schedule.status, schedule.profit, schedule.gap, schedule.notices) == ("optimal", profit, 0, ())


def test_the_saving_is_against_the_design_speed_or_what_the_windows_force():
    schedule = deploy(instance([voyage(0), voyage(18)]))
    fixed = at_design_speed(schedule)
    assert check_schedule(fixed) == []
    assert [sailing.speed for sailing in fixed.voyages] == pytest.approx([2880 / 24 / 9, 12])
    assert speed_saving(schedule).dollars == pytest.approx(500 * (tonnes(10) - tonnes(12)))


def test_a_schedule_that_fails_the_checker_is_never_returned(monkeypatch):
    monkeypatch.setattr("optim.deployment.timing.fuel_tonnes", lambda *_: 1.0)
    with pytest.raises(SolverError, match="checker"):
        deploy(instance([voyage(0)]))


def test_all_bad_options_are_named_at_once():
    with pytest.raises(InputError) as caught:
        deploy("atlantic", method="ark", gap=-1, time_limit=0, node_limit=3, speed_points=0, path_rules="A")
    assert len(caught.value.faults) == 6 and "Did you mean 'arc'" in str(caught.value)


def test_auto_refuses_to_do_without_pricing():
    with pytest.raises(InputError, match="Choose arc or path"):
        deploy("atlantic", pricing=False)


def test_an_instance_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="too many"):
        deploy(instance([voyage(day, spot_cost=1) for day in range(1300)]))
