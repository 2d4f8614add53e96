import pandas as pd
import pytest

from optim.options import Effort
from optim.planning.solve import plan
from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from scenarios.core.state import Decision
from sim.api.simulating import simulate
from sim.policies.hindsight import Hindsight
from sim.policies.outlooks import ToEnd
from sim.policies.replace_at_age import ReplaceAtAge
from sim.policies.specs import Setting, read_policy
from sim.world.draws import replayed_path
from tests import known
from tests.simulating import live_through

TINY = load_case("tiny")
FULL = load_case(known.folder("full-1"))
SIMULATIONS = [
    (name, answer) for name in ("basic-1", "basic-2") for answer in known.expected(name)["simulations"]
]


def run(case, policies, **settings):
    result = simulate(case, policies, jobs=1, progress=False, **{"replications": 1} | settings)
    assert result.failures.error.tolist() == []
    return result


def read(entry, tmp_path, case=TINY):
    return read_policy(entry, Setting(case, 5, 0.001, tmp_path))


@pytest.mark.parametrize(("name", "answer"), SIMULATIONS, ids=[f"{n} {a['tree']}" for n, a in SIMULATIONS])
def test_known_simulations(name, answer):
    folder = known.folder(name)
    result = run(
        folder, answer["tree"], years=answer["years"], gap=0, market_path=folder / answer["market_path"]
    )
    assert result.results.value[0] == pytest.approx(answer["value"], rel=1e-6)


@pytest.mark.parametrize("name", ["basic-2", "full-1", "full-2"])
def test_the_ledger_and_the_model_agree_on_what_a_plan_earns(name):
    case, statuses = load_case(known.folder(name)), [0.7, 0.8, 0.4, 0.6]
    hindsight = Hindsight(case, replayed_path(case, statuses), Effort(gap=0.01))
    history = live_through(case, hindsight, statuses)
    assert history.value == pytest.approx(hindsight.plan.npv, rel=1e-8)
    assert history.roce() == pytest.approx(hindsight.plan.roce, rel=1e-6)
    cash_flows = [year.state.cash_flow for year in history.years]
    assert cash_flows == pytest.approx(hindsight.plan.nodes.cash_flow.tolist(), abs=10)


def test_no_policy_beats_the_hindsight_bound():
    policies = ["flat:2", "2,2", "to-end bins=2", "replace-at-age", "hindsight"]
    results = run(FULL, policies, years=3, replications=3, gap=0.005).results
    assert (results.regret > -1).all()
    assert results.regret.tolist() == pytest.approx((results.hindsight_bound - results.value).tolist())
    hindsight = results[results.policy == "hindsight"]
    assert (hindsight.regret <= 0.005 * hindsight.value).all()


def test_the_hindsight_bound_allows_orders_that_arrive_after_the_last_year():
    case = change(TINY, {"sunset_factor": 1.5, "classes.Coaster.lead_time": 3})
    results = run(case, ["flat:3", "hindsight"], years=1, gap=0).results
    on_time = plan(case, "flat:1", gap=0)
    assert results.value[0] > on_time.npv + 1e6
    assert results.regret[0] == pytest.approx(0, abs=1)


def test_a_planner_decides_the_same_on_two_paths_until_they_part(tmp_path):
    recipe = read("3,2 training=1 gap=1%", tmp_path, FULL).recipe.prepared(FULL, FULL, 2)
    boom, bust = (live_through(FULL, recipe.start(), [0.6, last, last]) for last in (0.95, 0.05))
    decisions = [[(year.decisions, year.state.entered) for year in h.years] for h in (boom, bust)]
    assert decisions[0][:2] == decisions[1][:2]
    assert decisions[0][2] != decisions[1][2]


def test_a_floor_is_kept_where_it_can_be_and_else_missed_by_the_least():
    case = change(
        TINY, {"opening_cash": 25e6, "classes.Coaster.newbuild_price": 10e6, "trades.Coast.demand": 48_000}
    )
    policies = {"free": "flat:1", "kept": "flat:1 cash_floor=-3M", "missed": "flat:1 cash_floor=30M"}
    result = run(case, policies, years=1, gap=0)
    first_year = result.yearly[result.yearly.year == 2026].set_index("policy")
    assert first_year.orders[["free", "kept"]].tolist() == [3, 2]
    assert result.results.shortfall_years.tolist() == [0, 0, 1]
    # Two orders leave 5 M now and 3.4 M next year; one order or three leave less in one of the years.
    assert first_year.shortfall["missed"] == pytest.approx(26.6e6, abs=100)
    assert "risk_limit_missed" in result.ledger("missed").event.tolist()
    assert "risk_limit_missed" not in result.ledger("kept").event.tolist()


def test_a_roce_policy_gives_up_profit_for_return():
    case = change(TINY, {"trades.Coast.freight_rate": 2000})
    profit, roce = run(case, ["flat:1", "flat:1 objective=roce"], years=1, gap=0).results.itertuples()
    assert roce.roce > profit.roce
    assert roce.value < profit.value


def test_a_tree_file_is_a_policy():
    result = run(TINY, "tree.csv", years=1, gap=0)
    assert result.yearly.orders.tolist() == [2, 0]
    assert result.kinds == {"tree.csv": "stochastic"}


def test_a_fan_is_a_policy():
    assert run(TINY, "fan:3", years=2, gap=0.01).results.solves[0] == 2


def test_the_tree_of_to_end_shrinks_with_the_years_left():
    years = live_through(TINY, ReplaceAtAge(), [0.5] * 3).years
    assert [ToEnd(4, 3).tree(TINY, year.state).years for year in years] == [3, 2, 1, 0]


def test_the_rule_of_thumb_follows_demand_and_replaces_in_time():
    history = live_through(TINY, ReplaceAtAge(age=12), [0.5] * 4)
    assert history.years[0].decisions == [Decision("order", "Coaster", 2027, 1)]
    assert history.years[2].decisions == [
        Decision("order", "Coaster", 2029, 1),
        Decision("scrap", "Coaster", 2016, 1),
    ]
    assert pd.DataFrame(history.yearly()).ships.tolist() == [1, 2, 2, 2, 2]


def test_options_mean_the_same_in_text_and_in_a_table(tmp_path):
    text = read("3,3 cvar-floor=-50M confidence=90% gap=0.01", tmp_path)
    table = read(
        {"policy": "3,3", "name": "safe", "cvar_floor": "-50M", "confidence": 0.9, "gap": 0.01}, tmp_path
    )
    assert (text.name, table.name) == ("3,3 cvar-floor=-50M confidence=90% gap=0.01", "safe")
    assert text.recipe == table.recipe
    assert text.recipe.strategy.options.limits.floors == {"cvar_floor": -50e6}


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ("hindsite", "Did you mean 'hindsight'"),
        ("3,3 cashfloor=1", "Did you mean 'cash_floor'"),
        ("3,3 cash_floor=lots", "cash_floor = 'lots'"),
        ("3,3 objective=rose", "Did you mean 'roce'"),
        ("flat:x", "not a tree"),
        ("no_such_module:policy", "cannot be loaded"),
        ("math:no_such_name", "has no 'no_such_name'"),
        ("math:pi", "cannot be used"),
        ({"name": "nothing"}, "does not say what it is"),
    ],
)
def test_a_bad_policy_says_what_is_wrong(entry, complaint, tmp_path):
    with pytest.raises(InputError, match=complaint):
        read(entry, tmp_path)


def test_a_users_class_takes_options_and_starts_afresh_in_each_replication(tmp_path, monkeypatch):
    (tmp_path / "order_once.py").write_text(
        "from scenarios.core.state import Decision\n"
        "class Once:\n"
        "    def __init__(self, ships): self.left = ships\n"
        "    def decide(self, state, terms):\n"
        "        ships, self.left = self.left, 0\n"
        "        return [Decision('order', 'Coaster', state.year + 1, ships)]\n"
    )
    monkeypatch.chdir(tmp_path)
    assert (
        run(TINY, "order_once:Once ships=3", years=2, replications=2).yearly.orders.tolist() == [3, 0, 0] * 2
    )
