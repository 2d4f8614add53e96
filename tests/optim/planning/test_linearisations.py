"""The Charnes–Cooper model's ways of keeping ships whole, against Dinkelbach's method."""

from itertools import product

import numpy as np
import pytest

from optim.analysis.frontiers import frontier
from optim.methods.expansions import expand
from optim.methods.extensive import Extensive
from optim.options import LINEARISATIONS
from optim.planning.solve import plan, pose
from optim.program.formulation import Formulation
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from sim.policies.specs import Setting, read_policy
from tests.known import expected, folder
from tests.random_cases import random_case

METHODS = list(LINEARISATIONS)
ALLOWED = {
    "any": lambda taken: True,
    "the first few": lambda taken: list(taken) == sorted(taken, reverse=True),
    "at most one": lambda taken: sum(taken) <= 1,
    "exactly one": lambda taken: sum(taken) == 1,
}


def assert_all_agree_with_dinkelbach(case, tree, **question):
    question = {"objective": "roce", "gap": 0, **question}
    best = plan(case, tree, **question)
    for method in METHODS:
        found = plan(case, tree, method=method, **question)
        assert (found.status, found.method) == ("optimal", method)
        assert (found.objective, found.bound) == pytest.approx((best.objective,) * 2, rel=1e-6)
    return best


def test_tiny_orders_nothing_for_the_best_return():
    assert assert_all_agree_with_dinkelbach("tiny", "tree.csv").objective == pytest.approx(6.3 / 9.75)


@pytest.mark.parametrize("most", [3, 4])
def test_the_last_ship_that_the_yard_offers_can_be_ordered(most):
    """With charters this dear every order pays. Three fills two bits, and four needs a third."""
    dear = {"trades.Coast.demand": 48_000, "trades.Coast.freight_rate": 3000}
    dear |= {"classes.Coaster.charter_in_rate": 100e6, "classes.Coaster.max_charter_in": 10}
    case = change("tiny", dear | {"classes.Coaster.max_newbuilds": most})
    best = assert_all_agree_with_dinkelbach(case, "tree.csv")
    assert [(each.action, each.count) for each in best.decisions] == [("order", most)]


@pytest.mark.parametrize(
    ("seed", "tree"),
    [(0, "2"), (1, "2"), (2, "2"), *(pytest.param(s, "2,1", marks=pytest.mark.slow) for s in range(9))],
)
def test_random_cases(seed, tree):
    objective = "roce-operating" if seed % 3 == 2 else "roce"
    assert_all_agree_with_dinkelbach(random_case(seed, deals=2 + seed % 2), tree, objective=objective)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_known_answer(method):
    answer = next(each for each in expected("full-1")["plans"] if "roce" in each)
    found = plan(folder("full-1"), answer["tree"], objective="roce", method=method, gap=0)
    assert (found.objective, found.bound) == pytest.approx((answer["roce"],) * 2, rel=1e-6)


@pytest.mark.parametrize(
    ("way", "binaries"), [("anti-symmetry", 4), ("power", 3), ("SOS1", 4), ("pattern", 10)]
)
def test_each_way_spells_every_mix_of_orders_exactly_once(way, binaries):
    case = change("carrier-27", {"classes.LCTC2.max_newbuilds": 1, "classes.RORO2.max_newbuilds": 4})
    stack = Extensive(Formulation(pose(case, "flat:2", {"objective": "roce"})[0])).stack
    labels = stack.numbers[0].model.own_columns()
    orders = [int(stack.columns[0][at]) for at, label in labels if label.kind == "order"]
    (last,) = (each for each in expand(stack, way) if orders[-1] in each.columns)
    choices = filter(ALLOWED[last.chosen], product((0, 1), repeat=len(last.steps)))
    spelt = sorted(tuple(np.array(taken) @ last.steps) for taken in choices)
    wanted = product(range(2), range(5)) if way == "pattern" else product(range(8 if way == "power" else 5))
    assert (len(last.steps), spelt) == (binaries, list(wanted))


def test_too_many_patterns_are_refused_before_they_are_listed():
    case = change("carrier-27", {"classes.*.max_newbuilds": 25})
    with pytest.raises(InputError, match=r"pattern form .* would need 5,429,503,679,\d+ binaries"):
        plan(case, "flat:2", objective="roce", method="charnes-cooper-pattern")


@pytest.mark.parametrize("method", METHODS)
def test_a_question_about_profit_is_refused(method):
    with pytest.raises(InputError, match="Add --objective roce"):
        plan("tiny", "tree.csv", method=method)
    with pytest.raises(InputError, match="Use --method auto or extensive"):
        frontier("tiny", "tree.csv", against="roce", method=method)


def test_a_policy_takes_a_linearisation_only_for_roce(tmp_path):
    setting = Setting(load_case("tiny"), 2, 0.0, tmp_path)
    contender = read_policy("2 objective=roce method=charnes-cooper-power", setting)
    assert contender.recipe.strategy.options.method == "charnes-cooper-power"
    for policy in ("2", "to-end", "hindsight"):
        with pytest.raises(InputError, match="Leave out the method"):
            read_policy(f"{policy} method=charnes-cooper-power", setting)
