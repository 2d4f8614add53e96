"""Users' rules in simulations, against built-in inputs that say the same and against the yearly tables."""

import shutil
import threading
from functools import partial

import pytest
from pytest import approx
from typer.testing import CliRunner

import optim
import sim
from optim.program.tables import GIVING_WAY
from scenarios import Decision, InputError, change, load_case
from sim.cli import build_app
from tests import own_rules
from tests.known import folder
from tests.own_rules import co2_cap, deals_in_all, no_sales, one_order_a_year, yard_fee

FULL = change(load_case(folder("full-1")), {"carbon_price": 0})


def simulate(case, policies, **settings):
    usual = {"years": 3, "replications": 2, "jobs": 1, "progress": False}
    return sim.simulate(case, policies, **usual | settings)


def order_two(state, terms):
    return [Decision("order", "Coaster", state.year + 1, 2)]


def idle(state, terms):
    return []


def late_tax(year):
    if year.calendar_year >= 2030:
        year.charge(100 * year.co2)


def test_a_policy_that_does_not_plan_is_not_sailed_on_deals_that_it_never_makes():
    def fine(year, waived=0):
        excess = year.variable("excess", unit=1000)
        year.require(excess >= year.co2 - 1e6 - waived * sum(year.orders.values()))
        year.charge(200 * excess)

    plain, lenient = (
        simulate("liner", idle, years=2, replications=1, rules=partial(fine, waived=waived)).results.value[0]
        for waived in (0, 5e6)
    )
    assert lenient == approx(plain, rel=1e-6)


def test_no_rule_can_take_the_name_of_a_column_or_of_a_payment():
    study = simulate("tiny", order_two, operations="voyage", years=2, replications=1)
    ledger = study.ledger("order_two", 0)
    names = {*optim.plan("tiny", "tree.csv").years, *study.yearly, *ledger.event[ledger.kind == "cash"]}
    names -= {"overhead", "surveys", "ets", "standards", "retrofits"}  # The case has none.
    for name in names - set(GIVING_WAY):
        with pytest.raises(InputError, match="Choose another name"):
            optim.plan("tiny", "tree.csv", rules=partial(lambda y, name: y.state(name, 0), name=name))


def test_a_rule_that_cannot_be_compared_resumes_on_the_users_word(tmp_path):
    lock = threading.Lock()

    def fee(year):
        with lock:
            yard_fee(year)

    run = partial(simulate, "tiny", "flat:1", rules=fee, out=tmp_path)
    run(replications=1)
    with pytest.raises(InputError, match="--same-policies"):
        run()
    assert run(same_policies=True).results.value.count() == 2


def test_rules_give_the_values_of_the_inputs_that_say_the_same():
    policies = ["mean:2", "2,2", "hindsight", idle]
    ruled = simulate(FULL, policies, gap=0, rules=[co2_cap, no_sales])
    stated = simulate(change(FULL, {"carbon_price": 60, "fleet_limits.max_sales": 0}), policies, gap=0)
    assert list(ruled.results.value) == approx(list(stated.results.value), rel=1e-6)


@pytest.mark.parametrize("name", ["basic-1", pytest.param("full-1", marks=pytest.mark.slow)])
def test_the_bank_is_carried_from_year_to_year_and_hindsight_bounds_every_policy(name):
    case = change(load_case(folder(name)), {"carbon_price": 0})
    free = 1.05 * optim.plan(case, "flat:1").co2
    policies = ["flat:2", "3,3", "3 cash_floor=-200M", "2 objective=roce", "to-end bins=2", "hindsight", idle]
    study = simulate(case, policies, rules=partial(co2_cap, free=free, price=300), years=4)
    assert study.failures.empty and study.results.regret.min() > -100
    assert study.yearly.banked.max() > 1000 and study.yearly.co2_cap.min() < -1e5
    for (policy, replication), years in study.yearly.groupby(["policy", "replication"]):
        gained = free * (years.year > 2026) - years.co2_cap / 300 - years.co2
        assert list(years.banked) == approx(list(gained.cumsum()), abs=1)
        assert years.banked.min() > -1
        ledger = study.ledger(policy, replication)
        assert ledger.amount[ledger.event == "co2_cap"].sum() == approx(years.co2_cap.sum())


def test_a_limit_over_all_years_holds_although_each_plan_is_short():
    def deals(**rules):
        study = simulate(FULL, ["flat:2", "2,2"], years=5, **rules)
        assert study.failures.error.tolist() == []
        years = study.yearly
        return years.groupby(["policy", "replication"])[["orders", "purchases", "sales"]].sum().sum(axis=1)

    assert deals(rules=deals_in_all).max() == 2 < deals().min()


def test_a_policy_that_breaks_a_rule_fails_and_one_that_is_charged_pays():
    (error,) = set(simulate("tiny", order_two, rules=[yard_fee, one_order_a_year]).failures.error)
    assert "2026" in error and "the rule 'one_order_a_year'" in error
    charged, free = (
        simulate("tiny", order_two, **rules).results.value for rules in ({"rules": yard_fee}, {})
    )
    assert list(free - charged) == approx([3 * 800_000] * 2)


def test_voyage_operations_keep_a_rule_on_deals_and_refuse_one_on_sailing():
    voyages = partial(simulate, "tiny", order_two, operations="voyage", years=2, replications=1)
    assert voyages().results.value[0] - voyages(rules=yard_fee).results.value[0] == approx(1.6e6)
    with pytest.raises(InputError, match="aggregate operations"):
        voyages(rules=late_tax, years=4)


def test_workers_get_the_same_values():
    rules = [lambda year: co2_cap(year, free=2e5), deals_in_all]
    here, there = (simulate(FULL, ["2,2"], rules=rules, jobs=jobs).results for jobs in (1, 2))
    assert here.value.notna().all() and list(here.value) == list(there.value)


def test_a_changed_rule_is_a_different_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file = tmp_path / "study" / "company.py"
    file.parent.mkdir()
    shutil.copy(own_rules.__file__, file)
    settings = 'case = "tiny"\npolicies = ["flat:1"]\nyears = 2\nreplications = 1\n'
    (file.parent / "plain.toml").write_text(settings)
    (file.parent / "fee.toml").write_text(settings + 'rules = ["company:yard_fee"]')

    def run(name, *more):
        arguments = ["replicate", f"study/{name}.toml", "--jobs", "1", "--out", "out", *more]
        return CliRunner().invoke(build_app("replicate", "plan"), arguments)

    assert run("fee").exit_code == 0
    file.write_text(file.read_text() + "# A remark changes nothing.\n")
    assert run("fee", "--replications", "2").exit_code == 0
    assert "yard_fee" in sim.load_study("out").yearly
    refused = [
        run("plain"),
        run("plain", "--rule", "company:yard_fee fee=1M"),
        run("fee", "--rule", "company:no_sales"),
    ]
    file.write_text(file.read_text().replace("400_000", "500_000"))
    for result in (*refused, run("fee")):
        assert result.exit_code == 2 and "other rules" in " ".join(result.stderr.split())
