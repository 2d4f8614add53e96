import pickle
from pathlib import Path

import pytest

from scenarios.case.load import load_case
from scenarios.case.ships import ships_named
from scenarios.core import limits
from scenarios.core.state import Decision
from scenarios.features.catalogue import TABLES, Settings
from scenarios.markets.status import Market
from scenarios.tables.columns import columns_of
from tests import known
from tests.saved_forms import case_with, faults_of

TRADES = "trade,origin,destination,distance"
MAPPING = '[columns.fleet]\nship = "vessel_name"\nclass = "type"\nbuilt = "year_built"\n'


def test_a_case_holds_what_its_files_say():
    case = load_case(known.folder("full-2"))
    assert case.settings.budget == 280e6
    assert case.class_named["Handy"].capacity_for("heavy") == 1400
    assert case.trades[2].optional
    assert case.trades[2].demands == {"cars": 95000, "heavy": 43000}
    assert case.notices == ()
    assert pickle.loads(pickle.dumps(case)) == case


def test_the_manual_lists_every_column_and_key():
    manual = (known.ROOT / "docs" / "case-files.md").read_text("utf-8")
    for record in (Settings, Market, *TABLES.values()):
        for column in columns_of(record):
            row = f"{column.name}{'_<cargo>' if column.per_cargo else ''}` | {column.unit} |"
            assert (
                row in manual
                or f"[{column.name}" in manual
                or f"{column.name}]" in manual
                or f"`{column.name}." in manual
            )


def test_every_fault_comes_at_once(tmp_path):
    case_with(
        tmp_path,
        case="discount_rat = 0.1\nbrokerage = 4\n[market]\nstatus = true\n",
        classes="class,capacity,speed,fuel_per_day,newbuild_price,opex,lifetime\nCoaster,-1,fast,20,,1,20\n",
        fleet="class,built,count\nCoastr,2016,1.5\n",
        trades=f"{TRADES},demand\nA,N,S,1,1\na,N,S,1,1\n",
    )
    faults = faults_of(load_case, tmp_path)
    assert sorted((Path(f.file).name, f.row, f.column or f.message.split("'")[1]) for f in faults) == [
        ("case.toml", 4, "discount_rat"),
        ("case.toml", 5, "brokerage"),
        ("case.toml", 7, "market.status"),
        ("classes.csv", 2, "capacity"),
        ("classes.csv", 2, "newbuild_price"),
        ("classes.csv", 2, "speed"),
        ("fleet.csv", 2, "class"),
        ("fleet.csv", 2, "count"),
        ("trades.csv", 3, "trade"),
    ]
    remedies = {"Did you mean 'discount_rate'?", "Did you mean 'Coaster'?", "For 4%, write 0.04."}
    assert remedies <= {fault.remedy for fault in faults}


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"case": "[market.effects]\ndemnd = [1, 2]\n"}, "Did you mean 'demand'?"),
        ({"case": "[market.effects]\ndemand = [1]\n"}, "market.effects.demand.2"),
        ({"case": "[market]\nbudget = 1\n"}, "belongs at the top"),
        ({"case": "volatility = 0.1\n"}, "'market.volatility'"),
        ({"case": "budget = 1,000\n"}, "row 4: 'budget = 1,000' is not valid TOML"),
        ({"case": "a = " + "[" * 5000}, "nested too deeply"),
        ({"case": "[fan]\nyears = 2\nknown_years = 2\n"}, "fan.known_years"),
        ({"case": MAPPING}, "takes 'built' from 'year_built', which is not here"),
        ({"case": '[columns.fleet]\nbiult = "built"\n'}, "Did you mean 'built'?"),
        ({"trades": f"{TRADES}\nA,N,S,1\n"}, "'demand' is missing"),
        ({"trades": f"{TRADES},demand\n"}, "no rows"),
        ({"trades": f"{TRADES},demand,demand_cars\nA,N,S,1,1,1\n"}, "both a demand"),
        ({"trades": f"{TRADES},demand,classes\nA,N,S,1,1,coaster|Tug\n"}, "no class 'Tug'"),
        ({"trades": f"{TRADES},demand,first_year,last_year\nA,N,S,1,1,2030,2028\n"}, "before it starts"),
        (
            {"trades": f"{TRADES},demand_cars,space_charter_cost_car\nA,N,S,1,1,1\n"},
            "space_charter_cost_cars",
        ),
        ({"distances": "origin,destination,distance\nNorth,South,5\nsouth,north,6\n"}, "listed before as 5"),
        ({"trade_changes": "trade,year,frequency\nCost,2028,1\n"}, "Did you mean 'Coast'?"),
        ({"fleet": "ship,class,built\nAda,Coaster,2016\nADA,Coaster,2016\n"}, "listed twice, first in row 2"),
    ],
)
def test_a_contradiction_is_named(tmp_path, files, words):
    assert words in "\n".join(map(str, faults_of(load_case, case_with(tmp_path, **files))))


def test_names_and_keys_match_in_any_case_and_spacing(tmp_path):
    case_with(
        tmp_path,
        case='"Discount Rate" = "8%"\n[Market.Effects]\n"Demand: COAST" = [0.5, 1.5]\n',
        fleet="Class,Built\n COASTER ,2016\n",
        distances="origin,destination,distance\nSOUTH,north,2000\n",
    )
    case = load_case(tmp_path)
    assert (case.settings.discount_rate, list(case.settings.market.effects)) == (0.08, ["demand:Coast"])
    assert (case.fleet[0].ship_class, case.distances[0].origin) == ("Coaster", "South")


def test_a_file_of_faults_gives_a_bounded_list(tmp_path):
    fleet = "class,built\n" + "".join(f"Class {number},2016\n" for number in range(5000))
    faults = faults_of(load_case, case_with(tmp_path, fleet=fleet))
    assert len(faults) == limits.MAX_FAULTS + 1
    assert faults[-1].message == "There are more faults."


def test_a_fault_down_a_column_is_told_once_with_its_count(tmp_path):
    fleet = "class,built,count\n" + "".join(f"Coaster,soon {row},{-1 - row % 2}\n" for row in range(5000))
    year, count = faults_of(load_case, case_with(tmp_path, fleet=fleet + "Coaster,2016,-3\n"))
    assert (year.row, year.column, count.column) == (2, "built", "count")
    assert "in 5,000 rows: 2, 3, 4" in year.message
    assert "in 5,001 rows" in count.message


def test_a_name_is_bundled_unless_the_user_has_such_a_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "liner").mkdir()
    assert len(load_case("liner").classes) == 5
    case_with(tmp_path / "liner")
    assert len(load_case("liner").classes) == 1
    assert faults_of(load_case, "linr")[0].remedy == "Did you mean 'liner'?"


def test_a_fleet_list_names_the_ships_that_go(tmp_path):
    fleet = "imo,vessel_name,type,year_built,class,Counts\n" + "".join(
        f"1,{name},Small Ro-Ro,{built},DNV,9\n" for name, built in [("Ada", 2010), ("Bo", 2012), ("Cy", 2010)]
    )
    settings = f'{MAPPING}ignore = ["Counts"]\n[class_names]\n"small roro" = "Coaster"\n'
    case = load_case(case_with(tmp_path, case=settings, fleet=fleet))
    decisions = [Decision(action, "Coaster", 2010, 1) for action in ("buy", "sell", "scrap", "sell")]
    assert [names for _, names in ships_named(case, decisions)] == [(), ("Ada",), ("Cy",), ()]
    assert not case.notices


@pytest.mark.skipif(not known.SHARED_DATA.is_dir(), reason="needs the outside data")
def test_a_real_fleet_list(tmp_path):
    kinds = ["Vehicles Carrier", "Ro-Ro Cargo Ship", "Container Ro-Ro Cargo Ship"]
    settings = MAPPING + "[class_names]\n" + "".join(f'"{kind}" = "Coaster"\n' for kind in kinds)
    fleet = (known.SHARED_DATA / "fleets" / "4-vessels.csv").read_bytes()
    case = load_case(case_with(tmp_path, case=settings, fleet=fleet))
    assert (len(case.fleet), sum(row.built == 2015 for row in case.fleet), len(case.notices)) == (199, 38, 1)
