import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from scenarios.case.load import load_case
from scenarios.futures.specs import build_tree
from sim.cli import build_app
from sim.report.tree.page import tree_chart, tree_page


def tree(*arguments):
    return CliRunner().invoke(build_app("tree"), list(map(str, arguments)), catch_exceptions=False)


def test_a_file_tree_shows_the_multiplier_that_varies():
    answer = json.loads(tree("tiny", "--tree", "tree.csv", "--json").stdout)
    demand = pd.read_csv(load_case("tiny").source / "tree.csv").demand[1:]
    assert (answer["scenarios"], answer["quantity"], answer["lattice"]) == (2, "demand", False)
    last = answer["by_year"][-1]
    assert (last["mean"], last["deviation"]) == pytest.approx((demand.mean(), demand.std(ddof=0)))


def test_a_lattice_is_described_without_expanding_it(tmp_path):
    result = tree("liner", "--tree", ",".join(["3"] * 12), "--out", tmp_path / "tree.xlsx")
    assert "531,441 scenarios" in result.stdout
    sheets = pd.read_excel(tmp_path / "tree.xlsx", sheet_name=None, engine="openpyxl")
    assert sheets["nodes"].groupby("year").probability.sum().tolist() == pytest.approx([1] * 13)
    assert sheets["branches"].groupby("parent").probability.sum().tolist() == pytest.approx([1] * 34)


def test_a_fan_reports_its_fit():
    assert "plain sampling" in " ".join(tree("roro-small", "--tree", "fan:4x3").stdout.split())


def test_every_node_and_branch_of_a_small_lattice_is_drawn():
    *branches, nodes = tree_chart(build_tree(load_case("liner"), "3,2")).data
    assert sum(pd.isna(trace.x).sum() for trace in branches) == 3 + 3 * 2
    assert nodes.y == pytest.approx([0.5, 1 / 6, 0.5, 5 / 6, 0.25, 0.75], abs=1e-6)


def test_a_large_tree_says_how_much_of_it_is_drawn():
    case = load_case("liner")
    assert "The likeliest 2,100 of" in tree_page(case, build_tree(case, "100,100"), "status").html()


def test_an_unknown_quantity_gets_the_nearest_name():
    result = tree("liner", "--show", "demnd")
    assert result.exit_code == 2
    assert "Did you mean 'demand'?" in result.stderr
