"""What a release stored still opens and resumes. `cases/stored-v1` was written by dd8e7ed.

Its `four-replications.csv` is that release's result for the same study run straight to four replications.
"""

import os
import shutil
import time
from unittest.mock import Mock

import pandas as pd
import pytest

import optim
import sim
from scenarios import InputError, load_case
from sim.api.simulating import default_folder, load_design
from sim.study import tasks
from tests import known

RUN = {"out": "saved", "jobs": 1, "progress": False}


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    shutil.copytree(known.CASES / "stored-v1", tmp_path, dirs_exist_ok=True)
    os.utime(tmp_path / "limits.py", (0, 0))  # Git does not keep the order in which files were written.
    monkeypatch.chdir(tmp_path)


def values(frame):
    return frame.set_index(["policy", "replication"]).value.to_dict()


def test_the_workbook_opens_as_the_same_case():
    case = load_case("company.xlsx")
    assert (case.fingerprint, case.notices) == (load_case("tiny").fingerprint, ())
    assert optim.plan(case, "tree.csv", gap=0).npv == pytest.approx(8.3e6)


def test_the_study_opens_whole():
    study = sim.load_study("saved")
    assert values(study.results) == pytest.approx(values(pd.read_csv("saved/results.csv")))
    assert (len(study.yearly), study.missing) == (len(pd.read_csv("saved/yearly.csv")), 0)
    assert study.ledger("hindsight").present_value.sum() == pytest.approx(18.1e6)
    assert study.summary().breach_years.notna().tolist() == [False, True, False, False]


def test_the_study_resumes_and_runs_only_what_is_new(monkeypatch):
    monkeypatch.setattr(tasks, "replicate", replicate := Mock(wraps=tasks.replicate))
    sim.run_study("study.toml", replications=3, **RUN)
    longer = sim.run_study("study.toml", replications=4, **RUN)
    assert values(longer.results) == pytest.approx(values(pd.read_csv("four-replications.csv")))
    assert sorted(call.args[0].number for call in replicate.call_args_list) == [2] * 4 + [3] * 4


def test_a_helper_that_is_newer_than_the_results_needs_the_users_word(tmp_path):
    os.utime(tmp_path / "limits.py", (time.time() + 60,) * 2)
    with pytest.raises(InputError, match=r"limits\.py, which is newer.*--same-policies"):
        sim.run_study("study.toml", **RUN)
    assert len(sim.run_study("study.toml", same_policies=True, **RUN).results) == 8
    assert len(sim.run_study("study.toml", **RUN).results) == 8


def test_the_default_folder_that_the_release_chose_is_found(tmp_path):
    chosen = tmp_path / "runs/out/company-94ba59ad"
    chosen.mkdir(parents=True)
    assert default_folder(load_design("study.toml"), None, overridden=True).resolve() == chosen.resolve()


def test_the_study_gains_adjusted_values_from_its_ledgers_alone(monkeypatch):
    monkeypatch.setattr(tasks, "replicate", replicate := Mock())
    before, study = sim.load_study("saved"), sim.run_study("study.toml", adjust=True, **RUN)
    assert not replicate.called and values(study.results) == values(before.results)
    # Nothing in this case follows the market, so there is no luck.
    assert study.results.adjusted_value.tolist() == pytest.approx(study.results.value.tolist(), abs=100)
