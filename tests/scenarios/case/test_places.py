import pickle
import subprocess
import sys

import pandas as pd
import pytest

from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.ballast import BallastDistances
from scenarios.core.errors import Loss
from tests import known
from tests.saved_forms import case_with, faults_of

ASK = "look_up_places = true\n"
LOOPS = ASK + "max_loop = 2\n"
TWO_TRADES = ("Rotterdam,New York,", "Houston,Genoa,5500")


def folder_with(folder, *trades, case=ASK, **files):
    rows = "".join(f"T{number},{trade},1000\n" for number, trade in enumerate(trades, 1))
    return case_with(folder, case=case, trades=f"trade,origin,destination,distance,demand\n{rows}", **files)


def loaded(folder, *trades, **files):
    return load_case(folder_with(folder, *trades, **files))


def legs(case):
    return {(leg.origin, leg.destination): leg.distance for leg in case.distances}


def test_distances_and_membership_are_filled_in_and_told(tmp_path):
    case = loaded(tmp_path, "NL RTM,Singapore,", "Las Palmas,Felixstowe,1700")
    assert [trade.distance for trade in case.trades] == [pytest.approx(8300, rel=0.03), 1700]
    assert case.settings.emissions.eu_places == ("NL RTM", "Las Palmas")
    assert case.distances == ()
    (notice,) = case.notices
    assert "NL RTM = Rotterdam (NLRTM, Netherlands)" in notice
    assert f"NL RTM to Singapore {case.trades[0].distance:,.0f} via Suez" in notice
    assert "outermost region" in notice and "no canal dues" in notice


def test_a_case_that_does_not_ask_keeps_its_meaning(tmp_path):
    case = loaded(tmp_path, "Rotterdam,New York,3400", "Houston,Genoa,5500", case="max_loop = 2\n")
    assert (case.distances, case.settings.emissions.eu_places, case.notices) == ((), (), ())
    (fault,) = faults_of(loaded, tmp_path, "Rotterdam,New York,", case="")
    assert (fault.row, fault.column, fault.message) == (2, "distance", "A value is needed here.")
    (notice,) = loaded(tmp_path, "Gulf,Genoa,5500", case='[places]\nGulf = "USHOU"').notices
    assert "Set look_up_places = true" in notice


def test_a_case_that_does_not_ask_imports_nothing_for_it():
    code = "import sys, scenarios.case.load as l; l.load_case('tiny'); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], cwd=known.ROOT, capture_output=True, text=True)
    assert "scenarios.features.places" in run.stdout
    assert "scenarios.ports" not in run.stdout and "searoute" not in run.stdout


def test_only_legs_that_a_loop_can_use_are_added(tmp_path):
    assert list(legs(loaded(tmp_path, *TWO_TRADES, case=LOOPS))) == [
        ("New York", "Houston"),
        ("Genoa", "Rotterdam"),
    ]


def test_the_users_distances_hold_in_reverse_and_under_another_name_of_the_port(tmp_path):
    trades = "Rotterdam,Santos,6000", "Santos,Rotterdam,", "BRSSZ,NLRTM,", "Genoa,Santos,"
    case = loaded(tmp_path, *trades, case=LOOPS, distances="origin,destination,distance\nSantos,Genoa,7000\n")
    assert [trade.distance for trade in case.trades] == [6000, 6000, 6000, 7000]
    between = BallastDistances(case.trades, case.distances).between
    assert (between("Santos", "Rotterdam"), between("Santos", "Genoa")) == (6000, 7000)
    assert between("NLRTM", "Rotterdam") == 0


def test_miles_under_another_heading_are_not_replaced(tmp_path):
    folder = case_with(
        tmp_path, case=ASK, trades="trade,origin,destination,miles,demand\nT,Kiel,Oslo,360,1\n"
    )
    assert faults_of(load_case, folder)[0].message == "The column 'distance' is missing."


def test_own_names_and_own_membership(tmp_path):
    settings = (
        '[places]\n"US Gulf" = "USHOU"\n[emissions]\neu_places = ["us gulf"]\nnon_eu_places = ["Ceuta"]'
    )
    case = loaded(tmp_path, "US Gulf,Ceuta,", "Houston,Ceuta,", "Oslo,Ceuta,", case=ASK + settings)
    assert case.trades[0].distance == case.trades[1].distance > 4000
    assert case.settings.emissions.eu_places == ("US Gulf", "Oslo")


def test_a_place_that_needs_no_distance_is_not_refused(tmp_path):
    case = loaded(tmp_path, "Far East,Manzanillo,7000")
    assumed, doubt = case.notices
    assert "Manzanillo, whichever of" in assumed
    assert isinstance(doubt, Loss) and "counts as outside the EU" in doubt
    stated = ASK + '[emissions]\nnon_eu_places = "Far East | Cartagena"'
    assert loaded(tmp_path, "Far East,Cartagena,7000", case=stated).notices == ()


@pytest.mark.parametrize(
    ("trades", "settings", "where", "words"),
    [
        (["Santos,Cartagena,4000"], ASK, (2, "destination"), "ESCAR"),
        (["Roterdam,Santos,5400"], ASK, (2, "origin"), "NLRTM"),
        (["Santos,Manaus,"], ASK, (2, "destination"), "give the trade its distance"),
        (["Rotterdam,NLRTM,"], ASK, (2, "distance"), "no distance apart"),
        (["Santos,Genoa,", "Far East,Oslo,9000"], LOOPS, (3, "origin"), "'Genoa' to 'Far East'"),
        (["Gulf,Oslo,"], ASK + '[places]\nGulf = "Huston"', (6, None), "USHOU"),
        (
            ["Santos,Oslo,"],
            ASK + '[emissions]\neu_places = "Oslo"\nnon_eu_places = "Oslo"',
            (7, None),
            "one list",
        ),
        (["Santos,Oslo,"], ASK + "max_loop = 0", (5, None), "max_loop"),
    ],
)
def test_each_fault_is_told_once_where_it_is(tmp_path, trades, settings, where, words):
    (fault,) = faults_of(loaded, tmp_path, *trades, case=settings)
    assert (fault.row, fault.column) == where
    assert words in str(fault)


def test_the_command_line_lists_the_candidates_and_the_nearest_name(tmp_path):
    folder = folder_with(tmp_path, "Portland,Santos,", "Santos,Singapur,")
    command = [sys.executable, "-m", "sim.cli", "check", str(folder)]
    run = subprocess.run(command, cwd=known.ROOT, capture_output=True, text=True)
    assert run.returncode == 2
    assert "trades.csv, row 2, column 'origin': 'Portland' fits 4 ports" in run.stderr
    assert "row 3, column 'destination': No port is known as 'Singapur'. Did you mean Singapore" in run.stderr


def test_a_workbook_can_ask(tmp_path):
    keys = {"start_year": 2026, "fuel_price": 500, "look_up_places": "yes", "places.US Gulf": "USHOU"}
    sheets = {name: pd.read_csv(known.folder("tiny") / f"{name}.csv") for name in ("classes", "fleet")}
    sheets["case"] = pd.DataFrame(keys.items(), columns=["key", "value"])
    sheets["trades"] = pd.DataFrame([{"trade": "T", "origin": "US Gulf", "destination": "Oslo", "demand": 1}])
    sheets["trades"]["distance"] = None
    with pd.ExcelWriter(tmp_path / "case.xlsx") as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    assert load_case(tmp_path / "case.xlsx").trades[0].distance == pytest.approx(5100, rel=0.05)


@pytest.mark.parametrize(
    ("changes", "trades", "settings"),
    [
        ({}, TWO_TRADES, LOOPS),
        ({"trades.*.demand": 1000, "fuel_price": 500}, TWO_TRADES, LOOPS),
        ({"trades.T1.origin": "Santos"}, ("Santos,New York,", TWO_TRADES[1]), LOOPS),
        ({"trades.T2.origin": "Oslo"}, (TWO_TRADES[0], "Oslo,Genoa,5500"), LOOPS),
        ({"trades.T1.distance": 4000}, ("Rotterdam,New York,4000", TWO_TRADES[1]), LOOPS),
        ({"max_loop": 1}, TWO_TRADES, ASK),
        (
            {"emissions.non_eu_places": ["Genoa"]},
            TWO_TRADES,
            LOOPS + '[emissions]\nnon_eu_places = ["Genoa"]',
        ),
    ],
)
def test_a_change_equals_an_edit_of_the_files(tmp_path, changes, trades, settings):
    case = pickle.loads(pickle.dumps(loaded(tmp_path, *TWO_TRADES, case=LOOPS)))
    changed, edited = change(change(case, changes), {}), loaded(tmp_path, *trades, case=settings)
    assert (changed.fingerprint, changed.notices) == (edited.fingerprint, edited.notices)


def test_a_changed_distance_becomes_the_users(tmp_path):
    case = loaded(tmp_path, *TWO_TRADES, case=LOOPS)
    longer = change(
        case, {"trades.T1.distance": lambda old: 2 * old, "distances.Houston.New York.distance": 9}
    )
    moved = change(longer, {"trades.T1.origin": "Santos"})
    assert moved.trades[0].distance == 2 * case.trades[0].distance
    assert legs(moved)["New York", "Houston"] == 9


def test_turning_the_look_up_off_leaves_nothing_of_it(tmp_path):
    case = loaded(tmp_path, *TWO_TRADES, case=LOOPS)
    assert "no distance of their own" in faults_of(change, case, {"look_up_places": False})[0].message
    plain = change(case, {"look_up_places": False, "trades.T1.distance": 3400})
    assert (plain.distances, plain.settings.emissions.eu_places, plain.notices) == ((), (), ())
