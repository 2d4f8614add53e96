"""An owner's tables: what they mean on paper, and what is refused."""

import shutil

import pytest
from pytest import approx

import sim
from scenarios import Cohort, InputError, build_tree, change, load_case
from scenarios.case.terms import Terms, economy_of, todays_terms
from scenarios.futures.market_path import read_market_path
from tests.known import folder

BULK = load_case("bulk")
REGIMES = """
[[regimes]]
name = "calm"
next = {calm = 0.7, strict = 0.3}
[[regimes]]
name = "strict"
multipliers = {opex = 1.5, charter_rate = 0.5}
"""


def edited(tmp_path, file, old, new, case="bulk"):
    """A copy of the case. With no `old`, `new` is appended."""
    if not (copy := tmp_path / "case").exists():
        shutil.copytree(folder(case), copy)
    text = (copy / file).read_text() if (copy / file).exists() else ""
    assert old in text
    (copy / file).write_text(text.replace(old, new, 1) if old else text + new)
    return copy


@pytest.mark.parametrize(
    ("file", "old", "new", "row", "column", "words"),
    [
        ("charters.csv", "Kamsarmax,out", "Kamsarmx,out", 2, "class", "Did you mean 'Kamsarmax'"),
        ("charters.csv", "Kamsarmax,out", "Kamsarmax,outward", 2, "direction", "'in' or 'out'"),
        ("charters.csv", "out,2,18600", "out,0,18600", 2, "years", "at least 1"),
        ("charters.csv", "out,2,18600", "out,2,", 2, "rate_per_day", "Give rate or rate_per_day"),
        ("charters.csv", "18600,1", "18600,1.5", 2, "signed", "whole number"),
        ("charters.csv", ",direction,", ",way,", 1, None, "'direction' is missing"),
        ("values.csv", "Kamsarmax,5", "Kamsarmax,0", 3, "age", "two values"),
        ("values.csv", "Kamsarmax,5", "Kamsarmax,26", 3, "age", "lifetime of 25"),
        ("values.csv", "38700000", "-1", 2, "value", "at least 0"),
        ("payments.csv", "2027", "2025", 2, "year", "before the case's start_year"),
        ("fleet.csv", "1500000,2,", "1500000,,", 3, "balloon", "no date"),
        ("classes.csv", ",5200,", ",,", 2, "opex_per_day", "A value is needed"),
        ("classes.csv", ",5200,", ",-5200,", 2, "opex_per_day", "at least 0"),
        ("classes.csv", "opex_per_day", "opex ($/day)", 1, "opex ($/day)", "head the column 'opex_per_day'"),
        ("classes.csv", "opex_per_day", "opex_per_dya", 1, "opex_per_dya", "Did you mean 'opex_per_day'"),
        ("classes.csv", ",5,10,", ",12,10,", 2, "min_purchase_age", "above the max_purchase_age"),
        ("trends.csv", "", "year,opx\n2030,1.1\n", 1, "opx", "Did you mean 'opex'"),
        ("trends.csv", "", "year,charter_rate:Capesize\n2030,1.1\n", 1, "charter_rate:Capesize", "no such"),
        ("trends.csv", "", "year,opex\n2030,1.1\n2030,1.2\n", 3, "year", "listed twice"),
        ("trends.csv", "", "year,inflation\n2030,1.1\n", 1, "inflation", "no such column"),
        ("classes.csv", "charter_out_per_day", "Charter out ($/day)", 1, "Charter out ($/day)", "_per_day'"),
        ("trends.csv", "", "year,opex\n2030,-1\n", 2, "opex", "at least 0"),
        ("case.toml", "[0.8, 1.2]", "[0, 0]", 23, None, "0 at today's status"),
        ("case.toml", "", REGIMES.replace("calm = 0.7, ", ""), 27, None, "sum to 0.3"),
        ("case.toml", "", REGIMES.replace("strict = 0.3", "strikt = 0.3"), 27, None, "Did you mean 'strict'"),
        ("case.toml", "", REGIMES.replace("opex", "opx"), 30, None, "Did you mean 'opex'"),
    ],
)
def test_a_fault_has_its_place_and_remedy(tmp_path, file, old, new, row, column, words):
    with pytest.raises(InputError) as raised:
        load_case(edited(tmp_path, file, old, new))
    (fault,) = raised.value.faults
    assert (fault.file.endswith(file), fault.row, fault.column) == (True, row, column)
    assert words in str(fault)


def test_trades_need_what_an_owner_without_them_does_not(tmp_path):
    with pytest.raises(InputError) as raised:
        load_case(
            edited(tmp_path, "trades.csv", "", "trade,origin,destination,distance,demand\nT,A,B,900,1\n")
        )
    assert all(name in str(raised.value) for name in ("fuel_price", "capacity", "speed", "fuel_per_day"))
    with pytest.raises(InputError, match="A value is needed"):
        change("tiny", {"classes.Coaster.speed": None})


def test_a_company_with_no_trades_and_no_hire_is_refused(tmp_path):
    shutil.copytree(folder("tiny"), tmp_path / "case", ignore=shutil.ignore_patterns("trades.csv"))
    with pytest.raises(InputError, match="missing, and no ship is chartered out"):
        load_case(tmp_path / "case")


def test_an_old_case_keeps_its_own_tables_and_headings(tmp_path):
    edited(tmp_path, "values.csv", "", "Ship,Broker,Value\nTern,A,12\n", "tiny")
    edited(tmp_path, "payment.csv", "", "Date,Payee,Sum\n2025-01-01,Bank,5\n")
    fleet = (folder("tiny") / "fleet.csv").read_text().splitlines()
    (tmp_path / "case" / "fleet.csv").write_text(f"{fleet[0]},Balloon share\n{fleet[1]},40\n")
    case = load_case(tmp_path / "case")
    assert case.fingerprint == load_case("tiny").fingerprint
    first, second, *_ = sim.check(case).warnings
    assert "Did you mean 'balloon'" in first
    assert "values.csv: Not used" in second


@pytest.mark.parametrize(
    ("table", "name"),
    [("payments", "Yard payments"), ("values", "valuations"), ("charters", "Time charters")],
)
def test_a_table_under_another_name_is_a_warning(tmp_path, table, name):
    shutil.copytree(folder("bulk"), case := tmp_path / "case")
    (case / f"{table}.csv").rename(case / f"{name}.csv")
    (warning,) = sim.check(case).warnings
    assert f"{name}.csv: Not used. If it is the {table} table" in warning


@pytest.mark.parametrize(("yearly", "agrees"), [(1_898_000, True), (1_900_000, True), (2_500_000, False)])
def test_both_forms_of_a_rate_must_agree(tmp_path, yearly, agrees):
    shutil.copytree(folder("bulk"), tmp_path / "case")
    head, first, *rest = (folder("bulk") / "classes.csv").read_text().splitlines()
    lines = [f"{head},opex", f"{first},{yearly}", *(f"{line}," for line in rest)]
    (tmp_path / "case" / "classes.csv").write_text("\n".join(lines))
    if agrees:
        assert load_case(tmp_path / "case").classes[0].opex == yearly
    else:
        with pytest.raises(InputError, match="5,200 a day is 1,898,000 a year"):
            load_case(tmp_path / "case")


def test_a_change_keeps_daily_and_yearly_figures_in_step():
    def first(**changes):
        return change(BULK, {f"classes.Kamsarmax.{key}": value for key, value in changes.items()}).classes[0]

    assert (BULK.classes[0].opex, BULK.classes[0].charter_out_rate) == (5200 * 365, 18000 * 358)
    assert first(available_days=350).charter_out_rate == 18000 * 350
    assert first(opex_per_day=6000).opex == 6000 * 365
    assert first(opex=lambda opex: 2 * opex, lifetime=30).opex == 2 * 5200 * 365
    assert first(charter_out_per_day=None).charter_out_rate == 0
    with pytest.raises(InputError, match="has this figure as rate_per_day"):
        change(BULK, {"charters.*.rate": lambda rate: 2 * rate})


def test_every_new_table_can_be_changed():
    keys = {"values.Ultramax.5.value": 3e7, "charters.Ultramax.in.2.max_ships": 0, "payments.2036.amount": 1}
    case = change(folder("owner-1"), keys | {"trends.2029.opex": 2})
    assert (case.values[0].value, case.charters[1].max_ships, case.payments[2].amount) == (3e7, 0, 1)
    assert Terms(case, 2029, {}).multiplier("opex") == 2


def test_a_value_on_paper():
    """At 7, two fifths of the way from 32.6M to 24.5M, and two fifths towards a survey of 1.8M."""
    cohort, market = Cohort("Kamsarmax", 2019), {"secondhand_price": 1.5, "secondhand_price:Kamsarmax": 0.8}
    assert Terms(BULK, 2026, market).value(cohort) == approx(1.2 * 29.36e6 - 0.72e6)
    assert Terms(BULK, 2041, {}).value(cohort) == approx(16.5e6 - 0.7 * 11.1e6)  # No survey is left at 22.
    assert Terms(BULK, 2044, {"secondhand_price": 9}).value(cohort) == 5.4e6
    assert [Terms(BULK, year, {}).survey(cohort) for year in (2019, 2028, 2029, 2044)] == [0, 0, 1.8e6, 0]


def test_a_trend_is_level_outside_its_years():
    case = load_case(folder("owner-1"))
    levels = [Terms(case, year, {"opex": 2}).multiplier("opex") for year in (2020, 2026, 2029, 2032, 2050)]
    assert levels == approx([2, 2, 2.12, 2.24, 2.24])


def test_todays_prices_are_those_of_the_tables():
    case = change(BULK, {"market.status": 0.8})
    assert list(todays_terms(case).multipliers.values()) == approx([1.0] * 7)
    assert economy_of(case).at(0.2).multipliers["charter_rate"] == approx(0.55 / 1.45)


def test_a_lattice_has_each_regime_and_other_trees_keep_todays(tmp_path):
    edited(tmp_path, "tree.csv", "", "node,parent,probability,opex\na,,1,\nb,a,1,2\n")
    case = load_case(edited(tmp_path, "case.toml", "", REGIMES))
    tree = build_tree(case, "2,2")
    odds = [
        sum(p for n, p in zip(tree.nodes, tree.reach, strict=True) if (n.year, n.regime) == (t, "strict"))
        for t in (1, 2)
    ]
    assert (len(tree.nodes), odds) == (9, approx([0.3, 0.51]))
    assert len(build_tree(case, "2,2", regime="strict").nodes) == 5
    for spec, opex in (("flat:1", 1.5), ("mean:2", 1.5), ("fan:2", 1.5), ("tree.csv", 3)):
        assert {node.regime for node in build_tree(case, spec).nodes} == {"calm"}
        strict = build_tree(case, spec, regime="strict").nodes
        assert (strict[0].multipliers["opex"], strict[-1].multipliers["opex"]) == (1.5, opex)


def test_a_path_may_name_regimes(tmp_path):
    edited(tmp_path, "path.csv", "", "year,status,regime\n2027,0.5,\n2028,0.5,STRICT\n")
    case = load_case(edited(tmp_path, "case.toml", "", REGIMES))
    assert [row.regime for row in read_market_path("path.csv", case)] == [None, "strict"]
    edited(tmp_path, "path.csv", "STRICT", "strikt")
    with pytest.raises(InputError, match=r"row 3, column 'regime'.*Did you mean 'strict'"):
        read_market_path("path.csv", case)


def test_an_offer_is_repriced_without_the_running_contract():
    case = change(BULK, {"charters.Kamsarmax.out.2.offer.rate_per_day": 12000})
    assert [row.rate_per_day for row in case.charters if row.ship_class == "Kamsarmax"] == [18600, 12000]


def test_one_chance_of_a_regime_can_be_changed_by_itself(tmp_path):
    case = load_case(edited(tmp_path, "case.toml", "", REGIMES))
    calm, strict = change(case, {"regimes.1.next.strict": 0.9, "regimes.2.next.calm": 0.2}).settings.regimes
    assert (calm.next, strict.next) == (approx({"calm": 0.1, "strict": 0.9}), {"calm": 0.2, "strict": 0.8})
