import numpy as np
import pytest

from optim.methods.extensive import Extensive
from optim.methods.method import Stopping
from optim.planning.solve import plan, pose, solve_in_full
from optim.program import worst_cash as module
from scenarios.case.change import change
from scenarios.features.catalogue import ACTIONS
from scenarios.features.instalments import payment_shares


def test_the_cash_of_tiny_is_that_worked_out_by_hand():
    # Two orders cost 40 M. Without freight, a year then costs 3 M of opex, and 2.4 M or 7.2 M of fuel.
    for opening, chance in ((45e6, 1.0), (50e6, 0.5), (50.2e6, 0.0)):
        found = plan(
            change("tiny", {"opening_cash": opening, "trades.Coast.freight_rate": 0}), "tree.csv", gap=0
        )
        assert (found.out_of_cash, found.lowest_balance) == (chance, pytest.approx(opening - 50.2e6, abs=1))


@pytest.fixture(scope="module")
def merged():
    """A plan on a lattice whose paths merge with different debts."""
    case = change(
        "liner", {"instalments": 3, "interest_rate": 0.08, "opening_cash": -100e6, "market.status": 0.7}
    )
    return solve_in_full(*pose(case, "4,4,4", {"method": "decomposition", "gap": 0.02}))


def every_path(tally):
    """Each path's probability and cash flows, from its deals and the case's prices."""
    problem = tally.formulation.problem
    accounts = list(tally.formulation.figure_place)[:11]
    paths = [(0, 1.0, np.zeros(8))]
    for depth, visits in enumerate(tally.visits):
        before = tally.visits[depth - 1].probability if depth else [1.0]
        cohorts = [label.cohort for label in tally.formulation.models[depth].columns if label.cohort]
        cohorts = list(dict.fromkeys(cohorts))
        deals = {action: tally.deals(depth, action, cohorts) for action in ACTIONS}
        longer = []
        for origin, target, odds in zip(visits.origins, visits.targets, visits.odds, strict=True):
            terms, cash = problem.terms(problem.tree.nodes[visits.nodes[target]]), np.zeros(8)
            cash[depth] = 1e6 * visits.figures[target, : len(accounts)].sum()
            for action in ACTIONS:
                price = sum(
                    n * terms.price(action, c) for c, n in zip(cohorts, deals[action][target], strict=True)
                )
                for wait, share in enumerate(payment_shares(problem.case.settings, ACTIONS[action])):
                    cash[depth + wait] -= ACTIONS[action].change * price * share
            longer += [
                (target, p * odds / before[origin], past + cash) for at, p, past in paths if at == origin
            ]
        paths = longer
    return np.array([p for _, p, _ in paths]), np.array([cash[: len(tally.visits)] for *_, cash in paths])


def test_merged_paths_keep_their_own_cash(merged):
    found, tally = merged
    odds, flows = every_path(tally)
    balances = -100e6 + flows.cumsum(axis=1)
    assert len(found.nodes) < 1 + 4 + 16 + 64 and odds.sum() == pytest.approx(1)
    assert found.years.lowest_balance.tolist() == pytest.approx(balances.min(axis=0))
    assert found.years.lowest_cash_flow.tolist()[1:] == pytest.approx(flows.min(axis=0)[1:])
    assert found.years.out_of_cash.tolist() == pytest.approx(
        odds @ (np.minimum.accumulate(balances, axis=1) < 0)
    )


def test_the_fan_is_that_of_the_paths_and_a_sample_says_so(merged, monkeypatch):
    found, tally = merged
    odds, flows = every_path(tally)
    balances = -100e6 + flows.cumsum(axis=1)
    for share in module.PERCENTILES:
        level = found.years[f"balance_p{share}"].to_numpy()
        assert (odds @ (balances < level - 1) <= share / 100 + 1e-9).all()
        assert (odds @ (balances < level + 1) >= share / 100 - 1e-9).all()
    monkeypatch.setattr(module, "_MOST_PATHS_OF_A_FAN", 40)
    sampled = module.worst_cash(tally)
    assert found.years.balance_is_exact.all() and not sampled.fan_and_floor_are_exact
    assert sampled.fan[2] * 1e6 == pytest.approx(found.years.balance_p50, rel=0.1)


@pytest.mark.parametrize("quantile", [0.2, 0.5, 0.8])
def test_the_chance_is_that_of_the_paths(merged, quantile):
    _, tally = merged
    odds, flows = every_path(tally)
    # With the last year's balance shifted, only it can fall below zero.
    opening, effects = np.full(4, 1e9), [np.cumsum(effect, axis=1) for effect in tally.cash_effects()[1]]
    final = flows.sum(axis=1) / 1e6
    opening[-1] = -np.quantile(final, quantile, weights=odds, method="inverted_cdf") - 0.01
    truth = odds @ (final + opening[-1] < 0)
    chances, is_exact = module._chances(tally.visits, opening, effects)
    assert (chances[-1], is_exact) == (pytest.approx(truth), True)


def test_of_too_many_paths_a_sample_gives_a_close_estimate_that_says_so(monkeypatch):
    case = change("liner", {"opening_cash": 10e6, "market.status": 0.15})
    exact, tally = solve_in_full(*pose(case, "8,8,8,8", {"method": "decomposition", "gap": 0.05}))
    monkeypatch.setattr(module, "_MOST_PATHS", 100)
    estimate = module.worst_cash(tally)
    assert (exact.out_of_cash_is_exact, estimate.is_exact, 0.02 < exact.out_of_cash < 0.98) == (
        True,
        False,
        True,
    )
    assert estimate.out_of_cash[-1] == pytest.approx(exact.out_of_cash, abs=0.02)


def test_the_least_likely_nodes_are_mended_even_after_the_time_limit(monkeypatch):
    usual = plan("liner", "8,2", method="extensive", gap=0.01)
    mend = Extensive._mend_unlikely_nodes
    monkeypatch.setattr(
        Extensive, "_mend_unlikely_nodes", lambda *given: mend(*given[:-1], Stopping(deadline=0))
    )
    assert plan("liner", "8,2", method="extensive", gap=0.01).lowest_balance == usual.lowest_balance
    monkeypatch.setattr(Extensive, "_mend_unlikely_nodes", lambda *given: None)
    rough = plan("liner", "8,2", method="extensive", gap=0.01)
    assert "rough in its least likely scenarios" in rough.notes[0]
