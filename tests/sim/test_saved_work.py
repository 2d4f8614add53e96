"""No result is written over an input, and none is lost to a spreadsheet that has the file open."""

import codecs
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import sim
from scenarios import InputError
from sim.cli import build_app
from sim.cli.shared.shell import command_line
from sim.output.spreadsheets import write_csv
from tests import known

SHORT = "--years 1 --replications 1 --jobs 1"


def run(command):
    return CliRunner().invoke(build_app(), command.split())


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(known.folder("tiny"), "case")
    shutil.copytree(known.folder("atlantic"), "sea")
    shutil.copy(known.CASES / "stored-v1" / "company.xlsx", ".")
    shutil.copytree(known.CASES / "stored-v1" / "saved", "saved")
    shutil.copy("case/tree.csv", "own.csv")
    Path("soft.csv").symlink_to("case/fleet.csv")
    Path("hard.xlsx").hardlink_to("company.xlsx")
    Path("linked").symlink_to("case", target_is_directory=True)
    Path("market").mkdir()
    shutil.copy(known.CASES / "faults/newest-rows-dropped/clean.csv", "market/path.csv")
    Path("market/yearly.csv").write_text("year,status\n2027,0.5\n")


@pytest.mark.parametrize(
    "command",
    [
        "plan company.xlsx --tree flat:1 --out company.xlsx",
        "plan company.xlsx --tree flat:1 --out hard.xlsx",
        "plan case --tree flat:1 --out soft.csv",
        "plan case --tree flat:1 --out linked/classes.csv",
        "plan case --tree flat:1 --out case/../case/tree.csv",
        "plan case --tree flat:1 --out case/distances.csv",
        "plan case --tree flat:1 --out case/fleet.xlsx",
        "plan case --tree flat:1 --out case/Trades.csv",
        "plan case --tree tree.csv --out tree.csv",
        "report saved --out company.xlsx",
        "report saved --out market/yearly.csv",
        "report saved --out own.csv",
        "tree case --tree own.csv --out own.csv",
        "frontier case --tree tree.csv --out case/tree.csv",
        "evaluate case --tree flat:1 --stability own.csv --out own.csv",
        "sweep case --tree flat:1 --vary fuel_price=1,2 --out case/trades.csv",
        "deploy sea --out sea/voyages.csv",
        "fit market/path.csv --out market",
        "report saved --out saved/results.csv",
        f"replicate --case case --tree flat:1 {SHORT} --market-path market/yearly.csv --out market",
    ],
)
def test_an_input_is_not_overwritten_even_if_asked(command):
    before, result = contents(), run(f"{command} --overwrite")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "not even --overwrite replaces an input" in result.stderr
    assert contents() == before


def test_python_keeps_an_input_too():
    with pytest.raises(InputError, match="one of the inputs"):
        sim.simulate("case", "flat:1", market_path="market/yearly.csv", out="market", overwrite=True, jobs=1)


def test_a_result_may_lie_beside_the_case_and_be_renewed():
    for _ in range(2):
        assert run("plan case --tree flat:1 --out case/plan.csv --overwrite").exit_code == 0
        assert run("report saved --out saved.xlsx --overwrite").exit_code == 0


def test_a_result_whose_file_is_open_is_kept_under_another_name(monkeypatch):
    def locked(self, target):
        raise PermissionError(13, "Access is denied")

    Path("plan.csv").write_text("old")
    monkeypatch.setattr(Path, "replace", locked)
    result = run("plan case --tree tree.csv --json --out plan.csv --overwrite")
    assert (result.exit_code, "saved as 'plan (2).csv'" in result.stderr) == (2, True)
    assert Path("plan.csv").read_text() == "old"
    assert pd.read_csv("plan (2).csv")["count"][0] == json.loads(result.stdout)["decisions"][0]["count"]


@pytest.mark.parametrize(("name", "mark"), [("Sjø", codecs.BOM_UTF8), ("Sea", b"")])
def test_a_csv_file_is_marked_for_excel_where_that_matters(name, mark):
    write_csv("a.csv", pd.DataFrame({"ship": [name]}))
    assert Path("a.csv").read_bytes() == mark + f"ship\r\n{name}\r\n".encode()
    sim.simulate("case", {name: "flat:1"}, years=1, replications=1, jobs=1, out="study", progress=False)
    assert Path("study/ledger.csv").read_bytes().startswith(mark + b"policy,")


def test_a_command_to_paste_has_no_single_quotes_on_windows(monkeypatch):
    assert command_line(["my case", "$HOME", "a"]) == "\"my case\" '$HOME' a"
    monkeypatch.setattr("sys.platform", "win32")
    assert command_line([r"C:\my case", r"C:\fleet"]) == r'"C:\my case" C:\fleet'
