"""An owner's case in the checks, the reports, the analyses and the simulator."""

import json
import shutil
from collections import Counter

import openpyxl
import pytest
from pytest import approx
from typer.testing import CliRunner

import optim
import sim
from optim.planning.solve import pose, solve_in_full
from optim.program.cash_flows import expected_flows
from scenarios import Decision, InputError, change, load_case
from scenarios.features.fleet import present_value
from sim.cli import build_app
from sim.world.draws import sample_path
from tests.known import folder

BULK = load_case("bulk")
REGIMES = [
    {"name": "calm", "next": {"calm": 0.7, "strict": 0.3}},
    {"name": "strict", "multipliers": {"opex": 1.5}},
]


def run(*arguments):
    result = CliRunner().invoke(build_app(), list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("case", ["bulk", folder("owner-1"), folder("owner-2")])
def test_check_passes_a_sound_owner_and_itemises_its_net_assets(case):
    found = json.loads(run("check", case, "--json"))
    assert found["warnings"] == found["notices"] == []
    assert sum(row["value"] for row in found["balance_sheet"]) == approx(found["net_assets"])
    assert found["net_assets"] == approx(optim.plan(case, "flat:1").net_assets)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"charters.Ultramax.in.2.rate_per_day": 9000, "charters.Ultramax.in.2.years": 3}, "sure profit"),
        ({"values.Kamsarmax.0.value": 45e6}, "Ordering a Kamsarmax and selling it on delivery is a sure"),
        ({"values.Ultramax.10.value": 32e6}, "Ultramax rises with age, from $31,300,000 at 5"),
        ({"values.*.value": lambda value: value / 1e6}, "Is that in millions"),
        (
            {"classes.Ultramax.opex_per_day": 1.8e6},
            "opex_per_day is 1,800,000 for Ultramax. Is that a yearly",
        ),
        ({"classes.Ultramax.charter_out_rate": 17000}, "head the column charter_out_per_day"),
        ({"charters.Handysize.in.rate_per_day": 5e6}, "head the column rate."),
        ({"fleet.Aspen.balloon": 30e6}, "above the ship's value for Aspen"),
        (
            {"charters.Ultramax.out.1.signed": 6},
            "6 Ultramax are chartered out in 2027, but the fleet then has 5",
        ),
        ({"market.relative_to_today": False, "market.status": 0.7}, "set market.relative_to_today"),
        ({"market.effects.charter_rate": [1.6, 0.4]}, "charter_rate falls"),
        ({"regimes": [{"name": "a", "multipliers": {"opex": 10}}]}, "It is a factor"),
        ({"charters.Handysize.in.rate_per_day": 138_000}, "9.45 times the class's spot hire"),
        ({"classes.Ultramax.survey_interval": 60}, "no survey comes"),
        ({"classes.Ultramax.charter_out_per_day": None}, "earns nothing on the spot market"),
        ({"fleet.Aspen.instalments_left": 28, "fleet.Aspen.instalment": 4e5}, "long past its life"),
        ({"payments.2027.year": 2207}, "due in 2207"),
        ({"charters.Ultramax.in.2.rate_per_day": 16000}, "a sure profit while both run"),
        ({"overhead": 3.5}, "overhead is 3.5"),
        ({"regimes": [REGIMES[1], REGIMES[0]]}, "'calm' can never come"),
    ],
)
def test_check_finds(changes, words):
    assert words in sim.check(change(BULK, changes)).warnings[0]


def test_the_workbook_has_no_empty_sheet_column_or_key(tmp_path):
    (book,) = sim.write_example(tmp_path / "owner.xlsx", "bulk")
    sheets = openpyxl.load_workbook(book)
    assert sheets.sheetnames == ["case", "classes", "fleet", "values", "charters", "payments", "notes"]
    for name in sheets.sheetnames[1:-1]:
        assert all(any(column[2:]) for column in sheets[name].iter_cols(values_only=True))
    assert all(row[1] is not None for row in sheets["case"].iter_rows(values_only=True))
    assert load_case(book).fingerprint == BULK.fingerprint


def test_an_order_is_a_real_choice():
    def orders(price):
        plan = optim.plan(change(BULK, {"classes.Kamsarmax.newbuild_price": price}), "3,3,3", gap=0)
        return [(d.ship_class, d.built) for d in plan.decisions if d.action == "order"]

    assert (orders(36.3e6), orders(38e6)) == ([("Kamsarmax", 2028)], [])


def test_the_json_has_charters_and_repayments_and_its_cash_adds_up(tmp_path):
    found = json.loads(
        run("plan", "bulk", "--tree", "mean:3", "--gap", 0, "--json", "--out", tmp_path / "p.xlsx")
    )
    (charter,) = (each for each in found["decisions"] if each["action"].startswith("charter"))
    assert (charter["built"], charter["years"], charter["price"]) == (None, 2, 18200 * 358)
    sold = {ship for each in found["decisions"] for ship in each["ships"]}
    assert {each["ship"] for each in found["repayments"]} == sold - {"Alder", "Elm", "Maple", "Oak"}
    assert all(type(each["built"]) is int for each in found["decisions"] if each is not charter)
    assert found["value_added"] == approx(found["npv"] - found["net_assets"])
    assert "repayments" in openpyxl.load_workbook(tmp_path / "p.xlsx").sheetnames


@pytest.mark.parametrize("case", ["bulk", folder("owner-2"), folder("full-1")])
def test_the_flows_behind_the_irr_are_those_of_the_npv_and_the_cash_table(case):
    plan, tally = solve_in_full(*pose(case, "2,2,2", {"gap": 0.02}))
    settings, flows = load_case(case).settings, expected_flows(tally) * 1e6
    assert present_value(settings, flows) == approx(plan.npv)
    assert [flows[0] + settings.opening_cash, *flows[1:3]] == approx(plan.years.cash_flow[:3].tolist())


def test_with_credit_at_no_cost_operations_deals_and_loans_are_all_the_cash():
    years = optim.plan(change(BULK, {"instalments": 1, "opening_cash": 0}), "2,2,2").years
    assert (years.operations - years.net_investment + years.loans_and_payments).tolist() == approx(
        years.cash_flow.tolist()
    )


def test_min_balance_is_the_default_floor():
    floored, options = change(BULK, {"min_balance": 50e6}), {"tree": "mean:2", "gap": 0}
    assert optim.plan(floored, **options).npv == approx(optim.plan(BULK, reserve_floor=50e6, **options).npv)
    assert optim.plan(floored, **options).npv < optim.plan(floored, reserve_floor=-1e13, **options).npv - 1e4
    study = sim.simulate(floored, "flat:1", years=2, replications=1)
    assert study.yearly.balance[0] >= 50e6 - 10 and study.results.breach_years.notna().all()


def test_a_named_ship_takes_its_own_loan_along_or_keeps_it():
    twins = change(BULK, {"fleet.Birch.built": 2017})
    steps = ["sell Beech", "sell Birch", "keep Beech and Birch", "keep Beech; sell 1 Kamsarmax 2017"]
    plans = optim.evaluate(twins, "flat:2", propose=steps, evpi=False, gap=0).proposals.values()
    repaid = [[twins.fleet[d.row].ship for d in plan.repayments if d.built == 2017] for plan in plans]
    assert repaid == [["Beech"], ["Birch"], [], ["Birch"]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("charter out 1 Handysize", "not on offer"),
        ("charter_out 1 Ultramax for three years", "at least 3 years"),
        ("charter out 3 Kamsarmax", "more than the 2 on offer"),
        ("buy 1 Ultramax 2010", "after the age of 10"),
        ("keep Birch; only sell Elm", "Put it first"),
        ("keep Brich", "Did you mean 'Birch'"),
        ("keep Birch; sell Birch", "named twice"),
    ],
)
def test_a_proposal_that_cannot_be_meant_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        optim.evaluate(BULK, "flat:2", propose=text, evpi=False)


def test_contracts_that_cannot_be_covered_are_named():
    plan = optim.plan(change(BULK, {"charters.Ultramax.out.1.signed": 9}), "2,2")
    assert plan.status == "infeasible"
    assert "charters out of Ultramax cannot be covered in 2027" in plan.reason


@pytest.mark.parametrize(
    ("decisions", "words"),
    [
        ([Decision("charter_out", "Kamsarmax", None, 3, years=2)], "offers 2 at most"),
        ([Decision("charter_out", "Kamsarmax", None, 1, years=5)], "no such contract"),
        ([Decision("repay", "Kamsarmax", 2013, 1, row=1)], "but 0 of the ships go"),
        (
            [
                Decision("charter_out", "Kamsarmax", None, 2),
                *(Decision("scrap", "Kamsarmax", built, 1) for built in (2007, 2013, 2017)),
            ],
            "has 3 Kamsarmax on charter out in 2027, but only 2",
        ),
    ],
)
def test_a_policy_is_held_to_the_contracts(decisions, words):
    study = sim.simulate(BULK, lambda state, terms: decisions, years=1, replications=1)
    assert words in study.failures.error[0]


def test_a_policy_sees_its_contracts_run_down():
    def fix_once(state, terms):
        kinds = Counter(each.kind for each in state.contracts for _ in range(each.count))
        assert (kinds["loan"], kinds["charter_out"]) == {2026: (9, 2), 2027: (8, 3), 2028: (8, 2)}[state.year]
        if state.year > 2026:
            return []
        return [Decision("charter_out", "Ultramax", None, 1), Decision("sell", "Kamsarmax", 2013, 1)]

    study = sim.simulate(BULK, fix_once, years=3, replications=1)
    assert study.failures.empty, study.failures.error[0]
    assert study.yearly.period_out.tolist() == [0, 3, 2, 1]


def test_replace_at_age_keeps_the_fleet_of_an_owner_with_no_trades():
    yearly = sim.simulate(BULK, "replace-at-age age=22", years=8, replications=1).yearly
    assert yearly.orders.sum() >= 3 and yearly.ships.iloc[-1] == 14


def test_regimes_leave_the_statuses_alone_and_come_at_their_odds():
    ruled = change(BULK, {"regimes": REGIMES})
    paths = [sample_path(ruled, 2, 0, number) for number in range(400)]
    assert [m.status for m in paths[7]] == [m.status for m in sample_path(BULK, 2, 0, 7)]
    assert sum(path[1].regime == "strict" for path in paths) / 400 == approx(0.51, abs=0.07)
    assert not any([market.regime for market in path] == ["strict", "calm"] for path in paths)


def test_a_study_on_other_regimes_is_another_study(tmp_path):
    ruled, path = change(BULK, {"regimes": REGIMES}), tmp_path / "path.csv"
    path.write_text("year,status,regime\n2027,0.5,strict\n2028,0.5,strict\n")
    study = sim.simulate(ruled, "2,2", market_path=path, out=tmp_path / "out")
    assert study.yearly.regime.tolist() == ["calm", "strict", "strict"]
    run("report", tmp_path / "out", "--out", tmp_path / "page.html")
    assert "Realised returns" in (tmp_path / "page.html").read_text("utf-8")
    path.write_text("year,status\n2027,0.5\n2028,0.5\n")
    with pytest.raises(InputError, match="another market path"):
        sim.simulate(ruled, "2,2", market_path=path, out=tmp_path / "out")


def test_rules_and_every_method_for_roce_see_the_contracts():
    def no_new_charters(year):
        year.require(year.figure("charters_fixed_out") <= 0)

    free, ruled = (optim.plan(BULK, "mean:3", gap=0, rules=rules) for rules in ([], [no_new_charters]))
    assert ruled.npv < free.npv and not ruled.years.charters_fixed_out.any()
    study = sim.simulate(BULK, "mean:2", years=3, replications=1, rules=[no_new_charters])
    assert study.failures.empty and study.yearly.loans_repaid.any()
    small = change(BULK, {"classes.*.max_purchases": 0, "classes.*.max_newbuilds": 0})
    ratios = [
        optim.plan(small, "flat:2", objective="roce", method=m, gap=0).roce
        for m in ("auto", "charnes-cooper")
    ]
    assert ratios[0] == approx(ratios[1], rel=1e-5)


@pytest.mark.parametrize("rates", [[9800, 12400, 11900, 8700, 21500, 15800], [5000, 6000, 90000, 7000, 9000]])
def test_fitted_effects_give_the_history_back_as_hire(tmp_path, rates):
    rows = [f"{2010 + year},{rate},{1e7 + 500 * rate}" for year, rate in enumerate(rates)]
    (tmp_path / "rates.csv").write_text("\n".join(["Year,Rate,Value", *rows]))
    run(
        "fit",
        tmp_path / "rates.csv",
        "--column",
        "Rate",
        "--values-column",
        "Value",
        "--out",
        tmp_path / "fit",
    )
    shutil.copytree(folder("bulk"), case := tmp_path / "case")
    own = (case / "case.toml").read_text().partition("[market]")[0]
    (case / "case.toml").write_text(own + (tmp_path / "fit" / "market.toml").read_text())
    market = load_case(case).settings.market
    statuses = [
        float(line.split(",")[1]) for line in (tmp_path / "fit" / "path.csv").read_text().splitlines()[1:]
    ]
    for name, levels in (("charter_rate", rates), ("secondhand_price", [1e7 + 500 * rate for rate in rates])):
        assert [levels[-1] * market.multipliers(status)[name] for status in statuses] == approx(
            levels, rel=2e-3
        )


def test_a_fitted_block_can_be_appended_to_a_case_that_has_effects(tmp_path):
    shutil.copytree(folder("tiny"), case := tmp_path / "case")
    blocks = "[market.effects]\ncharter_rate = [1, 2]\n[market]\nmean = 0.4\n[market.effects]\n"
    with (case / "case.toml").open("a") as settings:
        settings.write(f"\n{blocks}charter_rate = [3, 4]\nopex = [5, 6]\n")
    read = load_case(case)
    assert read.settings.market.effects == {"charter_rate": (1, 2), "opex": (5, 6)}
    assert "set twice, and the first one counts" in read.notices[0]


def test_a_tree_is_shown_with_its_trends():
    found = json.loads(run("tree", folder("owner-1"), "--tree", "2,2,2", "--show", "opex", "--json"))
    assert [row["mean"] for row in found["by_year"]] == approx([1, 1.02, 1.04, 1.06])


@pytest.mark.parametrize("interest", [0.02, 0.15])
def test_a_ship_with_no_loan_does_not_stand_in_for_its_sister(interest):
    """At either rate the plan would rather do the other thing with the loan, if it could."""
    sisters = change(BULK, {"fleet.Alder.built": 2017, "interest_rate": interest})
    steps = ["only sell Alder", "only sell Beech", "only keep Alder; sell 1 Kamsarmax 2017"]
    steps += ["only keep Beech; sell 1 Kamsarmax 2017"]
    plans = optim.evaluate(sisters, "flat:1", propose=steps, evpi=False, gap=0).proposals.values()
    assert [len(plan.repayments) for plan in plans] == [0, 1, 1, 0]


def test_a_plan_says_what_its_figures_leave_out():
    words = " ".join(run("plan", "bulk", "--tree", "flat:1").split())
    assert "Signed charters earn a net $1.72M of hire after 2027" in words  # (18,600 − 13,800) × 358.
    assert "of loans are repaid" in words


def test_a_trend_that_moves_todays_prices_is_a_warning():
    case = change(folder("owner-1"), {"trends.2026.opex": None})
    assert "opex is 1.12 already in 2026" in sim.check(case).warnings[0]


def test_a_rule_may_be_called_overhead_unless_the_case_has_some():
    def overhead(year):
        year.charge(1e6 * year.sails)

    plan = optim.plan("tiny", "tree.csv", rules=[overhead])
    assert (plan.npv, plan.years.overhead.tolist()) == (approx(7.3e6), approx([0, -1e6]))
    with pytest.raises(InputError, match="which the tables use already"):
        optim.plan(BULK, "flat:1", rules=[overhead])
