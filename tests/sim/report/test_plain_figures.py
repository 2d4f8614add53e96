"""Figures that a planner could misread: differences inside the gaps, ROCE, cash, revaluation and floors."""

import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import optim
import sim
from optim.analysis import solving
from optim.analysis.proposals import read_proposal
from optim.planning.solve import pose
from scenarios import Decision, InputError
from scenarios.case.change import change
from scenarios.case.load import load_case
from sim.cli import build_app
from sim.report.evaluation import text as evaluation_text
from sim.report.evaluation.page import evaluation_page
from sim.report.frontier import text as frontier_text
from sim.report.study import tables as study_tables
from sim.report.sweep import text as sweep_text
from sim.study import verdict as study_words
from sim.study.notices import study_warnings, variant_warnings
from sim.study.summary import summarise
from tests import known
from tests.saved_forms import case_with
from tests.sim.report.made_up import made_up_study


def shown(*arguments):
    result = CliRunner().invoke(build_app(), list(map(str, arguments)))
    assert result.exit_code == 0, result.stderr
    return " ".join(result.stdout.split())


def loosened(plan, by):
    return replace(
        plan, status="feasible", bound=plan.objective + by, gap=by / abs(plan.objective), timed_out=True
    )


def test_a_proposal_that_beats_a_cut_short_solve_is_not_the_stochastic_plan(monkeypatch):
    solve = solving.solve

    def cut_short(problem, effort):
        """Only the proposal and the plan on the means are solved to the end."""
        if problem.tree.scenarios == 1 or (problem.proposal and not problem.proposal.complete):
            return solve(problem, effort)
        idle = solve(solving.committed_to(problem, ()), effort)
        found = replace(idle, decisions=problem.proposal.decisions) if problem.proposal else idle
        return loosened(found, 3e6)

    monkeypatch.setattr(solving, "solve", cut_short)
    result = optim.evaluate("tiny", "tree.csv", propose="order 2", evpi=False, gap=0)
    assert (result.best.decisions, result.best.npv) == ((), pytest.approx(6.3e6))
    assert result.vss_range.low <= known.expected("tiny")["vss"] <= result.vss_range.high
    vss, proposal = evaluation_text.answers(result)
    assert vss.startswith("VSS: a tie, as planning on the whole tree earns between $0 and $3.00M")
    assert proposal == "'order 2' ties with the best plan: it costs between $0 and $1.00M."
    assert "(today: order 2 Coaster) earns $2.00M more" in evaluation_text.notices(result)[0]
    assert evaluation_page(result).facts["VSS"] == "a tie"
    assert evaluation_text.plans_table(result).rows[1][2:4] == ["tie", "-3.00 to 0.00"]


def test_vss_is_unknown_if_the_plan_on_the_means_was_cut_short():
    exact = optim.evaluate("tiny", "tree.csv", evpi=False, gap=0)
    assert evaluation_text.answers(exact) == [
        "VSS: planning on the whole tree earns $1.00M more than planning on the means."
    ]
    unsure = replace(exact, on_means=loosened(exact.on_means, 1e6))
    assert (unsure.vss_range.low, unsure.vss_range.high) == (0, None)
    assert "VSS is unknown" in evaluation_text.answers(unsure)[0]


def test_the_cost_of_a_floor_has_its_range_and_may_be_a_tie():
    exact = optim.frontier("tiny", "tree.csv", floors=[-20e6], gap=0)
    assert "costs $1.00M, or 12.0%." in frontier_text.answer(exact)
    (curve,) = exact.curves
    for slack, words in (
        (0.2e6, "costs $1.00M (between $800,000 and $1.00M)"),
        (1.5e6, "is a tie in profit"),
    ):
        point = replace(curve.points[1], plan=loosened(curve.points[1].plan, slack))
        rough = replace(exact, curves=(replace(curve, points=(curve.points[0], point)),))
        assert words in frontier_text.answer(rough)
        assert rough.table.loss_tie[1] == (slack > 1e6)


def test_a_change_of_decision_inside_the_gaps_is_a_tie():
    key = "classes.Coaster.charter_in_rate"
    exact = optim.sweep("tiny", "tree.csv", {key: [1e6, 8e6]}, gap=0)
    assert "the decision changes between 1,000,000 and 8,000,000" in sweep_text.answers(exact)[1]
    before, after = exact.variants[key]
    assert after.switch_gain.value == pytest.approx(2e6)  # 8.3 M with two orders, and 6.3 M with none.
    rough = replace(exact, variants={key: (before, replace(after, held=loosened(after.held, 3e6)))})
    assert "no change of decision is proven" in sweep_text.answers(rough)[1]
    assert sweep_text.sweep_fields(rough)["switches"][0]["tie"]


def test_the_revaluation_of_the_own_fleet_is_shown_by_itself():
    # The one ship is 11 of 20 years old at the end, and counts at 90%, a year away.
    case = change("tiny", {"classes.Coaster.max_newbuilds": 0, "discount_rate": 0.1})
    result = optim.sweep(
        case, "tree.csv", {"classes.Coaster.newbuild_price": [20e6, 30e6], "fuel_price": [9]}, gap=0
    )
    same, dearer = result.variants["classes.Coaster.newbuild_price"]
    assert (same.revaluation, dearer.revaluation) == (0, pytest.approx(10e6 * 0.45 * 0.9 / 1.1))
    assert dearer.revaluation == pytest.approx(dearer.plan.npv - same.plan.npv)
    assert result.variants["fuel_price"][0].revaluation is None
    assert "that alone is +$3.68M" in " ".join(sweep_text.answers(result))


def test_ships_that_are_sold_are_revalued_when_they_go():
    changes = {"classes.Coaster.max_newbuilds": 0, "classes.Coaster.max_sales": 1, "fleet.Coaster.count": 9}
    case = change("tiny", changes | {"sunset_factor": 0, "discount_rate": 0.1})
    result = optim.sweep(case, "flat:3", {"classes.Coaster.newbuild_price": [20e6, 30e6]}, gap=0)
    same, dearer = result.variants["classes.Coaster.newbuild_price"]
    assert dearer.revaluation == pytest.approx(10e6 * (0.5 + 0.45 / 1.1 + 0.4 / 1.1**2))
    assert dearer.revaluation == pytest.approx(dearer.plan.npv - same.plan.npv)


def test_a_plan_tells_its_worst_cash_and_keeps_roce_for_where_it_is_the_objective(tmp_path):
    trades = (known.folder("tiny") / "trades.csv").read_text().replace(",500", ",0")
    case = case_with(tmp_path, case="opening_cash = 50e6\n", trades=trades)
    text, fields = (
        shown("plan", case, "--tree", "tree.csv"),
        json.loads(shown("plan", case, "--tree", "tree.csv", "--json")),
    )
    assert "in 2027, and the chance of running out is 50.0%." in text
    assert (fields["out_of_cash"], fields["lowest_balance"] < 0, fields["roce"] is not None) == (
        0.5,
        True,
        True,
    )
    assert "The net cash flow from these deals is -$40.0M" in text
    assert "leaves out ships chartered out" in text
    assert "ROCE" not in text
    assert "It is no yearly return" in shown("plan", case, "--tree", "tree.csv", "--objective", "roce")


FLEET = "imo,ship,class,built\n" + "".join(
    f'100000{number},"{name}",Coaster,{built}\n'
    for number, (name, built) in enumerate(
        [("One Ash", 2016), ("Salt and Pepper", 2016), ("Hull 12", 2027), ("Bo", 2012), ("Bo", 2014)], 1
    )
)


def proposed(folder, text):
    problem, _ = pose(load_case(case_with(folder, fleet=FLEET)), "flat:1", {})
    return read_proposal(text, problem).decisions


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("sell one ash", [("sell", "Coaster", 2016, 1)]),
        ("sell Salt and Pepper and One Ash", [("sell", "Coaster", 2016, 2)]),
        ("scrap IMO 1000004; order 2", [("order", "", 0, 2), ("scrap", "Coaster", 2012, 1)]),
        ("sell Bo (IMO 1000005), 1 Coaster", [("sell", "Coaster", 0, 2), ("sell", "Coaster", 2014, 1)]),
    ],
)
def test_a_proposal_may_name_its_ships(tmp_path, text, steps):
    assert proposed(tmp_path, text) == tuple(Decision(*step) for step in steps)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sell Bo", "2 ships are called"),
        ("sell Hull 12", "still on order"),
        ("sell Salt & Peper", "Did you mean 'Salt and Pepper'"),
        ("sell One Ash; scrap One Ash", "named twice"),
    ],
)
def test_a_name_that_cannot_be_followed_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        proposed(tmp_path, text)


def test_a_study_counts_the_breaches_that_its_policy_did_not_foresee():
    changes = {
        "market.effects.fuel_price": [0.2, 5],
        "market.status": 0.1,
        "opening_cash": 30e6,
        "fan.years": 1,
    }
    policies = ["flat:1", "flat:1 cash_floor=0", "fan:3 cvar_floor=9M"]
    study = sim.simulate(change("tiny", changes), policies, years=4, replications=4, jobs=1, progress=False)
    floored = study.results[study.results.policy == policies[1]]
    below = study.yearly[(study.yearly.policy == policies[1]) & (study.yearly.cash_flow < -10)]
    assert floored.breach_years.sum() == len(below) > 0
    assert floored.breach_years.tolist() != floored.shortfall_years.tolist()
    (summary,) = summarise(study)
    table = study_tables.risk_table(summary)
    assert table.frame["Years below floor"].isna().tolist() == [True, False, True]
    assert "ROCE" not in table.headings and study.summary().roce.notna().all()
    assert "'fan:3 cvar_floor=9M' plans on a fan" in study_warnings(study)[0]
    assert "plans for a CVaR of $9.00M, but" in variant_warnings(summary)[0]


def test_a_lead_inside_the_solvers_gaps_is_a_tie():
    study = made_up_study({"a": [1000, 2000, 3000], "b": [1000.5, 2000.5, 3000.5]})
    for gap, words in ((0.0, "'b' is the best policy"), (0.001, "cannot be told apart from 'a'")):
        gapped = replace(study, results=study.results.assign(mean_gap=gap, gaps_measured=1))
        assert words in study_words.verdict(gapped)
