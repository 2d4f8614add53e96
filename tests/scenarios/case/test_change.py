import numpy as np
import pytest

from scenarios.case.change import change, current
from scenarios.case.load import load_case
from tests import known
from tests.saved_forms import case_with, faults_of


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("fuel_price", 600),
        ("budget", None),
        ("budgets.2030", 1e6),
        ("market.effects.demand.2", 1.25),
        ("charter_levels.1.price", 4),
        ("fleet_limits.max_sales", 3),
        ("fan.seed", np.int64(3)),
        ("classes.c2600.Opex", 5e6),
        ("classes.*.lifetime", 30),
        ("trades.Asia - Europe.demand", 1000),
        ("fleet.C2600.2008.count", 1),
        ("distances.Australia.Asia.distance", 4000),
    ],
)
def test_any_number_can_be_changed_and_read_back(key, value):
    liner = load_case("liner")
    changed = change(liner, {key: value})
    assert current(changed, key) == value
    assert changed.fingerprint != liner.fingerprint == load_case("liner").fingerprint


def test_a_change_equals_an_edit_of_the_files(tmp_path):
    edited = case_with(tmp_path, case="[market]\nstatus = 0.3\n", fleet="class,built,count\nCoaster,2016,2\n")
    changed = change("tiny", {"market": {"status": "30%"}, "fleet.Coaster.count": lambda count: 2 * count})
    assert changed.fingerprint == load_case(edited).fingerprint


def test_a_function_of_demand_reaches_each_cargo():
    doubled = change(known.folder("full-2"), {"trades.*.demand": lambda demand: 2 * demand})
    assert doubled.trades[0].demands == {"cars": 250000, "heavy": 52000}


def test_bad_changes_come_at_once():
    changes = {"fuel_prize": 1, "classes.C260.opex": 1, "classes.C2600.opx": 1, "classes.C2600.min_speed": 30}
    faults = faults_of(change, "liner", changes)
    assert [fault.remedy for fault in faults[:3]] == [
        f"Did you mean '{n}'?" for n in ("fuel_price", "C2600", "opex")
    ]
    assert "above the fastest" in faults[3].message


def test_the_warning_on_cheap_credit_follows_the_numbers():
    cheap = change("liner", {"purchase_instalments": 2, "discount_rate": 0.25, "brokerage": 0.02})
    # Half now and half in a year is worth 0.9 of the price: 0.98 - 1.02 * 0.9.
    assert "sure profit of 6.2%" in cheap.notices[0]
    assert change(cheap, {"interest_rate": 0.25}).notices == ()
    assert change(cheap, {"classes.*.max_sales": 0}).notices == ()
