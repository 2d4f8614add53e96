import json
import shutil

import pandas as pd
import pytest
from typer.testing import CliRunner

from optim.deployment.deploying import deploy
from sim.cli import build_app
from sim.report.schedule.page import gantt_figure, schedule_page
from sim.report.schedule.terminal import print_schedule
from tests import known
from tests.optim.deployment.instances import instance, ship, trade, voyage, with_ets


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(build_app("deploy"), arguments, catch_exceptions=False)


@pytest.mark.parametrize("method", [["auto"], ["arc", "--speed-points", "1"]])
def test_json_holds_the_promised_fields_and_nothing_else_is_printed(run, method):
    fields = json.loads(run("atlantic", "--json", "--method", *method).stdout)
    assert fields["profit"] <= fields["bound"] and fields["seconds"] > 0
    assert fields["gap"] == pytest.approx(fields["bound"] / fields["profit"] - 1)
    assert {"trade", "number", "ship", "start", "speed", "ballast_speed"} <= set(fields["voyages"][0])
    assert {"ship", "start", "ballast_speed"} <= set(fields["maintenance"][0])
    assert {None, "spot", "Auk"} <= {sailing["ship"] for sailing in fields["voyages"]}
    assert fields["co2"] == pytest.approx(3.114 * fields["fuel"])
    costs = sum(fields[name] for name in ("port_cost", "spot_cost", "fuel_cost", "carbon_cost"))
    assert fields["profit"] == pytest.approx(fields["revenue"] - costs)


def test_the_terminal_shows_the_schedule_and_the_csv_adds_up_to_its_profit(run):
    text = " ".join(run("atlantic", "--out", "schedule.csv").stdout.split())
    for words in ("Dock at", "not sailed", "t of CO2", "in ballast", "design speed", "passed the checker"):
        assert words in text
    rows = pd.read_csv("schedule.csv")
    assert len(rows) == 15 and f"{rows['profit'].sum():,.0f}" in text
    assert run("atlantic", "--out", "schedule.csv").exit_code == 2


def test_a_workbook_has_the_schedule_the_ships_and_the_summary(run):
    assert run("atlantic", "--out", "schedule.xlsx").exit_code == 0
    sheets = pd.read_excel("schedule.xlsx", sheet_name=None, engine="calamine")
    summary = sheets["summary"].set_index("figure")["value"]
    assert sheets["ships"]["co2"].sum() == pytest.approx(sheets["schedule"]["co2"].sum()) == summary["co2"]


def test_an_infeasible_instance_exits_with_3_and_says_why(run, tmp_path):
    trades = shutil.copytree(known.folder("atlantic"), tmp_path / "ours") / "trades.csv"
    trades.write_text(trades.read_text().replace("90000,18", "90000,40"))
    result = run("ours", "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (3, "infeasible")
    assert "Voyages 1 and 2 of 'Steel'" in result.stderr


def atlantic_with_ets(folder, eu_places):
    settings = shutil.copytree(known.folder("atlantic"), folder) / "case.toml"
    settings.write_text(f'{settings.read_text()}[emissions]\neu_places = ["{eu_places}"]\nets_price = 80\n')


def test_allowances_are_in_the_json_the_csv_and_the_profit(run, tmp_path):
    atlantic_with_ets(tmp_path / "ours", "antwerp")
    fields = json.loads(run("ours", "--json", "--out", "schedule.csv").stdout)
    in_calls = sum(call["ets_cost"] for call in fields["voyages"] + fields["maintenance"])
    assert 0 < fields["ets_cost"] == pytest.approx(in_calls)
    assert pd.read_csv("schedule.csv")["ets_cost"].sum() == pytest.approx(in_calls)
    costs = sum(fields[f"{name}_cost"] for name in ("port", "spot", "fuel", "carbon", "ets"))
    assert fields["profit"] == pytest.approx(fields["revenue"] - costs)


@pytest.mark.parametrize(
    ("eu_places", "spot_cost", "has_cost", "has_caveat"),
    [("", None, False, False), ("A", None, True, True), ("A", 1, False, True)],
)
def test_allowances_are_shown_only_where_they_matter(eu_places, spot_cost, has_cost, has_caveat, capsys):
    schedule = deploy(with_ets(instance([voyage(0, spot_cost=spot_cost)]), eu_places, 80))
    print_schedule(schedule)
    for text in (" ".join(capsys.readouterr().out.split()), schedule_page(schedule).html()):
        assert ("EU ETS" in text, "emissions are not counted" in text) == (has_cost, has_caveat)


def test_a_misspelt_eu_place_exits_with_2_and_gets_the_nearest_name(run, tmp_path):
    atlantic_with_ets(tmp_path / "ours", "Antwerpp")
    result = run("ours")
    assert result.exit_code == 2 and "Did you mean 'Antwerp'?" in " ".join(result.stderr.split())


def test_the_gantt_chart_draws_each_voyage_from_its_start_to_its_end():
    schedule = deploy(instance([voyage(2), voyage(30)], [ship("Idle", position="C"), ship()]))
    bars = {trace.name: (*trace.y, *trace.base, *trace.x) for trace in gantt_figure(schedule).data}
    assert bars == {"Out": pytest.approx((1, 1, 2, 30, 12, 12)), "In ballast": pytest.approx((1, 14, 12))}


def test_names_stay_text(capsys):
    name = "<b>[red]Auk</b>"
    schedule = deploy(instance([voyage(0, trade=name)], [ship(name)], [trade(name)]))
    print_schedule(schedule)
    assert name in capsys.readouterr().out
    assert name not in schedule_page(schedule).html()


@pytest.mark.parametrize("voyages", [[], [voyage(0, spot_cost=1)]])
def test_a_schedule_without_own_voyages_can_be_shown(voyages, capsys):
    schedule = deploy(instance(voyages))
    print_schedule(schedule)
    assert "sail no miles" in capsys.readouterr().out and "sail no miles" in schedule_page(schedule).html()


def test_the_chosen_yard_and_the_load_are_in_every_report(run, tmp_path):
    ours = shutil.copytree(known.folder("atlantic"), tmp_path / "ours")
    ships, trades = ours / "ships.csv", ours / "trades.csv"
    ships.write_text(ships.read_text().replace("Baltimore,45", "Baltimore|Antwerp,45"))
    pd.read_csv(trades).assign(load_share=0.45).to_csv(trades, index=False)
    fields = json.loads(run("ours", "--json", "--out", "schedule.xlsx").stdout)
    assert [docking["place"] for docking in fields["maintenance"]] == ["Antwerp"]
    assert {sailing["load_share"] for sailing in fields["voyages"]} == {0.45, None}
    rows = pd.read_excel("schedule.xlsx", engine="calamine")
    assert (set(rows["place"].dropna()), set(rows["load_share"].dropna())) == ({"Antwerp"}, {0.45})
    text = " ".join(run("ours", "--out", "schedule.html").stdout.split())
    assert "Dock at Antwerp" in text and "45%" in text
    assert "45% of a full load" in (tmp_path / "schedule.html").read_text(encoding="utf-8")
