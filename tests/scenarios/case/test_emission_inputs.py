"""Faults, notices and warnings in the inputs about fuels, rules and retrofits."""

import pytest

import sim
from scenarios import change, load_case
from tests.green_coaster import FUELEU, coaster, in_eu, write_coaster
from tests.saved_forms import faults_of

EUROPE = load_case("europe")
HFO = "fuel,price\nHFO,500\n"
WORLD = FUELEU.format(100).replace('"eu"', '"world"')


@pytest.mark.parametrize(
    ("settings", "parts", "place", "words"),
    [
        ("", {"fuels": HFO, "columns": {"fuels": "HFO|HFOO"}}, "classes.csv, row 2", "Did you mean 'HFO'"),
        ("", {"fuels": "fuel,price\nVLSF0,500\n"}, "fuels.csv, row 2", "Did you mean 'VLSFO'"),
        ("", {"fuels": "fuel,price\nLNG,500\n"}, "fuels.csv, row 2", "one of 'LNG diesel slow speed'"),
        (
            "",
            {"fuels": "fuel,price,max_share\nHFO,500,0.6\n"},
            "classes.csv, row 2",
            "only 60% of the energy",
        ),
        (
            WORLD,
            {"fuels": "fuel,price,energy,co2\nOurs,500,40,3\n"},
            "fuels.csv, row 2",
            "needs its intensity",
        ),
        (
            "",
            {"fuels": HFO + "B30,700\n", "columns": {"fuels": "HFO/B30"}},
            "classes.csv, row 2",
            "'HFO|B30'",
        ),
        (
            in_eu("North"),
            {"columns": {"ship_type": "car carrier"}},
            "classes.csv, row 2",
            "'vehicle carrier'",
        ),
        (in_eu("Nort"), {}, "case.toml, row 4", "Did you mean 'North'"),
        (WORLD, {}, "case.toml, row 3", "Add a fuels table"),
        (WORLD.replace("fueleu", "imo-bse"), {"fuels": HFO}, "case.toml, row 5", "Did you mean 'imo-base'"),
        (WORLD + "surplus_price = 101\n", {"fuels": HFO}, "case.toml, row 7", "above the deficit_price"),
        (
            WORLD + '[[regimes]]\nname = "a"\nmultipliers = {"standard:FuelUE" = 0}',
            {"fuels": HFO},
            "case.toml, row 9",
            "Did you mean 'standard:FuelEU'",
        ),
        ("", {"fuels": HFO, "trends": "year,fuel_price:HF0\n2026,1\n"}, "trends.csv", "'fuel_price:HFO'"),
        (in_eu(cii_rating="E"), {}, "case.toml, row 5", "'D'"),
        (
            in_eu("North"),
            {"columns": {"ship_type": "bulk carier"}},
            "classes.csv, row 2",
            "mean 'bulk carrier'",
        ),
        (
            in_eu("North"),
            {"columns": {"ship_type": "ro-ro cargo", "dwt": 9000}},
            "classes.csv, row 2",
            "its gt",
        ),
        (
            "",
            {"retrofits": "from_class,to_class,cost\nCoaster,Coastr,1\n"},
            "retrofits.csv, row 2",
            "'Coaster'",
        ),
    ],
)
def test_a_fault_has_its_place_and_the_nearest_name(tmp_path, settings, parts, place, words):
    (fault,) = faults_of(load_case, write_coaster(tmp_path, settings, **parts))
    assert place in str(fault) and words in str(fault)


def test_a_retrofit_keeps_the_lifetime():
    (fault,) = faults_of(change, EUROPE, {"classes.Ultramax eco.lifetime": 30})
    assert "Ultramax eco has a lifetime of 30, and Ultramax of 25" in fault.message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"emissions.standards.1.surplus_price": 600},
            "a tonne of B100 earns $1,620 of credits and costs $1,200",
        ),
        ({"classes.Ultramax eco.newbuild_price": 39e6}, "adds $3,000,000 to its value at age 0"),
        ({"emissions.standards.1.deficit_price": 2400}, "FuelEU's penalty is EUR 638"),
        ({"classes.Ultramax dual.ship_type": None}, "cii_rating does not hold for Ultramax dual"),
        ({"emissions.cii_reductions.2028": 0.3}, "falls from 30.0% to 18.9% in 2029"),
        ({"fuels.VLSFO.energy": 40_500}, "It must be in GJ a tonne"),
        ({"retrofits.Ultramax eco.cost": 2.2}, "Is that in millions"),
        ({"emissions.cii_reductions.2031": 0.6}, "in 2031, Ultramax of 2006 (Avocet)"),
    ],
)
def test_check_finds(changes, words):
    assert sim.check(EUROPE).warnings == ()
    assert words in " ".join(sim.check(change(EUROPE, changes)).warnings)


def test_what_is_unconfirmed_is_said_unless_the_case_gives_its_own(tmp_path):
    assert any(
        "'IMO direct' and 'IMO base'" in notice and "unconfirmed" in notice for notice in EUROPE.notices
    )
    ammonia = coaster(tmp_path, fuels="fuel,price\nFossil ammonia,500\n")
    assert "Its ets and intensity are unconfirmed" in ammonia.notices[0]
    own = {"fuels.Fossil ammonia.ets": 0.1, "fuels.Fossil ammonia.intensity": 120}
    assert change(ammonia, own).notices == ()


@pytest.mark.parametrize(
    "columns",
    [
        {"ship_type": "tanker", "dwt": 9000},
        {"ship_type": "PCTC", "gt": 9000},
        {"ship_type": "tanker"},
        {"dwt": "about nine thousand"},
        {"Fuel": "HFO", "LWT": 3000},
        {"fuels": "HFO / MGO"},
        {"port_fuel": "MGO"},
    ],
)
def test_an_old_case_with_such_columns_of_its_own_opens_as_it_did(tmp_path, columns):
    plain, described = coaster(tmp_path / "plain"), coaster(tmp_path / "described", columns=columns)
    assert described.fingerprint == plain.fingerprint
    assert bool(described.notices) != (described.classes[0].ship_type == "tanker")


def test_an_old_list_of_retrofits_is_set_aside(tmp_path):
    case = coaster(tmp_path, retrofits="class,retrofit,cost,year\nCoaster,Scrubber,2000000,2019\n")
    assert case.retrofits == () and "Not used" in case.notices[0]


def test_a_change_without_effect_is_refused_or_noted():
    for key in ("fuel_price", "classes.*.co2_factor"):
        assert "Change fuels.VLSFO." in faults_of(change, EUROPE, {key: 3})[0].remedy
    changed = change(change(EUROPE, {"emissions.eu_places.4": "Piraeus"}), {"budget": 1e6})
    assert sum("Piraeus" in notice for notice in changed.notices) == 1


@pytest.mark.parametrize(
    "headings",
    [
        "Fuel,Price (USD/t),Energy (MJ/kg),CO2 (tCO2/t),Intensity (gCO2e/MJ),Max share (%)",
        "Fuel,Price [$/mt],LHV (GJ/t),Cf (t/t),WtW (g CO2eq/MJ),Max blend %",
        "fuel,price,LCV,CF,gCO2e/MJ,max_share (%)",
    ],
)
def test_fuel_factors_are_read_under_the_trades_headings(tmp_path, headings):
    (row,) = coaster(tmp_path, fuels=f"{headings}\nHFO,500,39,3,80,100\n").fuels
    assert (row.price, row.energy, row.co2, row.intensity, row.max_share) == (500, 39, 3, 80, 1)


def test_a_factor_that_is_not_read_is_refused_or_warned_of(tmp_path):
    write_coaster(tmp_path, fuels="fuel,price,LCV (MJ/g)\nHFO,500,0.04\n")
    assert "must be in GJ/tonne" in faults_of(load_case, tmp_path)[0].message
    write_coaster(tmp_path, fuels="fuel,price,Heat\nHFO,500,39\n")
    assert "'Heat' is not used" in sim.check(tmp_path).warnings[0]


def test_a_country_of_the_eu_is_not_quietly_outside_it(tmp_path):
    trades = "trade,origin,destination,distance,demand\nCars,Japan,Germany,11000,1000\n"
    (fault,) = faults_of(load_case, write_coaster(tmp_path, "look_up_places = true", trades=trades))
    assert "'Germany'" in fault.message and "emissions.eu_places" in fault.remedy
