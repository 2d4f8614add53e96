import json
import signal
from pathlib import Path
from unittest.mock import Mock

import pandas as pd
import pytest
from typer.testing import CliRunner

from sim.cli import build_app
from tests import known

SMALL = ["--case", "tiny", "--tree", "flat:1", "--tree", "2, 2", "--years", "2", "--replications", "2"]


@pytest.fixture
def replicate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The page has tests of its own, and takes longer than these studies do.
    monkeypatch.setattr("sim.report.study.page.study_page", lambda result: Mock(write=Path.touch))
    usual = signal.getsignal(signal.SIGTERM)
    yield lambda *arguments: CliRunner().invoke(build_app("replicate"), [*map(str, arguments), "--jobs", "1"])
    signal.signal(signal.SIGTERM, usual)


def test_the_same_command_twice_gives_the_same_files_and_another_gets_its_own_folder(replicate, tmp_path):
    first = replicate(*SMALL)
    assert first.exit_code == 0 and "flat:1" in first.stdout
    [folder] = (tmp_path / "runs" / "out").iterdir()
    table = (folder / "results.csv").read_bytes()
    results = pd.read_csv(folder / "results.csv")
    assert list(results.columns[:3]) == ["policy", "replication", "value"]
    assert results.policy.tolist() == ["flat:1", "flat:1", "2, 2", "2, 2"]
    assert (folder / "report.html").exists()

    second = replicate(*SMALL, "--json")
    assert json.loads(second.stdout)["status"] == "done"
    assert "4 of 4 replications are saved already" in second.stderr
    assert (folder / "results.csv").read_bytes() == table
    assert replicate(*SMALL, "--seed", 1).exit_code == 0
    assert len(list(folder.parent.iterdir())) == 2


def test_a_market_path_sets_the_years_and_needs_one_replication(replicate, tmp_path):
    folder = known.folder("basic-1")
    flags = ["--tree", "flat:2", "--gap", 0, "--market-path", folder / "path.csv", "--out", "out"]
    assert replicate("--case", folder, *flags).exit_code == 0
    expected = known.expected("basic-1")["simulations"][0]["value"]
    assert pd.read_csv(tmp_path / "out" / "results.csv").value.tolist() == pytest.approx([expected])


def test_a_dry_run_estimates_and_writes_nothing(replicate, tmp_path):
    assert "should take" in replicate(*SMALL, "--dry-run").stdout
    estimate = json.loads(replicate(*SMALL, "--dry-run", "--json").stdout)
    assert estimate["seconds"] > 0
    assert [row["replications"] for row in estimate["policies"]] == [2, 2]
    assert not list(tmp_path.iterdir())


def test_trades_that_cannot_be_served_exit_with_3(replicate, tmp_path):
    (tmp_path / "study.toml").write_text(
        'case = "tiny"\nyears = 1\nreplications = 2\npolicies = ["flat:1"]\n'
        '[[variants]]\nname = "flood"\nchanges = { trades.Coast.demand = 1e6 }'
    )
    result = replicate("study.toml", "--json")
    assert result.exit_code == 3
    assert json.loads(result.stdout)["status"] == "infeasible"
    assert "Coast" in result.stderr
    assert pd.read_csv(tmp_path / "runs" / "out" / "study" / "results.csv").error.notna().sum() == 2


def test_a_faulty_policy_exits_with_1_and_its_prints_stay_out_of_the_json(replicate, tmp_path):
    (tmp_path / "faulty.py").write_text("def policy(state, terms):\n    print('hello')\n    return 1 / 0\n")
    result = replicate(*SMALL, "--policy", "faulty:policy", "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["status"] == "failed"
    assert "ZeroDivisionError: division by zero (faulty, line 3)" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["--years", 0], "'years' cannot be 0"),
        (["--seed", -1], "'seed' cannot be -1"),
        (["--operations", "voyages"], "'aggregate' or 'voyage'"),
        (["liner"], "use --case"),
        (["--out", "results.xlsx"], "not a file"),
        (["--scheduler", "nonsense://127.0.0.1:1"], "Dask"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(replicate, tmp_path, arguments, complaint):
    result = replicate(*arguments)
    assert result.exit_code == 2
    assert complaint in result.stderr
    assert not list(tmp_path.iterdir())
