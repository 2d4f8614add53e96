"""`plan --stress` and `plan --market-path`, on `tiny` with a demand that follows the status."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import optim
import sim
from optim.planning.solve import pose
from scenarios.case.change import change
from sim.report.plan import replay as replay_report
from sim.report.plan import stress as stress_report
from sim.report.plan.briefing import brief
from sim.report.shared.page import Page, Section
from sim.study import replay as replaying
from tests.sim.report.test_plan_command import TINY, fields, plan, tiny_with, words

SETTINGS = "start_year = 2026\nfuel_price = 500\nsunset_factor = 0.9\n[market.effects]\ndemand = [0, 2]\n"


def on_path(tmp_path, *statuses, **files):
    path = tmp_path / "path.csv"
    path.write_text("year,status\n" + "".join(f"{y},{s}\n" for y, s in enumerate(statuses, 2027)))
    return *tiny_with(tmp_path, settings=SETTINGS, **files), "--market-path", path


def test_a_replay_earns_what_was_worked_out_on_paper(tmp_path):
    """36 voyages earn $18M, less $7.2M of fuel and $3M of opex. The fleet ends at $44.1M."""
    answer = fields(*on_path(tmp_path, 0.75))
    replay = answer["replay"]
    assert replay["value"] == pytest.approx((-40 + 7.8 + 44.1) * 1e6)
    figures = [year[name] for year in replay["years"] for name in ("demand", "cash_flow", "balance")]
    assert figures == pytest.approx([24_000, -40e6, -40e6, 36_000, 7.8e6, -32.2e6])
    assert [(d["year"], d["action"], d["count"]) for d in replay["decisions"]] == [(2026, "order", 2)]
    assert "stress" not in answer


def test_a_replay_is_the_policy_that_a_study_simulates(tmp_path):
    case, *_, path = on_path(tmp_path, 0.7, 0.9, 0.3)
    rule = "tests.own_rules:deals_in_all"
    replay = fields(case, "--tree", "3,2", "--gap", 0, "--rule", rule, "--market-path", path)["replay"]
    study = sim.simulate(case, "3,2", market_path=path, gap=0, rules=[rule], jobs=1, progress=False)
    assert replay["value"] == pytest.approx(study.results.value.item())


def test_a_floor_that_the_path_breaks_is_shown(tmp_path):
    """With no cargo, the year costs $3M of opex."""
    said = words(plan(*on_path(tmp_path, 0), "--reserve-floor", "-40M"))
    assert "balance by $3.00M" in said
    assert "A floor is missed in 2027." in said


def test_a_path_that_cannot_be_served_keeps_its_earlier_years(tmp_path):
    case, *_, path = on_path(tmp_path, 0.5, 1)
    problem, effort = pose(change(case, {"classes.Coaster.max_charter_in": 0}), "tree.csv", {})
    replay = replaying.replay_plan(
        replaying.design_replay(problem, effort, path), brief(problem, effort).plan
    )
    assert [year.terms.year for year in replay.years] == [2026, 2027]
    assert "stops in 2028, so it has no value" in replay_report.finding(replay)


def test_what_cannot_be_replayed_is_refused(tmp_path):
    dearer_today = "node,parent,probability,fuel_price\nnow,,1,1.2\nnext,now,1,1\n"
    arguments = on_path(tmp_path, 0.5, tree=dearer_today)
    for refused, why in ((arguments, "fuel_price at 1.2"), ((*TINY, *arguments[-2:]), "moves nothing")):
        result = plan(*refused)
        assert (result.exit_code, result.stdout) == (2, "")
        assert why in result.stderr


def test_the_workbook_and_the_json_hold_the_same(tmp_path):
    book = tmp_path / "plan.xlsx"
    answer = json.loads(plan(*on_path(tmp_path, 0.75), "--stress", "--json", "--out", book).stdout)
    sheets = pd.read_excel(book, sheet_name=None, engine="openpyxl")
    assert list(sheets["stress"].npv) == pytest.approx([row["npv"] for row in answer["stress"]["rows"]])
    assert list(sheets["replay"]["demand (units)"]) == [24_000, 36_000]
    assert "Market mean" in [each["name"] for each in answer["stress"]["left_out"]]


def test_the_page_has_a_finding_a_tornado_and_a_table():
    briefing = brief(*pose("tiny", "tree.csv", {}))
    assert stress_report.blocks(briefing) == replay_report.blocks(briefing) == []
    named = change("tiny", {"trades.Coast.trade": "<i>Coast</i>"})
    blocks = stress_report.blocks(replace(briefing, stress=optim.stress(named, "tree.csv", gap=0)))
    finding, chart, table, _ = blocks
    assert "stands in 14 of 17 tests" in finding
    assert [bars.x[0] for bars in chart.figure.data] == pytest.approx([-1.8 + 0.765 * 9 - 8.3, 0.15 * 44.1])
    assert table.rows[0] == ["Second-hand ±15%, $M", "8.5", "11.5", "5.1", "14.9", "3.40", "holds"]
    assert "&lt;i&gt;Coast" in Page("", "", [Section("", blocks)]).html()
