"""Simulations of synthetic owners, against a checker of their ledgers and against a second method."""

import pandas as pd
import pytest

import sim
from scenarios import Decision
from tests.known import CASES, expected
from tests.owners.ledger_checker import faults
from tests.owners.owner_files import Owner
from tests.owners.random_owners import random_owner
from tests.owners.second_method import best_npv


def sell_and_fix(state, terms):
    """While two lasting ships would stay, sell a class's oldest, and in even years fix one out."""
    decisions = []
    for name, ship_class in terms.case.class_named.items():
        ages = {state.year - built: count for (other, built), count in state.fleet.items() if other == name}
        sound = [age for age, count in ages.items() if 0 <= age < ship_class.lifetime for _ in range(count)]
        lasting = sum(age + 2 < ship_class.lifetime for age in sorted(sound)[:-1])
        if lasting >= 2:
            decisions.append(Decision("sell", name, state.year - max(sound), 1))
            if state.year % 2 == 0:
                decisions.append(Decision("charter_out", name, None, 1, years=2))
    return decisions


POLICIES = ("2,2", "flat:2", "hindsight", "to-end bins=2", "replace-at-age", sell_and_fix)


def simulate(folder, policy, **settings):
    study = sim.simulate(folder, {"it": policy}, replications=1, jobs=1, progress=False, **settings)
    assert study.failures.error.tolist() == []
    return study


def records(study):
    return study.ledger("it", replication=0), study.yearly.status.tolist(), study.results.iloc[0].to_dict()


@pytest.mark.parametrize(
    "seed",
    [pytest.param(seed, marks=[pytest.mark.slow] * (seed in (305, 311, 317))) for seed in range(300, 318)],
)
def test_ledgers_follow_the_owners_files(seed, tmp_path):
    folder, policy = random_owner(seed, tmp_path), POLICIES[seed % 6]
    study = simulate(folder, policy, years=3 if policy in ("2,2", "to-end bins=2") else 5, seed=seed)
    assert faults(Owner(folder), *records(study)) == []


def test_a_users_policy_repays_loans_and_signs_contracts():
    ledger, statuses, result = records(simulate(CASES / "owner-1", sell_and_fix, years=3, seed=1))
    assert {"sell", "loan_repayment", "sign_charter_out"} <= set(ledger.event)
    assert faults(Owner(CASES / "owner-1"), ledger, statuses, result) == []


def test_a_ledger_of_voyages_follows_the_owners_files():
    study = simulate(CASES / "owner-2", "flat:2", years=2, seed=1, operations="voyage")
    assert faults(Owner(CASES / "owner-2"), *records(study)) == []


@pytest.mark.parametrize("name", ["owner-1", "owner-2"])
def test_hindsight_earns_the_known_value(name):
    for known in expected(name)["hindsight"]:
        study = simulate(CASES / name, "hindsight", gap=0, market_path=CASES / name / known["market_path"])
        assert study.results.value[0] == pytest.approx(known["value"], abs=5)
        assert faults(Owner(CASES / name), *records(study)) == []


@pytest.mark.parametrize("seed", range(400, 408))
def test_hindsight_earns_its_bound_and_the_second_methods_optimum(seed, tmp_path):
    folder = random_owner(seed, tmp_path, regimes=True, min_balance=False)
    study, owner = simulate(folder, "hindsight", gap=0, years=4, seed=seed), Owner(folder)
    nodes = owner.path(list(zip(study.yearly.status, study.yearly.regime, strict=True))[1:])
    value = pytest.approx(study.results.value[0], rel=1e-7, abs=5)
    assert study.results.hindsight_bound[0] == value
    assert best_npv(owner, nodes, open_end=True) == value
    assert faults(owner, *records(study)) == []


@pytest.fixture(scope="module")
def honest():
    return records(simulate(CASES / "owner-1", "flat:2", years=3, seed=1))


def subjects(ledger, statuses, result):
    return {
        fault.split()[0].rstrip(":") for fault in faults(Owner(CASES / "owner-1"), ledger, statuses, result)
    }


@pytest.mark.parametrize("tampering", ["dropped", "twice", "late", "a thousandth more"])
@pytest.mark.parametrize(
    ("event", "subject"),
    [
        ("instalment", "loan"),
        ("balloon", "loan"),
        ("loan_repayment", "loan"),
        ("period_hire_in", "hire"),
        ("period_hire_out", "hire"),
        ("payment", "bill"),
        ("overhead", "bill"),
        ("surveys", "bill"),
        ("sale_income", "deal"),
        ("sunset", "deal"),
    ],
)
def test_the_checker_finds_a_forged_entry(honest, event, subject, tampering):
    ledger, statuses, result = honest
    row = ledger[ledger.event == event].head(1)
    assert len(row) == 1
    forgeries = {
        "dropped": [],
        "twice": [row, row],
        "late": [row.assign(year=row.year + 1, present_value=row.present_value / 1.08)],
        "a thousandth more": [row.assign(amount=row.amount * 1.001, present_value=row.present_value * 1.001)],
    }
    forged = pd.concat([ledger.drop(row.index), *forgeries[tampering]])
    # The forger keeps the total right, so only the rule for this event can give it away.
    assert subject in subjects(forged, statuses, result | {"value": forged.present_value.sum()})


@pytest.mark.parametrize(
    ("field", "subject"),
    [("value", "value"), ("net_assets", "return"), ("value_added", "return"), ("irr", "irr")],
)
def test_the_checker_finds_a_forged_result(honest, field, subject):
    ledger, statuses, result = honest
    assert subject in subjects(ledger, statuses, result | {field: result[field] * 1.001})


def test_the_checker_finds_a_loan_that_outlives_its_ship(honest):
    ledger, statuses, result = honest
    sale = (
        ledger[ledger.event == "sell"].head(1).assign(year=2026, ship_class="Kamsarmax", built=2019, ships=-3)
    )
    assert "loan" in subjects(pd.concat([ledger, sale]), statuses, result)


def test_the_checker_finds_a_contract_at_a_rate_that_was_not_on_offer(honest):
    ledger, statuses, result = honest
    assert "charter" in subjects(
        ledger.assign(note=ledger.note.str.replace("at $", "at $1")), statuses, result
    )
