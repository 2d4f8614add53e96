import errno
import json
import os
from unittest.mock import Mock

import pandas as pd
import pytest
from filelock import FileLock

from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from sim.api.simulating import load_design, run_study, simulate
from sim.study import tasks
from sim.study.result import load_study
from sim.study.store import Store
from tests import known

CASE = change(load_case("tiny"), {"market.effects.demand": [0.4, 1.6], "discount_rate": 0.05})
POLICIES = ["flat:1", "3,2"]


def run(policies=POLICIES, case=CASE, **settings):
    return simulate(
        case, policies, **{"years": 3, "replications": 3, "jobs": 1, "progress": False} | settings
    )


def values(result):
    return result.results.set_index(["policy", "replication"]).value.to_dict()


def do_nothing(state, terms):
    return []


@pytest.fixture(scope="module")
def straight():
    return values(run())


@pytest.fixture(autouse=True)
def no_report(monkeypatch):
    """The page has tests of its own, and takes longer than these studies do."""
    monkeypatch.setattr("sim.report.study.page.study_page", Mock())


@pytest.fixture
def replicated(monkeypatch):
    """The policy and number of each replication that is really run."""
    calls, replicate = [], tasks.replicate
    monkeypatch.setattr(tasks, "replicate", lambda r: calls.append((r.arm.policy, r.number)) or replicate(r))
    return calls


def test_a_policys_values_depend_on_no_other_policy_nor_on_the_number_of_replications(straight):
    other = run(["replace-at-age", "3,2", "2"], replications=2)
    assert [values(other)["3,2", number] for number in (0, 1)] == [
        straight["3,2", number] for number in (0, 1)
    ]
    assert other.yearly.groupby(["replication", "year"]).status.nunique().max() == 1
    assert len({straight["3,2", number] for number in range(3)}) == 3


def test_another_seed_gives_other_markets(straight):
    assert values(run("flat:1", seed=1))["flat:1", 0] != straight["flat:1", 0]


def test_a_folder_grows_by_replications_and_policies_and_runs_nothing_twice(tmp_path, straight, replicated):
    run("flat:1", replications=2, out=tmp_path)
    run("flat:1", out=tmp_path)
    run("3,2", out=tmp_path)
    again = run(replications=1, out=tmp_path)
    assert sorted(replicated) == sorted(straight)
    assert values(again) == values(load_study(tmp_path)) == straight
    table = pd.read_csv(tmp_path / "results.csv")
    assert table.set_index(["policy", "replication"]).value.to_dict() == pytest.approx(straight)
    ledger = pd.read_csv(tmp_path / "ledger.csv").groupby(["policy", "replication"]).present_value.sum()
    assert ledger.to_dict() == pytest.approx(straight)


def test_a_study_resumes_after_a_full_disk_and_a_damaged_file(tmp_path, straight, replicated, monkeypatch):
    save = Store.save

    def save_until_full(store, *replication):
        if len(replicated) > 3:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        save(store, *replication)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="space"):
        patch.setattr(Store, "save", save_until_full)
        run(out=tmp_path)
    assert load_study(tmp_path).missing == 3
    damaged = next(tmp_path.glob("replications/*/0.json.gz"))
    damaged.write_bytes(damaged.read_bytes()[:-20])
    replicated.clear()
    assert values(run(out=tmp_path)) == straight
    assert len(replicated) == 4


@pytest.mark.parametrize(
    ("difference", "complaint"),
    [
        ({"seed": 1}, "seed = 0, not 1"),
        ({"years": 2}, "years = 3, not 2"),
        ({"gap": 0.01}, "'flat:1' with another gap"),
        ({"case": change(CASE, {"fuel_price": 600})}, "another case"),
        ({"true_market": {"volatility": 0.2}}, "another true market"),
    ],
)
def test_a_folder_with_a_different_study_is_refused_unless_overwritten(tmp_path, difference, complaint):
    first = run("flat:1", replications=1, out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match=complaint):
        run("flat:1", replications=1, out=tmp_path, **difference)
    assert values(load_study(tmp_path)) == values(first)
    assert len(run("flat:1", replications=2, out=tmp_path, overwrite=True, **difference).results) == 2
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_folder_in_use_or_with_other_results_is_refused(tmp_path):
    with FileLock(tmp_path / ".lock"), pytest.raises(InputError, match="Another run"):
        run(out=tmp_path, overwrite=True)
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match=r"results\.csv"):
        run(out=tmp_path)
    (tmp_path / "manifest.json").write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="format version 2"):
        load_study(tmp_path)


def test_a_failed_replication_is_reported_and_tried_again(tmp_path, monkeypatch):
    def fussy(state, terms):
        if state.status > 0.5 and "MENDED" not in os.environ:
            raise KeyError("boom")

    result = run({"steady": do_nothing, "fussy": fussy}, replications=6, years=2, out=tmp_path)
    assert 0 < len(result.failures) < 6 and result.missing == 0
    assert result.failures.error[0].startswith(f"KeyError: 'boom' ({__name__}, line")
    assert f"{len(result.failures)} failed" in repr(result)
    table = pd.read_csv(tmp_path / "results.csv")
    assert len(table) == 12 and table.value.isna().equals(table.error.notna())
    monkeypatch.setenv("MENDED", "yes")
    assert run({"fussy": fussy}, replications=6, years=2, out=tmp_path).failures.empty


def test_a_changed_policy_is_not_mixed_with_its_old_results(tmp_path):
    run({"mine": do_nothing}, replications=1, out=tmp_path)
    with pytest.raises(InputError, match="'mine' with another code"):
        run({"mine": lambda state, terms: []}, out=tmp_path)


def test_a_name_becomes_neither_a_path_nor_a_formula(tmp_path):
    name = "=../../outside"
    assert run({name: "flat:1"}, replications=1, out=tmp_path / "a" / "b").policies == (name,)
    assert [path.name for path in tmp_path.iterdir()] == ["a"]
    for table in ("results.csv", "yearly.csv", "fleet_mix.csv", "ledger.csv"):
        assert set(pd.read_csv(tmp_path / "a" / "b" / table).policy) == {f"'{name}"}


def test_gaps_are_measured_on_a_sample_that_changes_no_value(straight):
    never, always = run("3,2", measure_every=0), run("3,2", measure_every=1)
    assert (always.results.gaps_measured >= 1).all()
    assert never.results.mean_gap.isna().equals(never.results.gaps_measured == 0)
    assert values(never) == values(always) == {key: v for key, v in straight.items() if key[0] == "3,2"}


def test_a_study_file_has_variants_and_a_true_market_unknown_to_the_planner(tmp_path):
    (tmp_path / "study.toml").write_text(
        """
        case = "tiny"
        years = 2
        replications = 2
        policies = ["mean:2", { name = "rule", policy = "replace-at-age", age = 15 }]
        [[variants]]
        name = "as assumed"
        changes = { market.effects.demand = [0.2, 1.8] }
        [[variants]]
        name = "boom"
        changes = { market.effects.demand = [0.2, 1.8] }
        true_market = { mean = 1.0, reversion = 0.9, volatility_growth = 0 }
        """
    )
    result = run_study(
        tmp_path / "study.toml", jobs=1, progress=False, out=tmp_path / "out", policies="flat:1"
    )
    assert (result.policies, result.variants) == (("mean:2", "rule", "flat:1"), ("as assumed", "boom"))
    calm, boom = (result.variant(name).yearly for name in result.variants)
    assert (boom.status > calm.status)[calm.year > 2026].all()
    assert boom.orders[boom.year == 2026].equals(calm.orders[calm.year == 2026])
    manifest = json.loads((tmp_path / "out" / "manifest.json").read_text())
    assert manifest["variants"]["boom"]["true_market"]["mean"] == 1.0 and "highspy" in manifest["versions"]


def test_all_of_a_studys_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        run(["0,3", "hindsite", "flat:1", "flat:1"], true_market={"volatilty": 1}, market_path="absent.csv")
    assert len(caught.value.faults) == 5
    with pytest.raises(InputError, match="Did you mean 'replications'"):
        simulate(CASE, "flat:1", replication=3)


def test_a_result_exports_to_excel(tmp_path):
    result = run("flat:1")
    result.to_excel(tmp_path / "study.xlsx")
    sheets = pd.read_excel(tmp_path / "study.xlsx", sheet_name=None, engine="calamine")
    assert sheets["results"].value.tolist() == pytest.approx(result.results.value.tolist())
    with pytest.raises(InputError, match="exists already"):
        result.to_excel(tmp_path / "study.xlsx")


def test_the_bundled_studies_are_sound():
    studies = {path.stem: load_design(path) for path in (known.ROOT / "runs").glob("*.toml")}
    paper = studies["paper"]
    assert (len(paper.contenders), paper.replications, paper.conditions.years) == (26, 67, 15)
    assert {"risk", "roce"} <= studies.keys()
