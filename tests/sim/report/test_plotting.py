import numpy as np
import pytest

from optim.analysis.evaluation import evaluate
from optim.analysis.frontiers import frontier
from optim.analysis.sweeps import sweep
from optim.deployment.deploying import deploy
from optim.planning.solve import plan
from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from scenarios.futures.specs import build_tree
from sim.api.plotting import plot
from sim.report.shared.point_labels import place_labels
from tests.known import folder
from tests.sim.report.made_up import made_up_study, noisy


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_a_plan_is_drawn_as_its_fleet_or_its_cash():
    tiny = plan("tiny", "tree.csv")
    assert traces(plot(tiny))["Coaster"].y == (1, 3)
    cash = traces(plot(tiny, "cash"))
    assert cash["Expected"].y + cash["Lowest"].y == pytest.approx((-40, 4.2, -40, 0.6))


def test_a_study_is_drawn_with_its_paired_intervals():
    study = made_up_study({"a": [10, 20], "b": [11, 23]})
    (dots,) = plot(study).data
    assert (dots.hovertext, dots.x) == (("b", "a"), (2, 0))
    assert dots.error_x.array == pytest.approx((12.706, 0), abs=1e-3)
    assert traces(plot(study, "differences"))["a"].x == (1, 1, 3)
    assert traces(plot(study, "mix"))["Small"].x == (0.5, 0.5)


def test_of_many_policies_the_best_and_the_best_deterministic_one_show_first():
    values = noisy({"flat": 0, "mean": 50, "small": 200, "large": 300}, 5)
    study = made_up_study(values, kinds={"flat": "deterministic", "mean": "deterministic"})
    lines = traces(plot(study, "capacity"))
    assert [name for name, line in lines.items() if line.visible is True] == ["large", "mean"]
    means = study.yearly[study.yearly.policy == "small"].groupby("year").capacity.mean()
    assert lines["small"].y == pytest.approx(means.tolist())


@pytest.mark.parametrize(
    "make",
    [
        lambda: build_tree(load_case("tiny"), "flat:2"),
        lambda: frontier("tiny", "tree.csv", points=2),
        lambda: evaluate("tiny", "tree.csv"),
        lambda: sweep("tiny", "tree.csv", {"fuel_price": [400, 600]}),
        lambda: deploy(folder("deployment-01"), gap=0.05),
        lambda: made_up_study(variants={"low": {"a": [1, 2]}, "high": {"a": [3, 4], "b": [4, 6]}}),
    ],
    ids=["tree", "frontier", "evaluation", "sweep", "schedule", "variants"],
)
def test_each_kind_of_result_has_a_chart(make):
    assert any(len(trace.x) for trace in plot(make()).data)


def test_what_cannot_be_drawn_says_why():
    with pytest.raises(InputError, match="Did you mean 'capacity'"):
        plot(made_up_study({"a": [1]}), "capcity")
    with pytest.raises(InputError, match="cannot be met"):
        plot(plan("tiny", "tree.csv", cash_floor=9e9))
    with pytest.raises(TypeError, match="not a Case"):
        plot(load_case("tiny"))


def test_points_on_one_spot_get_different_sides_until_none_is_left():
    sides = place_labels(np.zeros((5, 2)), list("abcde"))
    assert sides[0] == "top center"
    assert sides[-1] is None
    assert len(set(filter(None, sides))) == len(list(filter(None, sides))) >= 2
