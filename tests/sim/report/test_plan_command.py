import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from typer.testing import CliRunner

from optim.program.results import Plan
from scenarios.core.state import Decision
from sim.cli import build_app
from sim.report.plan import briefing as plan_briefing
from tests.known import expected, folder

TINY = ("tiny", "--tree", "tree.csv")
FULL = (str(folder("full-1")), "--tree", "tree.csv")


def plan(*arguments):
    return CliRunner().invoke(build_app("plan"), list(map(str, arguments)), catch_exceptions=False)


def fields(*arguments):
    return json.loads(plan(*arguments, "--json").stdout)


def words(result):
    return " ".join(result.stdout.split())


def tiny_with(tmp_path, **files):
    case = shutil.copytree(folder("tiny"), tmp_path / "case")
    for name, text in files.items():
        (case / ("case.toml" if name == "settings" else f"{name}.csv")).write_text(text, encoding="utf-8")
    return case, "--tree", "tree.csv"


def test_json_has_the_answer_worked_out_on_paper():
    answer = fields(*TINY, "--gap", "0")
    assert answer["status"] == "optimal"
    assert [answer[key] for key in ("objective", "bound", "npv", "sunset")] == pytest.approx(
        [8.3e6] * 3 + [44.1e6]
    )
    assert answer["gap"] == pytest.approx(0, abs=1e-6)
    assert answer["roce"] == pytest.approx(8.3 / ((50 + 47.5) / 2))
    assert answer["seconds"] > 0
    (order,) = answer["decisions"]
    assert (
        order.items()
        >= {"action": "order", "class": "Coaster", "built": 2027, "count": 2, "total": -40e6}.items()
    )
    assert [year["fleet"] for year in answer["years"]] == [{"Coaster": 1}, {"Coaster": 3}]
    # A low demand of 12,000 earns 6 M, burns 2.4 M and keeps three ships at 1 M each.
    assert answer["years"][1]["lowest_cash_flow"] == pytest.approx(0.6e6)


def test_the_tables_say_what_to_do_and_what_it_costs():
    text = words(plan(*TINY))
    assert "order 2 Coaster 2027 joins 2027 20.00 -40.00" in text
    assert "Cash flow -40.0 4.2" in text
    assert "(sunset) counts for $44.1M, or 531% of it" in text
    assert text.endswith("In 2026, order 2 ships.")


def test_instalments_show_what_is_due_this_year(tmp_path):
    settings = "instalments = 4\n" + (folder("tiny") / "case.toml").read_text()
    text = words(plan(*tiny_with(tmp_path, settings=settings)))
    assert "joins 2027 20.00 -40.00 -10.00" in text
    assert "Credit and opening cash 30.0 -10.0" in text


def test_ships_at_the_end_of_their_life_are_named(tmp_path):
    lifetime = pd.read_csv(folder("tiny") / "classes.csv").lifetime[0]
    fleet = f"ship,class,built\n[red]Old Lady,Coaster,{2026 - lifetime}\nYoung One,Coaster,2020\n"
    case = tiny_with(tmp_path, fleet=fleet)
    scrap = fields(*case)["decisions"][-1]
    assert (scrap["action"], scrap["ships"], scrap["forced"]) == ("scrap", ["[red]Old Lady"], True)
    assert f"[red]Old Lady Coaster {2026 - lifetime} scrap" in words(plan(*case))


def test_doing_nothing_is_said_too(tmp_path):
    text = words(plan(*TINY, "--cash-floor", "-10M", "--out", tmp_path / "plan.html"))
    assert "with cash flow at least -$10.0M" in text
    assert text.endswith("In 2026, order, buy, sell and scrap nothing.")


def test_the_lowest_balance_is_known_where_a_lattice_merges_paths():
    merged = fields("liner", "--tree", "8,8,3", "--method", "decomposition", "--gap", "5%")["years"]
    assert all(year["lowest_balance"] < year["balance"] for year in merged[1:])
    assert merged[-1]["balance"] == pytest.approx(sum(year["cash_flow"] for year in merged))


def test_a_cash_floor_in_millions_gives_the_known_answer():
    known = next(each for each in expected("full-1")["plans"] if each.get("cash_floor") == 73e6)
    answer = fields(*FULL, "--cash-floor", "73M", "--gap", "1%")
    assert answer["objective"] - 1 <= known["npv"] <= answer["bound"] + 1
    assert answer["abs_gap"] == pytest.approx(answer["bound"] - answer["objective"])
    assert min(year["lowest_cash_flow"] for year in answer["years"]) >= 73e6 - 10


@pytest.mark.parametrize("flag", ["--cash-floor", "--cvar-floor", "--reserve-floor"])
def test_an_impossible_floor_exits_3_and_offers_one_that_works(flag, tmp_path):
    result = plan(*TINY, flag, "900M", "--json", "--out", tmp_path / "plan.csv")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["status"], answer["proven"], answer["npv"]) == (
        3,
        "infeasible",
        True,
        None,
    )
    assert not (tmp_path / "plan.csv").exists()
    assert fields(*TINY, *result.stderr.split("Try ")[1].split())["status"] == "optimal"


def test_roce_is_set_beside_the_profit_plan():
    case = (folder("full-1"), "--tree", "flat:2", "--gap", "1%")
    profit, roce = fields(*case), fields(*case, "--objective", "roce", "--compare")
    extra = (profit["npv"] - roce["npv"]) / (profit["capital"] - roce["capital"])
    assert roce["extra_capital"]["roce"] == pytest.approx(extra)
    assert extra < profit["roce"] < roce["roce"]
    assert (1 + roce["yearly_growth"]) ** 2 == pytest.approx(1 + roce["roce"])
    assert roce["abs_gap"] is None
    assert f"That extra capital returns {extra:,.1%} over 2 years" in words(
        plan(*case, "--objective", "roce")
    )


def test_the_operating_variant_shows_both_ratios():
    answer = fields(*TINY, "--objective", "roce-operating")
    text = words(plan(*TINY, "--objective", "roce-operating"))
    assert answer["objective"] > answer["npv"] / answer["capital"]
    assert f"ROCE is {answer['npv'] / answer['capital']:.1%} over 1 year" in text
    assert f"what was maximised, it is {answer['objective']:.1%}" in text


def test_a_search_cut_short_shows_what_it_has(monkeypatch, tmp_path):
    nothing = Plan(status="unknown", method="decomposition", seconds=1.0, bound=9e6, reason="Out of time.")
    monkeypatch.setattr(plan_briefing, "solve", lambda *_, **__: nothing)
    result = plan(*TINY, "--json")
    assert (result.exit_code, json.loads(result.stdout)["proven"]) == (3, False)

    unvalued = replace(nothing, decisions=(Decision("order", "Coaster", 2027, 1),))
    monkeypatch.setattr(plan_briefing, "solve", lambda *_, **__: unvalued)
    text = words(plan(*TINY, "--out", tmp_path / "plan.html"))
    assert "No plan reaches more than $9.00M. Warning: Out of time. In 2026, order 1 ship." in text
    assert fields(*TINY, "--out", tmp_path / "plan.xlsx")["gap"] is None


def test_out_writes_each_kind_of_file_and_overwrites_none_unasked(tmp_path):
    for name in ("plan.html", "plan.XLSX", "plan.csv"):
        assert plan(*TINY, "--out", tmp_path / name).exit_code == 0
    lead = "In 2026, order 2 Coaster for delivery in 2027 at $40.0M in all."
    assert lead in (tmp_path / "plan.html").read_text(encoding="utf-8")
    sheets = pd.read_excel(tmp_path / "plan.XLSX", sheet_name=None, engine="openpyxl")
    assert sheets["summary"].set_index("figure").value["npv"] == pytest.approx(8.3e6)
    assert sheets["fleet"].to_dict("list") == {"year": [2026, 2027], "Coaster": [1, 3]}
    assert pd.read_csv(tmp_path / "plan.csv").total.tolist() == [-40e6]

    (tmp_path / "plan.csv").write_text("mine")
    assert plan(*TINY, "--out", tmp_path / "plan.csv").exit_code == 2
    assert (tmp_path / "plan.csv").read_text() == "mine"
    assert plan(*TINY, "--out", tmp_path / "plan.csv", "--overwrite").exit_code == 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--objective", "roe"], "Did you mean 'roce'?"),
        (["--method", "extnsive"], "Did you mean 'extensive'?"),
        (["--cash-floor", "1,5"], "not a sum of dollars"),
        (["--cash-floor", "nan"], "Give it in dollars"),
        (["--cvar-floor", "0", "--confidence", "95"], "such as 0.95"),
        (["--gap", "-1"], "0 or more"),
        (["--out", "plan.pdf"], ".html"),
    ],
)
def test_bad_options_exit_2_with_a_remedy(flags, message):
    result = plan(*TINY, *flags, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
