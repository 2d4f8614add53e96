import json
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from sim.cli import build_app
from sim.cli.shared.sweep_values import read_values
from tests.known import folder

APP = build_app("frontier", "evaluate", "sweep")
QUESTIONS = {
    "frontier": ["--confidence", "25%", "--points", "3"],
    "evaluate": ["--propose", "order 3", "--propose", "order 9", "--stability", "flat:1"],
    "sweep": ["--vary", "fuel_price=400,600", "--vary", "trades.Coast.demand=-50%:+9000%:3"],
}


def run(command, *options, case="tiny"):
    return CliRunner().invoke(
        APP, [command, str(case), "--tree", "tree.csv", "--jobs", "1", *map(str, options)]
    )


def words(result):
    return " ".join(result.stdout.split())


def test_evaluate_gives_vss_and_evpi():
    fields = json.loads(run("evaluate", "--json", *QUESTIONS["evaluate"]).stdout)
    assert (fields["vss"], fields["evpi"]) == pytest.approx((1e6, 3e6))
    assert [each["status"] for each in fields["proposals"]] == ["optimal", "infeasible"]
    text = words(run("evaluate", *QUESTIONS["evaluate"]))
    assert "earns $1.00M" in text and "'order 3' costs $3.00M" in text and "'order 9' is infeasible" in text


def test_evaluate_says_that_the_mean_value_plan_is_infeasible(tmp_path):
    case = shutil.copytree(folder("tiny"), tmp_path / "case")
    (case / "classes.csv").write_text((case / "classes.csv").read_text().replace(",5,5", ",5,0"))
    fields = json.loads(run("evaluate", "--json", case=case).stdout)
    assert fields["vss"] is None and fields["mean_value"]["status"] == "infeasible"
    assert "(today: order 1 Coaster) is infeasible" in words(run("evaluate", case=case))


def test_frontier_reports_the_best_floor_when_none_asked_for_can_be_met():
    result = run("frontier", "--floor", "1M", "--json")
    fields = json.loads(result.stdout)
    assert (result.exit_code, fields["status"]) == (3, "infeasible")
    assert fields["curves"][0]["tightest"] == pytest.approx(-6.2e6, abs=10)
    assert "cannot be met; the best found is -$6.20M" in words(run("frontier", "--floor", "1M"))


def test_roce_frontier_sets_the_two_ends_side_by_side():
    text = words(run("frontier", "--against", "roce", "--points", "3"))
    assert "Ships ordered today 2 0" in text
    assert "$39.0M more capital, which returns 5.1%" in text


def test_sweep_says_where_the_decision_changes():
    vary = ["--vary", "classes.Coaster.charter_in_rate=3M:9M:4"]
    assert "changes between 5,000,000 and 7,000,000" in words(run("sweep", *vary))
    assert [each["to"] for each in json.loads(run("sweep", *vary, "--json").stdout)["switches"]] == [7e6]


def test_sweep_gives_the_vss_or_says_why_there_is_none(tmp_path):
    # With no ship to charter, the one order of the mean-value plan cannot carry the high demand.
    asked = ["--vary", "classes.Coaster.max_charter_in=0,5", "--vary", "trades.Coast.demand=1M", "--vss"]
    said = words(run("sweep", *asked, "--out", tmp_path / "page.html"))
    for text in (said, (tmp_path / "page.html").read_text(encoding="utf-8")):
        assert "= 0: There is no VSS: the mean-value plan (today: order 1 Coaster) is infeasible" in text
        assert "The largest VSS found is with classes.Coaster.max_charter_in at 5: $1.00M." in text
    points = json.loads(run("sweep", *asked, "--json", "--out", tmp_path / "rows.csv").stdout)["points"]
    assert [(point["vss"], point["vss_tie"], point["mean_value_status"]) for point in points] == [
        (None, None, "infeasible"),
        (pytest.approx(1e6), False, "optimal"),
        (None, None, None),
    ]
    assert pd.read_csv(tmp_path / "rows.csv")["vss"][1] == pytest.approx(1e6)


@pytest.mark.parametrize(("command", "rows"), [("frontier", 6), ("evaluate", 5), ("sweep", 5)])
def test_results_are_written_and_never_overwritten_unasked(command, rows, tmp_path):
    page, workbook = tmp_path / "page.html", tmp_path / "book.xlsx"
    for out in (page, workbook):
        assert run(command, *QUESTIONS[command], "--out", out).exit_code == 0
    assert "order 2 Coaster" in page.read_text(encoding="utf-8")
    assert len(pd.read_excel(workbook, engine="calamine")) == rows
    assert run(command, *QUESTIONS[command], "--out", page).exit_code == 2


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("fuel_price=400, 0.6k", [400, 600]),
        ("fuel_price=400:800", [400, 500, 600, 700, 800]),
        ("fuel_price=-20%:20%:3", [400, 500, 600]),
        ("discount_rate=5%,10%", [0.05, 0.1]),
    ],
)
def test_values_are_read(text, values):
    assert list(read_values(load_case("tiny"), [text]).values()) == [values]


@pytest.mark.parametrize(
    "text",
    ["fuel_price", "fuel_price=", "fuel_price=a", "fuel_price=1:2:1", "fuel_price=1:2:3:4", "budget=+5%"],
)
def test_bad_values_are_refused(text):
    with pytest.raises(InputError):
        read_values(load_case("tiny"), [text])
