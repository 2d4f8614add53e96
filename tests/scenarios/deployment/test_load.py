import shutil
from dataclasses import replace

import pytest

from scenarios.core.errors import InputError
from scenarios.deployment.load import load_instance
from tests import known


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(known.folder("atlantic"), tmp_path / "atlantic")


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new, 1))


def test_the_largest_instance_is_read_in_full():
    instance = load_instance(known.folder("deployment-12"))
    assert (len(instance.ships), len(instance.trades), len(instance.voyages)) == (18, 9, 63)
    assert [ship.name for ship in instance.ships if ship.must_dock] == ["Ship 05", "Ship 13"]
    assert instance.trade_named["Charleston - Santos"].classes == ("Standard", "Wide")
    assert instance.notices == ()


def test_voyages_are_numbered_by_their_earliest_start_and_not_by_their_row():
    instance = load_instance("atlantic")
    assert replace(instance, voyages=instance.voyages[::-1]).numbers == instance.numbers[::-1]
    assert instance.numbers[:5] == (1, 2, 3, 4, 1)


def test_names_match_in_any_case_and_distances_may_be_left_out(folder):
    edit(folder / "ships.csv", "Auk,Handy,Antwerp", "Auk,HANDY,antwerp")
    (folder / "distances.csv").unlink()
    assert load_instance(folder) == replace(load_instance("atlantic"), distances=())


def test_all_faults_come_at_once_with_their_places(folder):
    edit(folder / "classes.csv", "13.5,10.5,15", "13.5,16,15")
    edit(folder / "ships.csv", "Auk,Handy", "Spot,Hendy")
    edit(folder / "ships.csv", ",12\n", ",\n")
    edit(folder / "voyages.csv", "Steel,0,10", "Stel,11,10")
    with pytest.raises(InputError) as caught:
        load_instance(folder)
    places = {(fault.file.rsplit("/")[-1], fault.row, fault.column) for fault in caught.value.faults}
    assert places == {
        ("classes.csv", 2, "min_speed"),
        ("ships.csv", 2, "ship"),
        ("ships.csv", 2, "class"),
        ("ships.csv", 5, "maintenance_days"),
        ("voyages.csv", 2, "trade"),
        ("voyages.csv", 2, "latest"),
    }
    assert "Did you mean 'Steel'" in str(caught.value)


def test_a_ship_at_an_unknown_place_is_pointed_out(folder):
    edit(folder / "ships.csv", "Auk,Handy,Antwerp", "Auk,Handy,Antwerpen")
    assert "Did you mean 'Antwerp'" in load_instance(folder).notices[0]


def test_an_instance_built_in_memory_is_checked_too():
    instance = load_instance("atlantic")
    assert load_instance(instance) == instance
    with pytest.raises(InputError, match="no trade 'Steel'"):
        load_instance(replace(instance, trades=instance.trades[1:]))


def test_a_renewal_case_is_told_apart():
    with pytest.raises(InputError, match="renewal case"):
        load_instance("tiny")


def test_a_yard_may_be_an_eu_place_and_a_port_that_is_not_used_gets_a_notice(folder):
    edit(folder / "ships.csv", "Baltimore,45", "Gdansk,45")
    edit(folder / "case.toml", "0.8", '0.8\n[emissions]\neu_places = ["GDANSK", "Piraeus"]')
    instance = load_instance(folder)
    assert instance.prices.emissions.eu_places == ("Gdansk", "Piraeus")
    assert ["Piraeus" in notice for notice in instance.notices if "eu_places" in notice] == [True]


def test_an_allowance_price_without_eu_places_gets_a_notice(folder):
    edit(folder / "case.toml", "0.8", "0.8\n[emissions]\nets_price = 80")
    (notice,) = load_instance(folder).notices
    assert "no place is in the EU" in notice


@pytest.mark.parametrize("table", ["fuels", "retrofits"])
def test_a_table_that_only_a_renewal_case_uses_gets_a_notice(folder, table):
    (folder / f"{table}.csv").write_text("anything\n")
    (notice,) = load_instance(folder).notices
    assert f"{table}.csv: Not used" in notice


def add_column(file, heading, first_cell):
    top, first, *rest = file.read_text().splitlines()
    file.write_text("\n".join([f"{top},{heading}", f"{first},{first_cell}", *(f"{row}," for row in rest)]))


def test_each_yard_is_respelt_and_an_unknown_one_is_pointed_out(folder):
    edit(folder / "ships.csv", "Baltimore,45", "BALTIMORE | santos|Antwerpen|Santos,45")
    edit(folder / "case.toml", "0.8", '0.8\n[emissions]\neu_places = ["Antwerp", "ANTWERPEN"]')
    instance = load_instance(folder)
    assert instance.yards(instance.ships[-1]) == ("Baltimore", "Santos", "Antwerpen")
    assert instance.prices.emissions.eu_places == ("Antwerp", "Antwerpen")
    (notice,) = instance.notices
    assert "row 5" in notice and "Did you mean 'Antwerp'" in notice


def test_a_voyages_load_overrides_its_trades(folder):
    add_column(folder / "trades.csv", "load_share", "60%")
    add_column(folder / "voyages.csv", "load_share", "0")
    instance = load_instance(folder)
    assert [instance.load_share(voyage) for voyage in instance.voyages[:5]] == [0, 0.6, 0.6, 0.6, 1]
    assert instance.notices == ()
    edit(folder / "case.toml", "ballast_fuel_ratio = 0.8", "")
    assert "load_share has no effect" in load_instance(folder).notices[0]


def test_a_load_in_tonnes_and_a_list_of_no_yards_are_refused(folder):
    add_column(folder / "voyages.csv", "load_share", "35000")
    edit(folder / "ships.csv", "Baltimore,45", "|,45")
    with pytest.raises(InputError) as caught:
        load_instance(folder)
    places = {(fault.row, fault.column) for fault in caught.value.faults}
    assert places == {(2, "load_share"), (5, "maintenance_place")}


def test_an_owners_own_column_headed_load_is_left_alone(folder):
    add_column(folder / "voyages.csv", "load", "35000")
    assert load_instance(folder) == load_instance("atlantic")
