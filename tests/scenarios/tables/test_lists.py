"""Fleet lists and distance matrices."""

import pytest

from scenarios.case.load import load_case
from scenarios.tables.ship_names import ship_labels
from tests.saved_forms import case_with, faults_of


def fleet_of(folder, text):
    return load_case(case_with(folder, fleet=text.replace("|", "\n")))


@pytest.mark.parametrize("heading", ["imo", "IMO No.", "IMO Number", "Vessel IMO", "LR/IMO no", "imoNumber"])
def test_the_imo_number_is_found_and_compared_in_any_spelling(tmp_path, heading):
    case = fleet_of(
        tmp_path, f"{heading},ship,class,built|9500390,Ada,Coaster,2016|IMO 9500390,Bo,Coaster,2016"
    )
    assert [row.ship for row in case.fleet] == ["Ada"]


def test_one_number_with_two_sets_of_figures_is_refused(tmp_path):
    (fault,) = faults_of(fleet_of, tmp_path, "imo,class,built|9500390,Coaster,2016|9500390,Coaster,2017")
    assert "row 2 and row 3, with different figures" in fault.message


def test_placeholders_identify_nothing(tmp_path):
    rows = [
        f"{imo},{name},Coaster,2027" for imo, name in [("TBA", "TBN"), ("0000000", "T.B.N."), ("#N/A", "n/a")]
    ]
    case = fleet_of(tmp_path, "|".join(["imo,ship,class,built", *rows, *rows]))
    assert (ship_labels(case.fleet), case.notices) == ([None] * 6, ())


def test_namesakes_are_told_apart(tmp_path):
    rows = "9500390,Ada,Coaster,2016|9500391,Ada,Coaster,2016|"
    rows += ",Bo,Coaster,2012|,Bo,Coaster,2014|9500392,,Coaster,2016"
    case = fleet_of(tmp_path, f"imo,ship,class,built|{rows}")
    labels = [
        "Ada (IMO 9500390)",
        "Ada (IMO 9500391)",
        "Bo (Coaster 2012)",
        "Bo (Coaster 2014)",
        "IMO 9500392",
    ]
    assert ship_labels(case.fleet) == labels
    assert case.notices[0].endswith("though of one name: 'Bo' in row 4, 5.")


def test_the_imo_number_leaves_the_fingerprint_of_stored_studies_alone(tmp_path):
    with_number = fleet_of(tmp_path, "imo,class,built|9500390,Coaster,2016")
    assert with_number.fingerprint == fleet_of(tmp_path, "class,built|Coaster,2016").fingerprint


def test_any_heading_divides_a_list_that_begins_with_one(tmp_path):
    case = fleet_of(
        tmp_path, "ship,class,built|Baltic|Ada,Coaster,2016|North Sea,,|Bo,Coaster,2012|Source: us"
    )
    assert [row.ship for row in case.fleet] == ["Ada", "Bo"]
    assert "row 2 ('Baltic'), row 4 ('North Sea'), row 6" in case.notices[0]


def test_a_ship_without_figures_is_no_heading(tmp_path):
    faults = faults_of(fleet_of, tmp_path, "ship,class,built|Ada,Coaster,2016|Bo,,|Cy,Coaster,2012")
    assert [(fault.row, fault.column) for fault in faults] == [(3, "class"), (3, "built")]


@pytest.mark.parametrize(
    "heading", ["Sold 2025", "Chartered-in vessels", "Time chartered", "Options", "Bareboat in"]
)
def test_ships_that_are_not_the_companys_are_not_counted_in_silence(tmp_path, heading):
    (fault,) = faults_of(fleet_of, tmp_path, f"ship,class,built|Ada,Coaster,2016|{heading},,|Bo,Coaster,2012")
    assert (fault.row, "would count as the company's own" in fault.message) == (3, True)


@pytest.mark.parametrize(
    "text",
    [
        "From \\ To;A;B;C|A;-;2400;900|B;;-;1700|C;;;-",
        "origin,A,B,C|A,0,0,0|B,2400,0,0|C,900,1700,0",
        "Ballast legs||,B,C|A,2400,900|B,,1700",
        "In nautical miles (1 nm = 1.852 km)|,A,B|B,2400|C,900,1700",
        ",A,B|B,4444.8|C,1666.8,3148.4|All distances in km",
        "km,A,B,C|A,0,4444.8,1666.8|B,4444.8,0,3148.4|C,1666.8,3148.4,0",
        "Distances in kilometres|,A,B|B,4444.8|C,1666.8,3148.4",
    ],
)
def test_a_matrix_or_half_of_one_gives_its_pairs(tmp_path, text):
    case = load_case(case_with(tmp_path, distances=text.replace("|", "\n")))
    legs = {"".join(sorted(leg.origin + leg.destination)): leg.distance for leg in case.distances}
    assert (legs, len(case.distances)) == ({"AB": 2400, "AC": 900, "BC": 1700}, 3)


def test_a_matrix_that_differs_by_direction_is_refused(tmp_path):
    (fault,) = faults_of(load_case, case_with(tmp_path, distances=",A,B\nA,0,2400\nB,2500,0\n"))
    assert (fault.row, fault.message) == (3, "B to A is listed before as 2400 miles.")
