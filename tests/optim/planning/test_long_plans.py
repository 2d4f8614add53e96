"""Sampled values against exact walks, and Lagrangian cuts against the extensive form."""

import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import optim
from optim.methods.decomposition import search, walk
from optim.methods.decomposition.search import Decomposition
from optim.methods.method import Stopping
from optim.planning.solve import pose
from optim.program.differences import difference
from optim.program.formulation import Formulation, Goal
from scenarios import InputError
from scenarios.futures.specs import build_tree
from sim.cli import build_app
from tests.known import folder
from tests.optim.whole_life.coaster import coaster
from tests.random_cases import small_company


def test_a_long_lattice_is_the_one_with_its_bins_written_out():
    assert build_tree(coaster(), "Long: 3 x 4").nodes == build_tree(coaster(), "4,4,4").nodes
    for wrong in ("long:12", "long:0x7", "long:12x0", "long:99x7"):
        with pytest.raises(InputError):
            build_tree(coaster(), wrong)


@pytest.mark.parametrize(
    "options",
    [{}, {"reserve_floor": -25e6}, {"objective": "roce"}, {"cvar_floor": -25e6, "confidence": 0.7}],
    ids=str,
)
def test_a_plan_with_too_many_states_is_sampled_and_brackets_the_optimum(options, monkeypatch):
    exact = optim.plan(coaster(), "3,3,3", gap=0, **options)
    monkeypatch.setattr(walk, "MOST_VISITS", 5)
    found = optim.plan(coaster(), "3,3,3", gap=0.02, method="decomposition", **options)
    assert (found.sampled_paths, exact.sampled_paths, found.out_of_cash_is_exact) == (200, None, False)
    least = found.objective - found.half_width
    assert least - 1e-6 * abs(least) <= exact.objective <= found.bound * (1 + 1e-7)
    assert found.objective == pytest.approx(exact.objective, rel=0.02)
    assert found.gap == pytest.approx((found.bound - least) / least, abs=1e-9)
    assert found.lowest_balance >= options.get("reserve_floor", -1e12) - 10


def test_the_command_says_that_a_long_plan_is_sampled(monkeypatch):
    monkeypatch.setattr(search, "_WALKED_ANYWAY", 10)
    command = [str(folder("owner-1")), "--tree", "long:3x3", "--gap", "2%"]
    fields = json.loads(CliRunner().invoke(build_app("plan"), [*command, "--json"]).stdout)
    exact = optim.plan(folder("owner-1"), "3,3,3")
    assert fields["objective_low"] <= exact.bound and exact.objective <= fields["bound"]
    assert fields["abs_gap"] == pytest.approx(fields["bound"] - fields["objective_low"])
    assert fields["irr"] == pytest.approx(exact.irr, abs=0.003)
    assert "200 sampled scenarios" in " ".join(CliRunner().invoke(build_app("plan"), command).stdout.split())


def test_a_difference_allows_for_both_samples():
    plan = optim.Plan(status="feasible", method="", seconds=0, objective=100, bound=103, half_width=2)
    gap = difference(plan, replace(plan, objective=90, bound=94, half_width=1))
    assert (gap.value, gap.low, gap.high) == (10, 4, 14)


def test_a_cvar_floor_is_refused_on_a_long_lattice():
    with pytest.raises(InputError, match=r"CVaR floor cannot.*reserve floor"):
        optim.plan(coaster(), "long:8x3", cvar_floor=0)


def outcome(case, strengthens, **options):
    problem, effort = pose(case, "2,2,2", options)
    method = Decomposition(Formulation(problem), strengthens=strengthens)
    return method.maximise(Goal(), problem.limits, Stopping.of(effort))


@pytest.mark.parametrize("seed", [2, 5, 14, 16, 18])
def test_lagrangian_cuts_lower_the_bound_but_never_below_the_optimum(seed):
    case, options = small_company(seed), {"cash_floor": -200e6} if seed == 2 else {}
    best = optim.plan(case, "2,2,2", gap=0, **options).objective / 1e6
    weak, strong = (outcome(case, strengthens, **options) for strengthens in (False, True))
    assert strong.value - 1e-5 <= best <= strong.bound + 1e-5
    assert strong.bound - best < 0.8 * (weak.bound - best)


@pytest.mark.parametrize("gap", [0.001, 0])
def test_a_long_lattice_that_would_fit_the_extensive_form_is_solved(gap, monkeypatch):
    monkeypatch.setattr(search, "_WALKED_ANYWAY", 10)
    found, exact = (optim.plan(coaster(), tree, gap=gap) for tree in ("long:3x3", "3,3,3"))
    assert found.objective == pytest.approx(exact.objective, rel=0.02)


def test_a_long_plan_steers_clear_of_a_fleet_that_only_a_fraction_of_a_ship_could_save(monkeypatch):
    """2028 may need 1.25 more ships. A year's budget buys that, but never 2, so one is ordered now."""
    monkeypatch.setattr(search, "_WALKED_ANYWAY", 1)
    changes = {"classes.Coaster.max_charter_in": 0, "trades.Coast.demand": 6359, "trades.Coast.growth": 1}
    case = coaster(budget=30e6, **changes, **{"fleet.*.count": 2})
    monkeypatch.setattr("optim.planning.choice.fits_in_memory", lambda _: False)
    found, exact = optim.plan(case, "long:2x3"), optim.plan(case, "3,3", method="extensive", gap=0)
    assert found.decisions == exact.decisions != ()
    assert found.objective == pytest.approx(exact.objective, rel=0.01)
    assert found.bound >= exact.objective - 1
