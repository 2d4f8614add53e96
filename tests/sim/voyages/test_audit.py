"""No ship is in two places, and no voyage is lost or paid twice, at any window's or year's edge."""

import random
from dataclasses import replace

import pytest

from scenarios.case.load import load_case
from sim.policies.replace_at_age import ReplaceAtAge
from tests.known import folder
from tests.seeds import slow
from tests.sim.voyages.audit import audit
from tests.sim.voyages.companies import Whims, random_company, sail


@pytest.mark.parametrize("seed", [*range(8), *slow(range(8, 12))])
def test_random_companies_pass_the_audit(seed):
    draws, case = random.Random(seed), random_company(seed)
    rules = {"start_window": draws.choice([0, 10, 60, 365]), "separation": draws.choice([0, 0.5, 1])}
    effort = {"replan_days": draws.choice([None, 100, 365]), "look_ahead": draws.choice([None, 0])}
    statuses = [draws.random() for _ in range(4)]

    history = sail(case, statuses, Whims(seed), node_limit=0, **rules, **effort)

    jobs = audit(case, history, **rules)
    assert any(job.event == "voyage" for job in jobs)


@pytest.mark.parametrize("name", ["basic-1", "basic-2", "full-1", "full-2"])
def test_known_cases_pass_the_audit(name):
    case = load_case(folder(name))
    jobs = audit(case, sail(case, [0.6, 0.3], ReplaceAtAge(), leeway=0.25, node_limit=0))
    assert any(job.event == "voyage" and job.start < 365 < job.end for job in jobs)


def test_a_large_fleet_with_three_cargo_types_passes_the_audit():
    case = load_case("roro")
    audit(case, sail(case, [0.5], leeway=0))


@pytest.fixture(scope="module")
def tiny_history():
    return sail(load_case("tiny"), [0.5, 0.5])


def without(entries, index):
    return entries[:index] + entries[index + 1 :]


def twice(entries, index):
    return entries[: index + 1] + entries[index:]


def on_the_other_ship(entries, index):
    entry = entries[index]
    ship, rest = entry.note.split(" | ", 1)
    other = "Coaster 2016/1" if "chartered" in ship else "Coaster chartered/1"
    return [*entries[:index], entry._replace(note=f"{other} | {rest}"), *entries[index + 1 :]]


@pytest.mark.parametrize(
    ("event", "damage", "complaint"),
    [
        ("voyage", on_the_other_ship, "two places|jumps"),
        ("voyage", twice, "two places"),
        ("voyage", without, "jumps"),
        ("ballast", without, "jumps"),
        ("fuel", twice, "fuel bill"),
        ("fuel", without, "fuel bill"),
    ],
)
def test_the_audit_notices_a_damaged_ledger(tiny_history, event, damage, complaint):
    case, entries = load_case("tiny"), list(tiny_history.ledger)
    audit(case, tiny_history)
    index = [index for index, entry in enumerate(entries) if entry.event == event][10]
    with pytest.raises(AssertionError, match=complaint):
        audit(case, replace(tiny_history, ledger=damage(entries, index)))
