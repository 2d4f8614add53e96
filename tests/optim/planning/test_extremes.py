from dataclasses import replace

import pytest

from optim.planning.solve import plan
from scenarios.case.load import load_case
from tests.known import folder


def test_a_search_that_is_out_of_time_values_the_plan_of_doing_nothing():
    result = plan("tiny", "tree.csv", time_limit=1e-9)
    # Freight 12, fuel 4.8, opex 1, two charters of 8 half the time, and 0.9 of a ship worth 9.
    assert result.objective == pytest.approx(6.3e6)
    assert (result.status, result.timed_out, result.decisions, result.gap) == ("feasible", True, (), None)


def test_the_plan_made_for_want_of_time_scraps_what_it_must_and_no_more():
    case = folder("basic-1")
    result = plan(case, "3,3", time_limit=1e-9)
    assert [(step.action, step.built) for step in result.decisions] == [("scrap", 2001)]
    assert result.years[["orders", "purchases", "sales"]].to_numpy().sum() == 0
    assert result.objective < plan(case, "3,3").objective


def test_doing_nothing_is_not_offered_where_it_breaks_a_floor():
    result = plan("tiny", "tree.csv", cash_floor=-1e6, time_limit=1e-9)
    assert (result.status, result.objective) == ("unknown", None)


@pytest.mark.parametrize("method", ["decomposition", "extensive"])
@pytest.mark.parametrize("kind", ["cash_floor", "cvar_floor", "reserve_floor"])
def test_a_floor_of_any_size_is_either_idle_or_infeasible(method, kind):
    assert plan("tiny", "tree.csv", method=method, **{kind: -1e30}).objective == pytest.approx(8.3e6)
    assert plan("tiny", "tree.csv", method=method, **{kind: 1e30}).status == "infeasible"


def test_a_cargo_that_no_class_has_room_for_is_named():
    case = load_case("tiny")
    case = replace(
        case,
        classes=(case.classes[0].model_copy(update={"cargo_capacity": {"heavy": 0.0}}),),
        trades=(case.trades[0].model_copy(update={"cargo_demand": {"cars": 500.0, "heavy": 100.0}}),),
    )
    assert "no class that may sail it has room for 'heavy'" in plan(case, "tree.csv").reason
