"""Studies with `trained`, `bound` and adjusted values."""

import json
from dataclasses import replace
from unittest.mock import Mock

import pandas as pd
import pytest
from typer.testing import CliRunner

import optim
import sim
from optim.whole_life.policy import lessons_of
from scenarios import InputError, load_case
from sim.cli import build_app
from sim.policies.planner import Trained
from sim.report.study.fields import summary_fields
from sim.report.study.page import study_page
from sim.study import tasks
from sim.world.draws import sample_path
from sim.world.retracing import states_entered
from sim.world.simulation import simulate_path
from tests.known import folder
from tests.optim.whole_life.coaster import coaster
from tests.own_rules import co2_cap, deals_in_all
from tests.owners.ledger_checker import faults
from tests.owners.owner_files import Owner
from tests.owners.random_owners import random_owner

RUN = {"years": 2, "replications": 3, "jobs": 1, "progress": False}


@pytest.fixture(autouse=True)
def no_page(monkeypatch):
    monkeypatch.setattr("sim.report.study.page.study_page", Mock())


def adjusted(study):
    assert study.failures.error.tolist() == []
    return study.results.set_index(["policy", "replication"]).adjusted_value.to_dict()


def test_the_main_job_has_trained_and_the_bound_and_ranks_by_adjusted_values(tmp_path):
    flags = ["--case", folder("owner-1"), "--years", 1, "--replications", 4, "--jobs", 1, "--out", tmp_path]
    done = CliRunner().invoke(build_app("replicate"), [*map(str, flags), "--json"])
    assert "Training: 20 passes" in done.stderr
    rows = pd.DataFrame(json.loads(done.stdout)["policies"]).set_index("policy")
    assert list(rows.index) == ["flat:2", "mean:3", "20", "20,20", "trained", "bound"]
    results = pd.read_csv(tmp_path / "results.csv").set_index(["policy", "replication"])
    means = results.groupby("policy")[["value", "adjusted_value"]].mean().loc[rows.index]
    assert rows.value.tolist() == pytest.approx(means.value.tolist())
    assert rows.difference.tolist() == pytest.approx(
        (means.adjusted_value - means.adjusted_value.iloc[0]).tolist(), abs=1
    )
    assert rows.below_bound["20"] == pytest.approx(means.value["bound"] - means.adjusted_value["20"], abs=1)
    assert results.value["bound"].tolist() == results.adjusted_value["bound"].tolist()
    assert not rows.may_be_best["bound"]
    study = sim.load_study(tmp_path)
    assert study.ledger("bound", 2).present_value.sum() == pytest.approx(results.value["bound", 2])
    study_page(study).write(tmp_path / "page.html")
    assert "Luck averages zero" in (tmp_path / "page.html").read_text("utf-8")


def test_a_study_stopped_in_training_goes_on_to_the_same_values_and_trains_no_more(tmp_path, monkeypatch):
    policies = ["trained", "bound", "hindsight"]
    straight, next_leg = adjusted(sim.simulate(coaster(), policies, **RUN)), tasks.next_leg

    def first_leg_only(lessons):
        if lessons.passes:
            raise KeyboardInterrupt
        return next_leg(lessons)

    monkeypatch.setattr(tasks, "next_leg", first_leg_only)
    with pytest.raises(KeyboardInterrupt):
        sim.simulate(coaster(), policies, out=tmp_path, **RUN)
    monkeypatch.setattr(tasks, "next_leg", legs := Mock(wraps=next_leg))
    assert adjusted(sim.simulate(coaster(), policies, out=tmp_path, **RUN)) == straight
    assert legs.call_args_list[0].args[0].passes == 20
    legs.reset_mock()
    more = sim.simulate(coaster(), "flat:1", out=tmp_path, **RUN)
    assert not legs.called and not more.results.adjusted_value.hasnans


def test_hindsight_has_the_luck_of_a_policy_that_cannot_see_ahead():
    results = sim.simulate(coaster(), ["hindsight", "trained"], **RUN | {"replications": 6}).results
    luck = (results.value - results.adjusted_value).groupby(results.policy).agg(list)
    assert luck["hindsight"] == pytest.approx(luck["trained"], abs=0.2 * results.value.std())


def test_a_policy_trained_before_is_the_studys_own(tmp_path):
    (policy := optim.train(coaster(), 2)).save(tmp_path / "mine.npz")
    study = sim.simulate(
        coaster(), {"own": "trained", "object": policy, "file": tmp_path / "mine.npz"}, **RUN
    )
    assert study.results.groupby("replication").value.nunique().tolist() == [1, 1, 1]
    for case, settings, complaint in [
        (coaster(fuel_price=1), {}, "another case"),
        (coaster(), {"years": 3}, "trained for 2 years"),
        (coaster(), {"rules": [co2_cap]}, "other rules"),
    ]:
        with pytest.raises(InputError, match=complaint):
            sim.simulate(case, policy, **RUN | settings)


@pytest.mark.parametrize(
    ("policy", "settings", "complaint"),
    [
        ("bound", {"market_path": "path.csv"}, "has no bound"),
        ("flat:1", {"market_path": "path.csv", "adjust": True}, "has no adjusted value"),
        ("trained cvar_floor=0", {}, "cannot take cvar_floor"),
        ("trained objective=roce", {}, "cannot take objective"),
        ("trained points=1", {}, "from 2 to 201"),
        ("bound cash_floor=0", {}, "no option 'cash_floor'"),
    ],
)
def test_what_is_not_sound_is_refused(policy, settings, complaint):
    with pytest.raises(InputError, match=complaint):
        sim.simulate(folder("basic-1"), policy, **RUN | settings)


def test_a_replayed_path_has_no_adjusted_value():
    study = sim.simulate(folder("basic-1"), "trained passes=2 points=3", market_path="path.csv", **RUN)
    assert len(study.results) == 3 and "adjusted_value" not in study.results


def test_under_voyage_operations_the_bound_is_not_said_to_cover_the_policies():
    settings = RUN | {"years": 1, "replications": 2, "operations": "voyage"}
    study = sim.simulate(folder("basic-1"), ["trained", "bound"], **settings)
    assert len(adjusted(study)) == 4 and "below_bound" not in study.summary()
    assert "sailed as the model plans" in summary_fields(study)["variants"][0]["distance_from_best"]


@pytest.mark.parametrize("seed", range(500, 504))
def test_the_trained_policys_ledger_follows_an_owners_files(seed, tmp_path):
    owner = random_owner(seed, tmp_path, regimes=True)
    study = sim.simulate(
        owner, {"trained": "trained passes=4 points=3"}, **RUN | {"replications": 1, "seed": seed}
    )
    assert len(adjusted(study)) == 1
    assert (
        faults(
            Owner(owner),
            study.ledger("trained"),
            study.yearly.status.tolist(),
            study.results.iloc[0].to_dict(),
        )
        == []
    )


@pytest.mark.parametrize(("name", "rules"), [("owner-1", []), ("full-1", [co2_cap, deals_in_all])])
def test_the_states_from_a_ledger_are_those_that_the_company_had(name, rules):
    case = load_case(folder(name))
    lessons = lessons_of(optim.train(case, 4, rules=rules, points=3, passes=8))
    history = simulate_path(case, Trained(lessons), sample_path(case, 4, 0, 0), rules=lessons.course.rules)
    stages, retraced = lessons.stages(), states_entered(case, history.ledger, history.yearly())
    events = {entry.event for entry in history.ledger}
    assert events & {"sign_charter_out", "sign_charter_in"} if name == "owner-1" else "enter_trade" in events
    for year, state in zip(history.years, retraced, strict=False):
        real = stages.parts(replace(year.state, year=state.year))
        labels = stages.formulation.models[state.year - case.settings.start_year].state
        exact = [label.kind != "loan" for label in labels]
        assert stages.parts(state)[exact].tolist() == pytest.approx(real[exact].tolist())


def test_the_bound_alone_has_a_page_and_a_chart(tmp_path):
    study = sim.simulate(coaster(), "bound", **RUN)
    study_page(study).write(tmp_path / "page.html")
    assert sim.plot(study).data
    with pytest.raises(InputError, match="ranking"):
        sim.plot(study, "cash")


def test_a_dry_run_counts_a_training_that_only_the_adjustment_needs(tmp_path):
    flags = ["--case", "tiny", "--tree", "flat:1", "--years", "1", "--jobs", "1", "--dry-run", "--json"]
    runs = (
        CliRunner().invoke(build_app("replicate"), [*flags, "--out", str(tmp_path), *more])
        for more in ([], ["--adjust"])
    )
    assert [json.loads(run.stdout)["training_seconds"] > 0 for run in runs] == [False, True]
