import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from scenarios.case.emissions import caveats
from scenarios.case.load import load_case
from scenarios.core.bundled import example_names
from scenarios.futures.market_path import read_market_path
from sim.cli import build_app
from tests.saved_forms import case_with


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = build_app("init", "check", "fit")
    return lambda *arguments: CliRunner().invoke(app, arguments, catch_exceptions=False)


LIKE_CARRIER_27 = ("carrier-35", "carrier-55")


@pytest.mark.parametrize(
    "example", [pytest.param(n, marks=[pytest.mark.slow] * (n in LIKE_CARRIER_27)) for n in example_names()]
)
def test_an_example_is_the_same_as_a_folder_and_as_a_workbook(run, example):
    checks = []
    for path in ("ours", "ours.xlsx"):
        assert run("init", path, "--example", example).exit_code == 0
        checks.append(json.loads(run("check", path, "--json").stdout))
    assert checks[0] == checks[1]
    assert checks[0]["warnings"] == []
    assert checks[0]["notices"] == (caveats(load_case(example)) if example == "europe" else [])
    if checks[0]["kind"] == "renewal":
        assert load_case("ours.xlsx").fingerprint == load_case(example).fingerprint


def test_a_workbook_says_what_its_example_assumes(run):
    run("init", "ours.xlsx", "--example", "carrier-27")
    assert "Assumed too: 6 of the ships." in pd.read_excel("ours.xlsx", "notes", engine="calamine").meaning[0]


def test_init_keeps_what_is_there(run, tmp_path):
    (tmp_path / "fleet.csv").write_text("mine")
    assert run("init", ".").exit_code == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]
    assert run("init", ".", "--overwrite").exit_code == 0


def test_the_name_of_an_example_is_no_path(run):
    result = run("init", "ours", "--example", "../examples/tiny")
    assert (result.exit_code, "There is no example" in result.stderr) == (2, True)


def test_check_tells_warnings_from_errors(run, tmp_path):
    result = run("check", str(case_with(tmp_path, case="budget = 900\n")))
    assert (result.exit_code, "No errors, and 1 warning." in result.stdout) == (0, True)
    result = run("check", str(case_with(tmp_path, fleet="class,built\n[red]Tug,2016\n")))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "fleet.csv, row 2, column 'class': There is no class '[red]Tug'." in result.stderr


def test_what_fit_writes_can_be_read_back(run, tmp_path):
    (tmp_path / "rates.csv").write_text("year,rate\n2010,10\n2011,30\n2012,20\n2013,50\n2014,40\n")
    fields = json.loads(run("fit", "rates.csv", "--json").stdout)
    case = load_case(case_with(tmp_path / "ours", case=(tmp_path / "rates-fit" / "market.toml").read_text()))
    assert case.settings.market.model_dump(exclude={"effects", "relative_to_today"}) == fields["market"]
    assert [row.status for row in read_market_path("rates-fit/path.csv", case)] == [
        0.1667,
        0.5,
        0.3333,
        0.8333,
        0.6667,
    ]
    assert run("fit", "rates.csv").exit_code == 2
    assert "5 years are 4 yearly steps" in run("fit", "rates.csv", "--overwrite").stdout
