"""The answers of a separate implementation of the model."""

import pytest

from optim.planning.solve import plan
from tests.known import expected, folder

SMALL = ("tiny", "basic-1", "basic-2", "full-1", "full-2", "owner-1", "owner-2")
GREEN = ("green-1", "green-2", "green-3")
OPTIONS = ("cash_floor", "cvar_floor", "reserve_floor", "confidence", "objective")


def answers(*names):
    return [
        pytest.param(
            name, answer, id=f"{name}-{'-'.join(str(answer[k]) for k in ('tree', *OPTIONS) if k in answer)}"
        )
        for name in names
        for answer in expected(name)["plans"]
    ]


def solve(name, answer, **effort):
    return plan(folder(name), answer["tree"], **{k: answer[k] for k in OPTIONS if k in answer}, **effort)


def slow_if_long(case):
    """Proving one of these to the dollar takes 3 to 30 seconds. full-1 asks all that full-2 does."""
    name, answer = case.values
    long_trees = {"full-2": ("4,3,2", "tree.csv")} | dict.fromkeys(GREEN, ("mean:7", "tree.csv"))
    is_long = answer["tree"] in long_trees.get(name, ())
    is_long |= (name, answer.get("cash_floor")) == ("full-1", 933e6)  # Its floor of 88M is infeasible too.
    is_long |= name == "full-1" and "cvar_floor" in answer  # test_risk.py solves CVaRs exactly.
    return pytest.param(*case.values, id=case.id, marks=[pytest.mark.slow] * is_long)


@pytest.mark.parametrize(("name", "answer"), [*map(slow_if_long, answers(*SMALL, *GREEN))])
def test_a_gap_of_zero_gives_the_exact_answer(name, answer):
    result = solve(name, answer, gap=0)
    assert result.status == answer.get("status", "optimal")
    if result.status == "optimal":
        assert result.objective == pytest.approx(answer.get("npv") or answer["roce"], rel=1e-6)
        assert result.bound == pytest.approx(result.objective, rel=1e-6)
    if "net_assets" in answer:
        assert result.net_assets == pytest.approx(answer["net_assets"], abs=1)


def slow_if_repeated(case):
    """full-1 has full-2's floors and ratios, and green-1 the long tree of the other two."""
    name, answer = case.values
    is_repeated = name == "full-2" and bool({"roce", "cash_floor", "cvar_floor"} & {*answer})
    is_repeated |= name in GREEN[1:] and answer["tree"] == "mean:7"
    return pytest.param(*case.values, id=case.id, marks=[pytest.mark.slow] * is_repeated)


@pytest.mark.parametrize(
    ("name", "answer"), [slow_if_repeated(p) for p in answers(*SMALL, *GREEN) if "status" not in p.values[1]]
)
def test_the_decomposition_brackets_the_exact_answer(name, answer):
    result = solve(name, answer, method="decomposition", gap=0.01)
    optimum = answer.get("npv") or answer["roce"]
    assert optimum * 0.9 <= result.objective <= optimum * (1 + 1e-6)
    assert result.bound >= optimum * (1 - 1e-6)


@pytest.mark.parametrize(("name", "answer"), answers("liner", "roro"))
def test_large_cases_stay_within_the_known_brackets(name, answer):
    gap = 0.001 if name == "liner" else 0.01
    result = solve(name, answer, gap=gap)
    assert (result.status, result.method) == ("optimal", "decomposition")
    assert result.objective <= answer["upper_bound"] * (1 + 1e-8)
    assert result.bound >= answer["best_known_npv"] * (1 - 1e-8)
    assert result.gap <= gap
