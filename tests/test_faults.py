"""The inputs in `cases/faults`: forms that real files have, each with its right result."""

import json

import pytest
from typer.testing import CliRunner

from scenarios import load_case
from sim.cli import build_app
from tests import known

FAULTS = known.CASES / "faults"
L = dict(enumerate([7300, 10100, 9400, 6200, 18800, 22600, 12900, 11700], 2017))


def run(*arguments):
    return CliRunner().invoke(build_app(), list(map(str, arguments)))


def plan(name):
    tree = "tree.csv" if (FAULTS / name / "tree.csv").exists() else "flat:2"
    return run("plan", FAULTS / name, "--tree", tree, "--json")


@pytest.fixture
def fit(tmp_path):
    return lambda name, *options: run(
        "fit", FAULTS / name, "--json", "--out", tmp_path, "--overwrite", *options
    )


def levels(result):
    return {row["year"]: row["level"] for row in json.loads(result.stdout)["years"]}


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("unit-in-heading", "converted from 'km' to nautical miles"),
        ("same-imo-twice", "IMO 1000002 in row 3 and row 4"),
        ("bracket-taken-for-unit", ""),
    ],
)
def test_a_case_gives_the_clean_npv(name, notice):
    result = plan(name)
    assert json.loads(result.stdout)["npv"] == pytest.approx(26.4e6, abs=0.05e6)
    assert notice in result.stderr


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("uncalculated-formula", "The formula in F2 has never been calculated"),
        ("percent-cells", "It is 120%, but must be at most 100%"),
        ("distance-two-routes", "keep the route that your ships take"),
    ],
)
def test_a_case_is_refused_with_its_cause(name, cause):
    result = plan(name)
    assert (result.exit_code, result.stderr.count(cause)) == (2, 1)


def test_a_cell_merged_across_holds_in_both_columns():
    case = load_case(FAULTS / "merged-across")
    assert (case.classes[0].max_newbuilds, case.classes[0].max_charter_in) == (5, 5)
    assert "K2:L2" in case.notices[0]


def test_a_hidden_row_is_named():
    assert "Hidden, but read like the others: row 3." in plan("hidden-row-counted").stderr


@pytest.mark.parametrize(("name", "on_order"), [("same-ship-name", 2), ("section-rows", 1)])
def test_a_fleet_list_has_its_ships(name, on_order):
    case = load_case(FAULTS / name)
    assert [row.built > 2026 for row in case.fleet] == [False] * 2 + [True] * on_order
    assert ["Newbuildings" in notice for notice in case.notices] == [True] * (name == "section-rows")


def test_a_matrix_gives_its_distances():
    legs = [
        (leg.origin, leg.destination, leg.distance) for leg in load_case(FAULTS / "distance-matrix").distances
    ]
    assert legs == [("Aport", "Bport", 2400), ("Aport", "Cport", 900), ("Bport", "Cport", 1700)]


@pytest.mark.parametrize(
    ("name", "notice"),
    [
        ("index-column-fitted/rates.csv", "the column 'Panamax'"),
        ("serial-dates-1904/rates.xlsx", "the sheet 'Sheet'"),
        ("newest-rows-dropped/marked.csv", "'2024 (est.)', '2023*'"),
        ("newest-rows-dropped/clean.csv", "Nothing was left out"),
        ("zero-for-missing/rates.csv", "a level of 0 stands for no quote: row"),
        ("period-2017M01/rates.csv", "'Period'"),
        ("period-201701/rates.csv", "'Period'"),
        ("year-and-quarter-columns/rates.csv", "'year and quarter'"),
        ("years-as-columns/rates.csv", "the row 'Eastbound'"),
    ],
)
def test_a_history_gives_its_levels(fit, name, notice):
    result = fit(name)
    assert levels(result) == L
    assert notice in result.stderr
    assert "for 2017–2024" in result.stderr


def test_split_years_are_all_read(fit):
    read = levels(fit("newest-rows-dropped/fiscal.csv"))
    assert (list(read), read[2005], read[2023]) == (list(range(2005, 2024)), 9000, 12500)


def test_levels_are_not_taken_for_dates(fit):
    written = [1650.5, 1920.4, 2010.7, 1990.2, 2105.3, 2150.8, 1880.1, 1705.6]
    assert levels(fit("levels-taken-for-dates/rates.csv")) == dict(enumerate(written, 2017))


def test_of_two_sheets_with_a_history_the_user_chooses(fit):
    asked = fit("sheet-chosen/rates.xlsx")
    assert asked.exit_code == 2
    assert "'Nominal' (Panamax, Capesize), 'Deflator' (Index). Choose one with --sheet." in asked.stderr
    assert levels(fit("sheet-chosen/rates.xlsx", "--sheet", "deflator"))[2024] == 122
    chosen = fit("sheet-chosen/rates.xlsx", "--column", "Panamax")
    assert (levels(chosen), json.loads(chosen.stdout)["sheet"]) == (L, "Nominal")


def test_of_stacked_series_the_user_chooses(fit):
    asked = fit("series-stacked/rates.csv")
    assert (asked.exit_code, asked.stderr.count("'Eastbound', 'Westbound'. Choose one")) == (2, 1)
    assert levels(fit("series-stacked/rates.csv", "--series", "Eastbound")) == L
    assert levels(fit("series-stacked/rates.csv", "--column", "westbound"))[2017] == 2920


@pytest.mark.parametrize(("first", "is_said"), [(1990, False), (2010, True)])
def test_only_a_short_history_is_told_that_it_needs_31_years(tmp_path, first, is_said):
    result = run("fit", FAULTS / "needs-31-years-note/long.csv", "--out", tmp_path, "--first-year", first)
    assert result.exit_code == 0
    assert ("31 years" in " ".join(result.stdout.split())) == is_said
    assert ("needs 31 years" in (tmp_path / "fit.html").read_text("utf-8")) == is_said
