"""The model as others can take it away, and what a solve tells of itself."""

import logging
from dataclasses import fields

import highspy
import pyomo.environ as pyo
import pytest
from pytest import approx
from typer.testing import CliRunner

import optim
from optim.options import OptionKeywords, Options
from optim.solver.highs import Solver
from sim.cli import build_app
from sim.policies.specs import PlannerOptions
from tests.known import folder
from tests.own_rules import co2_cap, yard_fee
from tests.public_api import commands, flags

FULL = folder("full-1")


def run(*arguments):
    return CliRunner().invoke(build_app("plan", "evaluate"), list(map(str, arguments)))


def solved_by_highspy(file):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(file)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() * 1e6


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_the_written_model_has_the_plans_npv(tmp_path, ending):
    file = tmp_path / f"model.{ending}"
    asked = ["plan", FULL, "--tree", "tree.csv", "--write-model", file]
    assert run(*asked).exit_code == 0
    assert solved_by_highspy(file) == approx(optim.plan(FULL, "tree.csv", gap=0).npv, rel=1e-8)
    assert "order_n0_2026_" in file.read_text()
    assert run(*asked).exit_code == 2


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("tiny", {"rules": [yard_fee]}),
        ("tiny", {"cvar_floor": -30e6, "reserve_floor": -50e6}),
        pytest.param(FULL, {}, marks=pytest.mark.slow),
        (FULL, {"rules": [co2_cap]}),
    ],
)
def test_scip_finds_the_plans_npv_in_the_pyomo_model(case, options):
    model, plan = (
        optim.pyomo_model(case, "tree.csv", **options),
        optim.plan(case, "tree.csv", gap=0, **options),
    )
    pyo.assert_optimal_termination(pyo.SolverFactory("scip_direct").solve(model))
    assert pyo.value(model.objective) * 1e6 == approx(plan.npv, rel=1e-6)


def test_a_ratio_has_no_linear_model(tmp_path):
    result = run("plan", "tiny", "--objective", "roce", "--write-model", tmp_path / "model.lp")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])


@pytest.mark.parametrize("method", ["extensive", "decomposition"])
def test_the_node_decisions_add_up_to_the_yearly_table(method):
    plan = optim.plan(FULL, "3,2,2", method=method, gap=0.01)
    table = plan.node_decisions
    today = table[table.node == 0][["action", "class", "built", "count"]].itertuples(index=False, name=None)
    assert set(today) == {(d.action, d.ship_class, d.built, d.count) for d in plan.decisions}
    assert list(plan.nodes.probability[table.node]) == list(table.probability)
    assert table.year.max() > 2026
    for action, column in {
        "order": "orders",
        "buy": "purchases",
        "sell": "sales",
        "scrap": "scrappings",
    }.items():
        means = (table.probability * table["count"])[table.action == action].groupby(table.year).sum()
        assert list(means.reindex(plan.years.year, fill_value=0)) == approx(
            list(plan.years[column]), abs=1e-6
        )


def test_every_option_is_a_keyword_a_flag_and_a_policys_option():
    names = {field.name for field in fields(Options)}
    assert set(OptionKeywords.__annotations__) == names
    assert names - set(PlannerOptions.model_fields) == {"rules"}
    spelt = {"--rule" if name == "rules" else f"--{name.replace('_', '-')}" for name in names}
    for command in ("plan", "evaluate", "sweep"):
        assert spelt <= set(flags(commands()[f"fleethorizon {command}"]))


def test_a_solve_is_silent_unless_asked(caplog):
    asked = ["plan", "tiny", "--tree", "tree.csv", "--json"]
    assert "best plan 8.300, bound 8.300" in run(*asked, "--verbose").stderr
    assert run(*asked).stderr == ""
    with caplog.at_level(logging.INFO, "optim"):
        optim.plan("tiny", "tree.csv", method="extensive")
    assert "Extensive form: optimal, best plan 8.300" in caplog.text


def test_a_failed_solve_writes_out_its_model(tmp_path, monkeypatch):
    monkeypatch.setattr(Solver, "_run", lambda solver: highspy.HighsModelStatus.kSolveError)
    file = tmp_path / "failed.lp"
    result = run("plan", "tiny", "--tree", "tree.csv", "--method", "extensive", "--failed-model", file)
    assert result.exit_code == 1 and "Traceback" not in result.stderr
    assert solved_by_highspy(file) == approx(8.3e6)
