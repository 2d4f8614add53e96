import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from sim.api.simulating import simulate
from sim.cli import build_app


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    out = tmp_path_factory.mktemp("study")
    policies = ["flat:1", "3", "hindsight"]
    return simulate("liner", policies, years=2, replications=3, jobs=1, out=out, progress=False).folder


def report(*arguments):
    return CliRunner().invoke(build_app("report"), list(map(str, arguments)), catch_exceptions=False)


def test_the_report_is_renewed_and_agrees_with_the_results_file(study):
    (study / "report.html").unlink()
    answer = json.loads(report(study, "--json", "--replication", "2").stdout)
    means = pd.read_csv(study / "results.csv").groupby("policy")[["value", "regret", "roce"]].mean()
    for row in answer["policies"]:
        assert [row[column] for column in means] == pytest.approx(means.loc[row["policy"]].tolist())
    assert "Replication 2. Every policy" in (study / "report.html").read_text(encoding="utf-8")


def test_a_study_exports_to_excel(study, tmp_path):
    assert "Regret" in report(study, "--out", tmp_path / "study.xlsx").stdout
    sheets = pd.read_excel(tmp_path / "study.xlsx", sheet_name=None, engine="openpyxl")
    assert [len(sheets[name]) for name in ("summary", "results", "yearly")] == [3, 9, 27]


def test_a_folder_without_a_study_or_an_unknown_replication_exits_2(study, tmp_path):
    assert report(tmp_path).exit_code == report(tmp_path / "absent").exit_code == 2
    assert not list(tmp_path.iterdir())
    assert "Choose one of 0, 1 and 2." in report(study, "--replication", "3").stderr
