from dataclasses import replace

import numpy as np
import pytest

from optim.analysis.evaluation import evaluate
from optim.analysis.paths import Average, all_paths, luck
from optim.analysis.proposals import read_proposal
from optim.planning.solve import plan, pose, solve
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from scenarios.core.state import Decision
from scenarios.futures.specs import build_tree
from scenarios.markets.sampling import sample_paths
from tests.known import expected, folder
from tests.random_cases import random_case

TINY = load_case("tiny")


def test_vss_and_evpi_of_tiny():
    result, known = evaluate(TINY, "tree.csv", gap=0), expected("tiny")
    assert (result.vss, result.evpi) == pytest.approx((known["vss"], known["evpi"]))
    assert result.vss_range.is_exact and result.evpi_range.is_exact
    assert list(result.table.objective) == pytest.approx([11.3e6, 8.3e6, 7.3e6])
    assert list(result.table.difference.dropna()) == pytest.approx([3e6, -1e6])


def test_roce_with_foresight_is_one_ratio_of_expectations():
    # At this charter rate no order gives 6.3 − 40 M, and each adds 21 M of NPV and 19.5 M of capital.
    result = evaluate(
        change(TINY, {"classes.Coaster.charter_in_rate": 48e6}), "tree.csv", objective="roce", gap=0
    )
    assert result.best.roce == pytest.approx(8.3 / 48.75)
    assert result.vss == pytest.approx(8.3 / 48.75 + 12.7 / 29.25)
    assert result.evpi == pytest.approx(11.3 / 29.25 - 8.3 / 48.75)


@pytest.mark.parametrize("objective", ["profit", "roce"])
@pytest.mark.parametrize("seed", range(3))
def test_foresight_beats_the_stochastic_plan_which_beats_the_mean_value_plan(seed, objective):
    # `evaluate` never reports a negative value, so the three are also solved here by themselves.
    problem, effort = pose(random_case(seed, trades=2), "2,2", {"objective": objective, "gap": 0})
    stochastic = solve(problem, effort).objective
    foresight = solve(replace(problem, foresight=True), effort).objective
    result = evaluate(problem.case, "2,2", objective=objective, gap=0)
    slack = 1e-6 * abs(stochastic)
    assert foresight >= stochastic - slack
    assert result.evpi == pytest.approx(foresight - stochastic, abs=slack)
    if result.vss is not None:
        assert stochastic >= result.mean_value.objective - slack
        assert result.vss == pytest.approx(stochastic - result.mean_value.objective, abs=slack)


def test_ranges_at_a_wide_gap_hold_the_exact_values():
    exact, rough = (evaluate(folder("full-1"), "3,2", gap=gap) for gap in (0, 0.05))
    assert rough.evpi_range.low - 1 <= exact.evpi <= rough.evpi_range.high + 1
    assert rough.evpi_range.high > rough.evpi_range.low


def test_a_cvar_floor_stays_joint_under_foresight():
    # Two orders in the busy scenario alone make year 0's mean -20 M. By itself it could afford only one.
    result = evaluate(TINY, "tree.csv", cvar_floor=-20e6, confidence=0, gap=0)
    assert (result.best.npv, result.foresight.objective) == pytest.approx((7.3e6, 11.3e6))


def test_an_infeasible_mean_value_plan_has_no_vss():
    result = evaluate(change(TINY, {"classes.Coaster.max_charter_in": 0}), "tree.csv", gap=0)
    assert result.mean_value.status == "infeasible" and result.vss is None
    assert result.evpi == pytest.approx(3e6)


def test_proposals_cost_what_they_do_on_paper():
    result = evaluate(
        TINY, "tree.csv", propose=["order three", "nothing", "order 2", "order 6"], evpi=False, gap=0
    )
    *costs, impossible = map(result.cost_of, result.proposals.values())
    assert [cost.value for cost in costs] == pytest.approx([3e6, 2e6, 0])
    assert impossible is None and result.proposals["order 6"].status == "infeasible"


@pytest.mark.parametrize(
    ("text", "steps", "complete"),
    [
        ("Order three ships.", [("order", "", 0, 3)], False),
        (
            "order 2 lctc1 and scrap 1 RORO1 1998",
            [("order", "LCTC1", 0, 2), ("scrap", "RORO1", 1998, 1)],
            False,
        ),
        (
            "only scrap 1 PCTC1 (2000), 2 built 1998",
            [("scrap", "PCTC1", 2000, 1), ("scrap", "", 1998, 2)],
            True,
        ),
        ("order none; scrap 0", [("order", "", 0, 0), ("scrap", "", 0, 0)], False),
    ],
)
def test_proposals_are_read(text, steps, complete):
    proposal = read_proposal(text, pose("roro", "flat:1", {})[0])
    assert (proposal.decisions, proposal.complete) == (tuple(Decision(*step) for step in steps), complete)


def test_doing_nothing_still_scraps_a_ship_in_its_last_year():
    result = evaluate(
        change(TINY, {"classes.Coaster.lifetime": 10}), "tree.csv", propose="nothing", evpi=False
    )
    assert result.proposals["nothing"].decisions == (Decision("scrap", "Coaster", 2016, 1),)


@pytest.mark.parametrize(
    "text", ["", "lease 3", "order", "order 1.5", "order -1", "order 1 Tanker", "buy 1 1999"]
)
def test_a_bad_proposal_is_refused(text):
    with pytest.raises(InputError):
        evaluate(TINY, "tree.csv", propose=[text])


def test_stability_values_each_decision_on_the_reference_tree():
    case = change(TINY, {"fan.years": 2})
    result = evaluate(case, "tree.csv", stability=["fan:4", "flat:1"], seeds=3, evpi=False, gap=0)
    trials, earns = result.trial_table, {"nothing": 6.3e6, "order 1 Coaster": 7.3e6, "order 2 Coaster": 8.3e6}
    assert list(trials.out_of_sample) == pytest.approx([earns[today] for today in trials.today])
    assert trials.in_sample[1] == pytest.approx(plan(change(case, {"fan.seed": 2}), "fan:4", gap=0).npv)
    assert list(result.stability.trials) == [3, 1]
    assert result.stability.in_sample_deviation[0] == pytest.approx(np.std(trials.in_sample[:3], ddof=1))
    assert result.stability.worst_loss[1] == pytest.approx(1e6)


def test_a_trial_that_fails_out_of_sample_is_counted():
    case = change(TINY, {"classes.Coaster.max_charter_in": 0})
    assert list(evaluate(case, "tree.csv", stability="flat:1", evpi=False).stability.failed) == [1]


@pytest.mark.parametrize("objective", ["profit", "roce"])
def test_sampled_evpi_has_an_interval_around_the_exact_one(objective):
    case = change(TINY, {"fan.years": 1})
    exact, sampled = (evaluate(case, "fan:45", objective=objective, samples=n, gap=0) for n in (45, 40))
    assert exact.foresight.samples is None and sampled.foresight.samples == 40
    # One interval in twenty misses, so a single one is held to twice its width.
    error = abs(sampled.foresight.objective - exact.foresight.objective)
    assert error <= 2 * sampled.foresight.half_width < 0.2 * exact.foresight.objective


def test_the_interval_covers_the_true_mean_and_is_far_narrower_than_a_plain_one():
    tree = build_tree(change(TINY, {"market.effects.demand": [0.5, 1.5]}), "8,8,8")

    def worth(path):
        first, second, third = (tree.nodes[index].status for index in path[1:])
        return first + 2 * second + third - 3 * max(0, second + third - 1.2)

    truth = sum(odds * worth(path) for path, odds in all_paths(tree).items())
    random, covered, narrowing = np.random.default_rng(0), [], []
    for _ in range(100):
        batches = [sample_paths(tree, 1, random) for _ in range(80)]
        values = [worth(batch[0]) for batch in batches]
        average = Average.of_sample(luck(tree, batches))
        mean, half_width = average.of(values), average.half_width(values)
        covered.append(abs(mean - truth) <= half_width)
        narrowing.append(half_width / (2 * np.std(values) / 80**0.5))
    assert np.mean(covered) >= 0.88 and np.mean(narrowing) < 0.5


def test_the_range_of_the_vss_holds_the_exact_one_at_any_gap():
    # A plan on the means that is 0.015% short of the best has more than twice the VSS here.
    for gap in (0.001, 0.02):
        found = evaluate("liner", "5,5", evpi=False, gap=gap).vss_range
        assert found.low - 0.05e6 <= 25.6e6 <= found.high + 0.05e6
