import pytest

from scenarios.ports import searoute_data
from scenarios.ports.gazetteer import Gazetteer
from scenarios.ports.membership import membership
from scenarios.ports.sphere import great_circle, points_at
from tests.saved_forms import faults_of

PORTS = Gazetteer({})


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("NLRTM", ["Rotterdam", "ROTTERDAM", "NLRTM", "NL RTM", "nlrtm", "Port of Rotterdam"]),
        ("SEGOT", ["Göteborg", "goteborg", "Gothenburg"]),
        ("ESCAR", ["Cartagena, Spain", "cartagena, ES", "Cartagena (Spain)"]),
        ("GBPTL", ["Portland, UK"]),
        ("USPWM", ["Portland, ME"]),
        ("USPDX", ["Portland, OR"]),
        ("BRTUB", ["Tubarão"]),
        ("DKCPH", ["København", "Copenhagen"]),
        ("HKHKG", ["Hong Kong", "CNHKG"]),
        ("USSEA", ["Seattle"]),
        ("DEHAM", ["Hamburg"]),
        ("ITNAP", ["Naples"]),
    ],
)
def test_a_port_is_found_in_any_spelling(code, spellings):
    assert [PORTS.port(spelling).code for spelling in spellings] == [code] * len(spellings)


@pytest.mark.parametrize(
    ("place", "codes"),
    [
        ("Cartagena", ["COCTG", "ESCAR"]),
        ("Portland, USA", ["USPDX", "USPWM"]),
        ("Manzanillo", ["MXZLO", "PAMIT"]),
        ("Victoria", ["CAVIC", "CMVCC"]),
    ],
)
def test_no_port_is_chosen_among_namesakes(place, codes):
    (fault,) = faults_of(PORTS.route, place, "Rotterdam")
    assert all(code in fault.message for code in codes)


@pytest.mark.parametrize("place", ["Roterdam", "NLRTN", "Nlrtm", "Rotterdam, Belgium", "Roterdam, NL"])
def test_an_unknown_port_gets_the_nearest(place):
    (fault,) = faults_of(PORTS.route, "Santos", place)
    assert fault.remedy == "Did you mean Rotterdam (NLRTM, Netherlands)?"


def test_a_country_is_not_taken_for_a_port_of_another():
    assert [PORTS.candidates(country) for country in ("Spain", "Brazil", "Holland")] == [[], [], []]
    assert [PORTS.port(name).code for name in ("Port of Spain", "Singapore")] == ["TTPOS", "SGSIN"]


def test_membership_goes_by_territory_and_not_by_flag():
    inside = ["NLRTM", "NOBGO", "ISREY", "FIMHQ", "CYLMS", "ESLPA", "PTFNC", "REPDG", "GPPTP", "ESCEU"]
    outside = ["GBFXT", "GIGIB", "FOTHO", "GLJEG", "CWWIL", "NCNOU", "GPGUS", "CYFMG", "TRIST", "MAPTM"]
    assert [code for code in inside + outside if membership(PORTS.port(code)).is_eu] == inside
    remarked = [code for code in inside if "outermost" in membership(PORTS.port(code)).remark]
    assert remarked == ["ESLPA", "PTFNC", "REPDG", "GPPTP"]


@pytest.mark.parametrize(
    ("origin", "destination", "miles", "canals"),
    [  # Round figures, as distance tables have them.
        ("Rotterdam", "Singapore", 8300, ("Suez",)),
        ("Rotterdam", "New York", 3350, ()),
        ("Rotterdam", "Yokohama", 11200, ("Suez",)),  # And not through the Arctic.
        ("Yokohama", "Los Angeles", 4840, ()),  # Across the date line.
        ("New York", "Los Angeles", 4930, ("Panama",)),
        ("Port Hedland", "Qingdao", 3580, ()),
        ("Piraeus", "Venezia", 840, ()),  # By the Corinth Canal it is about 715.
        ("Ain Sokhna", "Jeddah", 620, ()),  # South of the canal.
    ],
)
def test_known_sea_distances(origin, destination, miles, canals):
    route = PORTS.route(origin, destination)
    assert route == (pytest.approx(miles, rel=0.05), canals)
    assert PORTS.route(destination, origin) == route


@pytest.mark.parametrize("ends", [("PKBQM", "PKKHI"), ("BRITJ", "BRPNG"), ("USLAX", "USLGB")])
def test_neighbours_are_no_nearer_than_the_great_circle_and_make_no_long_detour(ends):
    straight = great_circle(*points_at([PORTS.position(end) for end in ends]))
    assert straight - 0.5 <= PORTS.route(*ends).miles <= 2 * straight


@pytest.mark.parametrize(("place", "words"), [("Manaus", "nearest known sea lane"), ("USPAE", "two places")])
def test_a_distance_that_cannot_be_trusted_is_refused(place, words):
    assert words in faults_of(PORTS.route, place, "Santos")[0].message


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setattr(searoute_data, "find_spec", lambda name: None)
    assert "pip install" in faults_of(list, searoute_data.port_records())[0].remedy
