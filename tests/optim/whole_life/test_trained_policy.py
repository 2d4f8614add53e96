import json
import threading
from dataclasses import replace

import numpy as np
import pytest

import optim
from optim.methods.decomposition import piece
from optim.solver.highs import Solver
from optim.whole_life.policy import lessons_of
from scenarios import Decision, InputError
from scenarios.case.schema import opening_state
from scenarios.core.state import Cohort
from tests.known import CASES
from tests.optim.whole_life.coaster import coaster
from tests.own_rules import one_order_a_year

SMALL = {"points": 5, "passes": 25}


@pytest.fixture(scope="module")
def policy():
    return optim.train(coaster(), 3, **SMALL)


def arrays(path):
    with np.load(path) as stored:
        return {name: stored[name].tolist() for name in stored.files}


def test_it_answers_in_any_year_and_state_and_the_same_after_loading(policy, tmp_path):
    policy.save(tmp_path / "policy.npz")
    loaded, today = optim.TrainedPolicy.load(tmp_path / "policy.npz", coaster()), opening_state(coaster())
    poor, booming = (replace(today, year=2027, status=status) for status in (0.0, 0.7))
    large = replace(booming, fleet={Cohort("Coaster", 2016): 1, Cohort("Coaster", 2027): 4})
    assert [each.action for each in policy.decide(booming)] == ["order"]
    assert policy.decide(large) == ()
    for state in (None, poor, booming, large):
        assert loaded.decide(state) == policy.decide(state)
    with pytest.raises(InputError, match="exists already"):
        policy.save(tmp_path / "policy.npz")


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"year": 2029}, "decides from 2026 to 2028"),
        ({"year": 2025}, "decides from 2026 to 2028"),
        ({"status": 1.2}, "from 0 to 1"),
        ({"regime": "war"}, "no regime 'war'"),
        ({"fleet": {Cohort("Coaster", 2020): 1}}, "no way to own a Coaster of 2020"),
    ],
)
def test_a_state_that_it_cannot_know_is_refused(policy, changes, complaint):
    with pytest.raises(InputError, match=complaint):
        policy.decide(replace(opening_state(coaster()), **changes))


def test_a_training_that_is_stopped_goes_on_to_the_same_cuts(policy, tmp_path):
    def stop(_, done, most):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        optim.train(coaster(), 3, out=tmp_path / "legs.npz", progress=stop, **SMALL)
    seen = []
    optim.train(coaster(), 3, out=tmp_path / "legs.npz", progress=lambda *step: seen.append(step[1]), **SMALL)
    policy.save(tmp_path / "straight.npz")
    assert seen == [20, 25]
    assert arrays(tmp_path / "legs.npz") == arrays(tmp_path / "straight.npz")
    with pytest.raises(InputError, match="another training"):
        optim.train(coaster(), 2, out=tmp_path / "legs.npz", **SMALL)


def test_a_file_serves_only_its_own_case_and_rules(policy, tmp_path):
    policy.save(path := tmp_path / "policy.npz")
    with pytest.raises(InputError, match="other figures"):
        optim.TrainedPolicy.load(path, coaster(fuel_price=501))
    with pytest.raises(InputError, match="under no rules"):
        optim.TrainedPolicy.load(path, coaster(), rules=[one_order_a_year])


@pytest.mark.parametrize(
    ("part", "complaint"),
    [
        ({"cuts_1": np.array([print], dtype=object)}, "damaged"),
        ({"cuts_1": np.zeros((2, 3, 1))}, "damaged"),
        ({"about": np.array("[]")}, "damaged"),
        ({"about": np.array(json.dumps({"format_version": 9}))}, "format version 9"),
        (None, "damaged"),
    ],
)
def test_a_damaged_or_pickled_file_is_refused(policy, tmp_path, part, complaint):
    policy.save(path := tmp_path / "policy.npz")
    if part:
        np.savez(path, **arrays(path) | part)
    else:
        path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match=complaint):
        optim.TrainedPolicy.load(path, coaster())


def test_it_keeps_a_rule_and_a_floor():
    case, one = coaster(**{"trades.Coast.demand": 40_000}), (Decision("order", "Coaster", 2027, 1),)
    assert optim.train(case, 2, **SMALL).decide()[0].count > 1
    assert optim.train(case, 2, rules=[one_order_a_year], **SMALL).decide() == one
    assert optim.train(case, 2, cash_floor=-25e6, **SMALL).decide() == one


def test_it_orders_what_it_must_where_no_ship_can_be_hired():
    """The best market has cargo for 3.6 ships."""
    unhired = coaster(**{"classes.Coaster.max_charter_in": 0})
    assert optim.train(unhired, 2, **SMALL).decide() == (Decision("order", "Coaster", 2027, 3),)


def test_a_training_under_a_rule_that_cannot_be_compared_is_not_resumed(tmp_path):
    lock = threading.Lock()

    def locked(year):
        year.require(not lock.locked())

    asked = {"rules": [locked], "passes": np.int64(1), "points": 2, "out": tmp_path / "legs.npz"}
    optim.train(coaster(), 1, **asked)
    with pytest.raises(InputError, match="'locked', which cannot be shown to be unchanged"):
        optim.train(coaster(), 1, **asked)


def test_a_policy_in_the_first_format_still_opens():
    stored = optim.TrainedPolicy.load(CASES / "stored-policy-v1.npz", coaster())
    assert (stored.passes, stored.decide()) == (10, (Decision("order", "Coaster", 2027, 1),))


def test_a_floor_may_be_written_as_on_the_command_line():
    assert optim.plan("tiny", "tree.csv", cash_floor="-25M", gap="0%").npv == pytest.approx(7.3e6)
    (order,) = optim.train(coaster(), 2, cash_floor="-25M", points=2, passes=2).decide()
    assert order.count == 1
    with pytest.raises(InputError, match="cash_floor: 'lots' is not a sum of dollars"):
        optim.train("tiny", cash_floor="lots")


def test_years_too_tall_for_the_compiled_method_learn_as_much_on_shelved_solvers(monkeypatch):
    compiled = lessons_of(optim.train(coaster(), 3, points=4, passes=20)).estimates
    monkeypatch.setattr(piece, "MOST_COMPILED_ROWS", 0)
    lessons = lessons_of(optim.train(coaster(), 3, points=4, passes=20))
    assert isinstance(lessons.stages().stage(1, lessons.course.grid().markets[0]).piece.solver, Solver)
    assert lessons.estimates == pytest.approx(compiled, rel=1e-3)
