"""`tiny` on tree.csv orders 2 ships for $40M. They and the old one end at $49M, of which 90% counts."""

from dataclasses import replace

import pytest

import optim
from optim.analysis import sweeps
from optim.analysis.assumptions import main_assumptions
from optim.analysis.stressing import _verdict
from optim.analysis.sure_profits import opened_by
from optim.planning.solve import pose
from scenarios.case.change import change
from scenarios.futures.specs import spec_over
from tests.own_rules import one_order_a_year

MOVING = {"market.effects.demand": [0.5, 1.5]}


def rows(*arguments, **options):
    return optim.stress(*arguments, **{"gap": 0} | options).table.set_index(["key", "side"])


def assumptions(case, tree):
    found, left_out = main_assumptions(pose(case, tree, {})[0])
    return {each.key: each for each in found}, dict(left_out)


@pytest.fixture(scope="module")
def tiny():
    return rows("tiny", "tree.csv")


@pytest.mark.parametrize(
    ("key", "side", "value", "npv", "cost"),
    [
        ("freight", "low", 450, 8.3 - 24_000 * 50e-6, 0),
        ("fuel_price", "high", 625, 8.3 - 24 * 20 * 20 * 125e-6, 0),
        ("opex", "high", 1.1e6 / 365, 8.3 - 0.3, 0),
        ("newbuild_price", "high", 22e6, 8.3, 0),  # Neither today's order nor the fleet is repriced.
        ("secondhand_price", "high", 11.5e6, 8.3 + 0.15 * 44.1, 0),
        ("discount_rate", "high", 0.02, -40 + 48.3 / 1.02, 0),
        # With no order the old ship ends at $9M, and the year earns 12 − 4.8 − 1 − 8 × (0 + 2) / 2.
        ("sunset_factor", "low", 0.8, -1.8 + 0.8 * 9, (-1.8 + 0.8 * 9) - (8.3 - 4.9)),
    ],
)
def test_the_figures_are_those_worked_out_on_paper(tiny, key, side, value, npv, cost):
    row = tiny.loc[key, side]
    assert (row.value, row.npv, row.cost) == pytest.approx((value, npv * 1e6, cost * 1e6), abs=1e-3)
    assert row.kept_npv == pytest.approx((npv - cost) * 1e6)
    assert (row.verdict, row.today) == (("changes", "nothing") if cost else ("holds", "order 2 Coaster"))


def test_a_moved_assumption_gives_what_a_plain_plan_does():
    case = change("tiny", MOVING)
    table = rows(case, "3,2")
    plain = {
        ("market.mean", "high"): (change(case, {"market.mean": 0.6}), "3,2"),
        ("market.volatility", "low"): (change(case, {"market.volatility": 0.05}), "3,2"),
        ("fuel_price", "low"): (change(case, {"fuel_price": 375}), "3,2"),
        ("horizon", "low"): (case, "3"),
        ("horizon", "high"): (case, "3,2,2"),
    }
    for place, question in plain.items():
        assert table.npv[place] == pytest.approx(optim.plan(*question, gap=0).npv)
    assert set(table[~table.comparable].index) == {("horizon", "low"), ("horizon", "high")}


def test_more_demand_can_rule_out_todays_decision_or_every_plan():
    """Without charters, 39.6 voyages take a fourth ship."""
    case = change("tiny", {"classes.Coaster.max_charter_in": 0})
    row = rows(case, "tree.csv").loc["demand", "high"]
    assert (row.verdict, row.today) == ("infeasible", "order 3 Coaster")
    assert "cannot be served" in row.reason
    assert rows(case, "tree.csv", cash_floor=-45e6).verdict["demand", "high"] == "no plan"


def test_rules_hold_in_every_variant():
    table = rows("tiny", "tree.csv", rules=[one_order_a_year])
    assert set(table.today) == {"order 1 Coaster", "nothing"}


def test_an_order_that_arrives_after_the_shorter_horizon_is_not_called_infeasible():
    case = change("tiny", {"classes.Coaster.lead_time": 2, "sunset_factor": 1})
    table = rows(case, "flat:2")
    assert table.verdict["horizon", "low"] == "too short"
    assert ("sunset_factor", "high") not in table.index


def test_a_gain_inside_the_gaps_is_a_tie_unless_the_search_was_cut_short():
    test = optim.stress("tiny", "tree.csv", gap=0)
    variant = next(s.variant for s in test.strains if s.verdict == "changes")
    unproven = replace(variant, kept=replace(variant.kept, bound=variant.plan.objective))
    assert _verdict(unproven, test.problem, test.base) == "tie"
    hurried = replace(unproven, kept=replace(unproven.kept, status="feasible", timed_out=True))
    assert _verdict(hurried, test.problem, test.base) == "unknown"


def test_after_ctrl_c_nothing_more_is_solved_or_claimed(monkeypatch):
    base = optim.plan("tiny", "tree.csv")
    monkeypatch.setattr(sweeps, "is_interrupted", lambda: True)
    assert set(rows("tiny", "tree.csv", base=base).verdict) == {"unknown"}


def test_only_what_the_case_has_is_moved():
    owner, _ = assumptions("bulk", "3,3")
    assert {"hire", "market.reversion"} <= set(owner)
    assert not {"fuel_price", "freight", "demand", "ets_price"} & set(owner)
    assert owner["discount_rate"].moves["high"].problem.case.settings.interest_rate == pytest.approx(0.095)
    green, _ = assumptions("europe", "2,2")
    assert [green[key].planned for key in ("fuel_price", "ets_price", "standard:IMO base")] == [540, 95, 280]
    likelier = green["regimes.1.next.adopted"].moves["high"].problem.tree
    adopted = (p for n, p in zip(likelier.nodes, likelier.reach, strict=True) if n.regime == "adopted")
    assert sum(adopted) / likelier.years == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("tree", "why"), [("tree.csv", "tree file"), ("fan:4", "fan"), ("mean:2", "the same whatever")]
)
def test_a_constant_that_the_tree_ignores_is_left_out_with_its_reason(tree, why):
    found, left_out = assumptions(change("tiny", MOVING), tree)
    assert why in left_out["Volatility"]
    assert "market.volatility" not in found


def test_a_profit_from_resale_that_a_move_opens_is_told():
    problem, _ = pose("bulk", "2,2,2", {})
    moves = assumptions("bulk", "2,2,2")[0]["newbuild_price"].moves
    assert "Kamsarmax" in opened_by(moves["low"].problem, problem)[0]
    assert opened_by(moves["high"].problem, problem) == []


def test_a_spec_over_other_years():
    specs = [spec_over(spec, 3) for spec in ("9, 5", "5,4,3,2", "LONG:12x7", "flat:2", "fan:9")]
    assert specs == ["9,5,5", "5,4,3", "long:3x7", "flat:3", None]
