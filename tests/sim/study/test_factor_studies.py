"""Studies whose markets are drawn from the case's factors, and what floors on cash do in them."""

import json
from dataclasses import replace

import pytest
from pytest import approx
from scipy import stats
from typer.testing import CliRunner

import optim
import sim
from optim.analysis.assumptions import main_assumptions
from optim.planning.solve import pose
from scenarios import InputError, change
from scenarios.case.schema import opening_state
from scenarios.futures.factor_doubts import simulated_doubts
from scenarios.futures.specs import tree_from
from sim.cli import build_app
from sim.policies.recipes import PlannerRecipe
from sim.report.study.fields import summary_fields
from sim.report.study.page import study_page
from sim.study.notices import study_warnings
from sim.world.draws import factor_path
from tests.factors import with_fan
from tests.known import folder

COIN = {"years": 1, "factors": {"demand": {"distribution": "observed", "values": [0.5, 1.5]}}}
TINY = with_fan("tiny", **COIN)
SWINGING = with_fan("tiny", years=4, known_years=1, persistence=0.5, factors={"demand": {"high": 1.8}})


def run(case, policies, **settings):
    return sim.simulate(
        case, policies, **{"market": "factors", "jobs": 1, "progress": False, "gap": 0} | settings
    )


@pytest.fixture(scope="module")
def study():
    return run(TINY, ["fan:2", "fan:2 cash_floor=-20M", "mean:1", "hindsight"], years=1, replications=12)


def test_a_fan_earns_in_its_own_market_what_it_promises(study):
    """The two markets are those of tiny's tree, so their means are its known answers."""
    drawn = study.yearly[study.yearly.year == 2027].set_index(["policy", "replication"])["factor:demand"]
    values = study.results.set_index(["policy", "replication"]).value
    means = values.groupby(["policy", drawn]).mean().groupby("policy").mean() / 1e6
    assert dict(means) == approx(
        {"fan:2": 8.3, "fan:2 cash_floor=-20M": 7.3, "mean:1": 7.3, "hindsight": 11.3}
    )
    assert study_warnings(study) == []


def test_the_markets_depend_on_neither_the_policy_nor_the_jobs(study):
    alone = run(TINY, "mean:1", years=1, replications=12, jobs=2)
    markets = study.yearly.pivot(index=["replication", "year"], columns="policy", values="factor:demand")
    assert all(list(markets[policy]) == list(alone.yearly["factor:demand"]) for policy in markets)
    assert list(alone.results.value) == list(study.results.value[study.results.policy == "mean:1"])


def test_the_report_shows_the_factors_and_that_the_floor_only_limits_todays_deals(study, tmp_path):
    study_page(study).write(tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text()
    for words in (
        "markets of factors",
        "Level of the factor",
        "Years below each floor",
        "is 2026 in 12 of 12",
    ):
        assert words in text


def test_a_floors_breaches_are_set_against_those_of_the_first_policy():
    study = run(TINY, ["replace-at-age cover=0.5", "fan:2 cash_floor=-5M"], years=3, replications=8)
    counts = {name: [0] * 8 for name in study.policies}
    for row in study.yearly.itertuples():
        counts[row.policy][row.replication] += row.cash_flow < -5e6
    baseline, own = counts.values()
    (found,) = summary_fields(study)["variants"][0]["breaches"]
    assert (found["baseline_years"], found["years"]) == (sum(baseline) / 8, sum(own) / 8)
    assert (found["change_low"], found["change_high"]) == approx(
        tuple(stats.ttest_rel(own, baseline).confidence_interval())
    )


@pytest.mark.parametrize("draw_every", [1, 2])
def test_a_later_fan_shows_the_years_to_come_as_they_are_drawn(draw_every):
    case = change(SWINGING, {"fan.draw_every": draw_every})
    now, year = factor_path(case, 2, 0, 0)[-1], 2028
    state = replace(opening_state(case), year=year, factors=now.factors)
    level = now.multipliers["demand"]
    expected = (1 + 0.5 * (level / 1.1 - 1)) * 1.1
    for spec in ("fan:9", "fan:3x3", "mean:4"):
        means = [node.multipliers["demand"] for node in tree_from(case, spec, state).mean_path().nodes]
        assert means[: draw_every + 1] == approx([level] * draw_every + [expected])
    assert [node.multipliers["demand"] for node in tree_from(case, "flat:2", state).nodes] == [level] * 3


def test_sharing_the_known_years_changes_no_value(monkeypatch):
    case = change(folder("full-1"), {"fan": {"years": 2, "known_years": 1}})
    shared = run(case, "fan:3", years=3, replications=2, gap=0.01, measure_every=0)
    monkeypatch.setattr(PlannerRecipe, "lived_through", lambda recipe, *_: recipe)
    afresh = run(case, "fan:3", years=3, replications=2, gap=0.01, measure_every=0)
    assert shared.yearly.drop(columns="solve_seconds").equals(afresh.yearly.drop(columns="solve_seconds"))


def test_the_true_factors_may_differ_from_the_planners():
    truth = {"fan": {"factors": {"demand": {"values": [0.25, 0.25]}}}}
    study = run(TINY, "fan:2", years=1, replications=1, true_market=truth)
    assert (list(study.yearly.orders), study.yearly["factor:demand"][1]) == ([2, 0], 0.25)


def test_a_plan_for_the_status_is_warned_of_and_a_folder_keeps_to_its_market(tmp_path):
    flags = [
        "replicate",
        "--case",
        "tiny",
        "--tree",
        "2",
        "--years",
        "1",
        "--replications",
        "1",
        "--jobs",
        "1",
    ]
    flags += ["--out", str(tmp_path), "--json"]
    answer = json.loads(CliRunner().invoke(build_app(), [*flags, "--market", "factors"]).stdout)
    assert answer["market"] == "factors"
    assert "'2' plans on the status of [market] alone" in answer["warnings"][1]
    assert answer["warnings"][0].startswith("The case names no [fan] factors")
    with pytest.raises(InputError, match="market = factors, not status"):
        run("tiny", "2", years=1, replications=1, market="status", gap=0.001, out=tmp_path)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"policies": "bound"}, "a market of factors has no bound"),
        ({"adjust": True}, "a market of factors has no adjusted value"),
        ({"case": folder("basic-1"), "market_path": "path.csv"}, "no factors are drawn"),
        ({"market": "status", "true_market": {"fan.seed": 1}}, 'Add market = "factors"'),
        ({"true_market": {"volatility": 0.3}}, "changes volatility, but no factor moves the status"),
        ({"true_market": {"fan.factors.opex.low": 0.9}}, "draws other factors than the case has"),
        ({"market": "fan"}, "'status' or 'factors'"),
    ],
)
def test_what_factors_cannot_give_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        run(**{"case": TINY, "policies": "flat:1"} | settings)


def test_a_ratio_that_makes_newbuilds_free_or_sells_ships_is_warned_of():
    case = change(TINY, {"classes.Coaster.max_sales": 1, "fleet.Coaster.2016.count": 4})
    study = run(case, ["mean:1", "mean:1 objective=roce-operating"], years=1, replications=1)
    assert "leaves out what a new ship costs" in study_warnings(study)[0]
    (warning,) = summary_fields(study)["variants"][0]["warnings"]
    assert warning.startswith(
        "'mean:1 objective=roce-operating': a return on capital rises when ships are sold"
    )


def test_what_the_factors_leave_still_is_told():
    spot, ships = (with_fan("bulk", factors={name: {}}) for name in ("charter_rate", "secondhand_price"))
    assert any("none moves period_rate" in warning for warning in sim.check(spot).warnings)
    (doubt,) = simulated_doubts(ships)
    assert "nothing moves" in doubt and "charter_rate" in doubt and "secondhand_price" not in doubt
    assert not list(simulated_doubts(with_fan("bulk", factors={"status": {"distribution": "market"}})))


def test_a_fan_branches_only_in_years_in_which_the_simulation_draws():
    case = with_fan(years=7, known_years=2, draw_every=2, factors={"demand": {}})
    for elapsed, years in ((0, [3, 7]), (2, [1, 5]), (3, [2, 6])):
        state = replace(opening_state(case), year=2026 + elapsed, factors={"demand": 1.0})
        nodes = tree_from(case, "fan:2x2", state).nodes
        assert sorted({node.year + 1 for node in nodes if len(node.children) > 1}) == years


def test_a_fan_that_draws_the_status_is_stressed_by_it_and_signposted_by_its_rates():
    factors = {"status": {"distribution": "market"}, "demand": {}}
    case = change(with_fan(years=2, factors=factors), {"market.effects.demand": [0.95, 1.05]})
    posts = optim.plan(case, "fan:5", gap=0, explain=True).explanation.signposts
    assert [post.rates["demand"] for post in posts] == sorted(post.rates["demand"] for post in posts)
    tested, _ = main_assumptions(pose(case, "fan:5", {})[0])
    assert "market.volatility" in [each.key for each in tested]
