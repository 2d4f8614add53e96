import pytest

from optim.analysis.evaluation import evaluate
from optim.analysis.sweeps import sweep
from optim.planning.solve import plan
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from tests.known import folder

RATE = "classes.Coaster.charter_in_rate"


def test_tiny_orders_once_a_charter_costs_over_six_million():
    # An order costs 3 M in all, and saves a charter half the time. At 6 M it is a tie, which changes nothing.
    result = sweep("tiny", "tree.csv", {RATE: [8e6, 4e6, 6e6, 5e6]}, gap=0)
    assert [(a.value, b.value) for a, b in result.switches(RATE)] == [(5e6, 6e6)]
    assert list(result.table.npv) == pytest.approx([10.3e6, 9.3e6, 8.3e6, 8.3e6])
    assert list(result.table.regret) == pytest.approx([2e6, 1e6, 0, 0])
    assert list(result.table.changes) == [False, False, True, False]


def test_the_tree_follows_the_case_and_jobs_change_nothing():
    case, vary = load_case(folder("basic-1")), {"market.status": [0.2, 0.8]}
    alone, together = (sweep(case, "3", vary, gap=0, jobs=jobs).table for jobs in (1, 2))
    assert alone.equals(together)
    direct = [plan(change(case, {"market.status": status}), "3", gap=0).npv for status in (0.2, 0.8)]
    assert list(alone.npv) == pytest.approx(direct)


def test_infeasible_values_and_an_infeasible_unchanged_decision_are_reported():
    result = sweep("tiny", "tree.csv", {"trades.Coast.demand": [1e6], "budget": [25e6]}, gap=0)
    assert list(result.table.today) == ["infeasible", "order 1 Coaster"]
    assert result.variants["budget"][0].kept.status == "infeasible"
    assert result.table.regret.isna().all()


def test_every_bad_key_and_value_is_reported_at_once():
    with pytest.raises(InputError) as error:
        sweep("tiny", "tree.csv", {"fuel_prise": [1, 2], "discount_rate": [0.1, -1], "brokerage": []})
    assert len(error.value.faults) == 3


def test_the_vss_of_tiny_at_each_charter_rate():
    # On the means one order replaces a whole charter. On the tree each of two orders saves half of one.
    result = sweep("tiny", "tree.csv", {RATE: [2e6, 4e6, 8e6, 10e6]}, vss=True, gap=0)
    for column in ("vss", "vss_low", "vss_high"):
        assert list(result.table[column]) == pytest.approx([0, 1e6, 1e6, 2e6], abs=5)
    assert list(result.table.vss_tie) == [True, False, False, False]
    assert list(result.table.mean_value_today) == ["nothing", *["order 1 Coaster"] * 3]
    assert "vss" not in sweep("tiny", "tree.csv", {RATE: [2e6]}).table


@pytest.mark.parametrize("objective", ["profit", "roce"])
def test_each_vss_is_that_of_evaluate(objective):
    question, key = {"objective": objective, "gap": 0}, "trades.Coast.freight_rate"
    case = change("tiny", {RATE: 20e6})
    variants = sweep(case, "tree.csv", {key: [500, 700]}, vss=True, **question).variants[key]
    for variant in variants:
        alone = evaluate(change(case, {key: variant.value}), "tree.csv", evpi=False, **question)
        assert variant.vss_range == alone.vss_range
        assert not variant.vss_range.is_tie
