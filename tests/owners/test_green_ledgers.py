"""Simulations with retrofits, against the checker of ledgers and against a second method."""

import pandas as pd
import pytest

import sim
from tests.known import CASES, expected
from tests.owners.green_files import GreenOwner
from tests.owners.green_method import best_green_plan
from tests.owners.ledger_checker import faults
from tests.owners.random_green import random_green_owner
from tests.owners.test_owner_ledgers import records, simulate


@pytest.mark.parametrize("seed", [152, 177])
def test_hindsight_retrofits_and_earns_the_second_methods_optimum(seed, tmp_path):
    owner = GreenOwner(random_green_owner(seed, tmp_path))
    study = sim.simulate(
        owner.folder, {"it": "hindsight"}, replications=1, jobs=1, progress=False, gap=0, years=3, seed=seed
    )
    assert study.failures.error.tolist() == []
    ledger, statuses = study.ledger("it", replication=0), study.yearly.status.tolist()
    best = best_green_plan(owner, owner.path([(status, None) for status in statuses[1:]]), open_end=True)
    assert study.results.value[0] == pytest.approx(best.npv, rel=1e-7, abs=5)
    assert "retrofit" in set(ledger.event)
    assert faults(owner, ledger, statuses, study.results.iloc[0].to_dict()) == []


def retrofit_faults(old="Ultramax", new="Ultramax eco", built=2018, ships=1, returned=None, price=1.4e6):
    """What the checker says of one retrofit in green-1's first year."""
    blank = {"year": 2026, "built": built, "ship_class": old, "ships": 0, "amount": 0, "note": ""}
    entries = [
        blank | {"event": "market"},
        blank | {"event": "retrofit", "ships": -ships},
        blank | {"event": "retrofit", "ships": returned or ships, "ship_class": new},
        blank | {"event": "retrofit_payment", "amount": -price * ships},
        blank | {"event": "market", "year": 2027},
    ]
    ledger = pd.DataFrame(entries).assign(present_value=lambda table: table.amount)
    result = {"value": 0, "net_assets": 0, "value_added": 0, "irr": None}
    found = faults(GreenOwner(CASES / "green-1"), ledger, [0.5, 0.5], result)
    return " ".join(fault for fault in found if fault.startswith("retrofit"))


def test_the_checker_accepts_a_lawful_retrofit():
    assert retrofit_faults() == ""


@pytest.mark.parametrize(
    ("forgery", "complaint"),
    [
        ({"new": "Kamsarmax dual"}, "not on offer"),
        ({"built": 2013}, "not allowed at age 13"),
        ({"built": 2027}, "not allowed at age -1"),
        ({"built": 2020}, "more ships than stay"),
        ({"ships": 2}, "too many"),
        ({"returned": 2}, "not those that leave"),
        ({"price": 1.3e6}, "booked"),
    ],
)
def test_the_checker_finds_a_forged_retrofit(forgery, complaint):
    assert complaint in retrofit_faults(**forgery)


@pytest.mark.parametrize("gap", [0.01, pytest.param(0, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", ["green-1", pytest.param("green-2", marks=pytest.mark.slow), "green-3"])
def test_hindsight_and_its_bound_hold_the_known_green_value(name, gap):
    (known,) = expected(name)["hindsight"]
    study = simulate(CASES / name, "hindsight", gap=gap, market_path=CASES / name / known["market_path"])
    value, bound = study.results.value[0], study.results.hindsight_bound[0]
    assert value - 5 <= known["value"] <= bound + 5
    assert bound - value <= gap * value + 5
    assert faults(GreenOwner(CASES / name), *records(study)) == []
