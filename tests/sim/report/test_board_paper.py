"""What a plan's page says: the recommendation, the cash, the debt and the assumptions."""

from dataclasses import replace

import pytest
from pytest import approx

import sim
from optim.planning.solve import pose
from optim.program.results import Plan
from optim.program.tables import GIVING_WAY
from scenarios import Decision, change, load_case
from scenarios.core.errors import Loss
from sim.output.formats import Table
from sim.report.plan.briefing import Briefing, brief
from sim.report.plan.page import plan_page
from sim.report.plan.paper_sheets import paper_sheets
from sim.report.plan.recommendation import recommendation


def briefing_of(case, tree, **options):
    return brief(*pose(case, tree, options))


def deciding(case, *decisions):
    plan = Plan(status="unknown", method="extensive", seconds=0, decisions=decisions)
    return Briefing(pose(case, "flat:3", {})[0], plan)


def rows_of(page, title):
    blocks = (block for section in page.sections for block in section.blocks)
    table = next(block for block in blocks if isinstance(block, Table) and block.title.startswith(title))
    return {row[0].strip(): row[1:] for row in table.rows}


def test_the_recommendation_names_ships_retrofits_and_contracts():
    retrofit = Decision("retrofit", "Ultramax", 2019, 2, to_class="Ultramax eco")
    said = recommendation(deciding("europe", retrofit, Decision("order", "Ultramax dual", 2028, 1)))
    assert said == (
        "In 2026, retrofit Gannet and Heron to Ultramax eco at $4.40M in all, "
        "and order 1 Ultramax dual for delivery in 2028 at $41.0M."
    )
    # 18,200 a day for 358 days and 2 years.
    said = recommendation(deciding("bulk", Decision("charter_out", "Kamsarmax", None, 1, years=2, row=3)))
    assert said == "In 2026, charter out 1 Kamsarmax for 2 years at a total hire of $13.0M."
    assert recommendation(deciding("bulk")) == "In 2026, order, buy, sell and scrap nothing."
    assert "sell 2 C2600 of 2008 for $" in recommendation(
        deciding("liner", Decision("sell", "C2600", 2008, 2))
    )


def test_the_recommendation_of_many_deals_is_short():
    sales = [Decision("sell", row.ship_class, row.built, row.count) for row in load_case("liner").fleet]
    said = recommendation(deciding("liner", *sales))
    assert (
        said.startswith(f"In 2026, sell {sum(sale.count for sale in sales)} ships for $") and len(said) < 60
    )
    sales = [Decision("sell", "Ultramax", built, count) for built, count in ((2011, 2), (2015, 3))]
    said = recommendation(deciding("europe", *sales))
    assert "sell 5 Ultramax (Bittern, Curlew, Dunlin and Egret among them) for" in said


def test_debt_is_the_instalments_that_are_left_with_their_interest():
    # Two orders of 20 M, in three payments at 1%, of which the first is made today.
    briefing = briefing_of(change("tiny", {"instalments": 3, "interest_rate": 0.01}), "tree.csv", gap=0)
    payment = 40e6 / (1 + 1 / 1.01 + 1 / 1.01**2)
    assert briefing.plan.years.debt.tolist() == approx([2 * payment, payment])
    assert rows_of(plan_page(briefing), "Debt")["Debt"] == [f"{n * payment / 1e6:.1f}" for n in (2, 1)]


def test_debt_is_that_of_a_simulation_that_makes_the_same_deals(tmp_path):
    plan = briefing_of("bulk", "flat:4", gap=0.01).plan
    assert plan.years.loans_repaid.any() and plan.years.new_debt.any() and plan.years.old_debt.any()
    path = tmp_path / "path.csv"
    path.write_text("year,status\n" + "".join(f"{year},0.5\n" for year in range(2027, 2031)))

    def as_planned(state, terms):
        return plan.schedule[state.year].decisions

    study = sim.simulate("bulk", as_planned, market_path=path, jobs=1)
    assert plan.years.debt.tolist() == approx(study.yearly.debt.tolist(), abs=1)


def test_a_lifted_min_balance_is_still_the_floor_of_the_fan():
    # Two orders cost 40 M. Without freight, a year then costs 5.4 M or 10.2 M.
    case = change("tiny", {"opening_cash": 60e6, "min_balance": 12e6, "trades.Coast.freight_rate": 0})
    page = plan_page(briefing_of(case, "tree.csv", gap=0, reserve_floor=-1e13))
    rows = rows_of(page, "Cash balance")
    assert (rows["5th percentile"], rows["95th percentile"]) == (["20.0", "9.8"], ["20.0", "14.6"])
    assert rows["Chance of a fall below $12.0M"] == ["0.0%", "50.0%"]
    assert "below the floor of $12.0M in some year is 50.0%." in page.html()


def test_states_keep_the_names_of_all_later_columns():
    def states(year):
        for name in GIVING_WAY:
            year.state(name, 0)

    plain, ruled = (briefing_of("tiny", "tree.csv", rules=rules).plan.years for rules in ([], [states]))
    for name in GIVING_WAY:
        assert ruled[name].tolist() == [0, 0]
        assert ruled[f"{name}_"].tolist() == approx(plain[name].tolist())


def test_a_rule_keeps_the_name_of_a_later_column():
    def below_floor(year):
        year.charge(1e5)

    briefing = briefing_of("tiny", "tree.csv", rules=[below_floor])
    years = briefing.plan.years
    assert (years.below_floor.iloc[-1], years.below_floor_.iloc[-1]) == approx((-1e5, 1))
    assert rows_of(plan_page(briefing), "Cash balance")["Chance of a fall below $0"][-1] == "100.0%"


@pytest.fixture(scope="module")
def bulk():
    return briefing_of("bulk", "2,2", gap=0.01, cash_floor=-90e6)


def test_only_real_warnings_come_before_the_recommendation(bulk):
    page = plan_page(bulk, ["fleet.csv was read as cp1252.", Loss("A row was set aside.")])
    assert page.notices == ["A row was set aside."]
    assert page.sections[0].heading == "The recommendation"
    assert page.sections[-2].blocks[-1] == "fleet.csv was read as cp1252."


def test_the_page_and_the_workbook_have_the_same_assumptions(bulk):
    page, sheets = plan_page(bulk), paper_sheets(bulk)
    values = sheets["assumptions"].set_index("assumption").value
    assert (values["Discount rate"], values["Cash flow at least"]) == (0.08, -90e6)
    assert rows_of(page, "Company")["Discount rate"] == ["8% a year"]
    assert rows_of(page, "Limits")["Cash flow at least"] == ["-$90.0M"]
    assert sheets["classes"].set_index("class").opex_per_day["Kamsarmax"] == approx(5200)
    assert page.lead == " ".join(sheets["recommendation"].recommendation)


def test_a_plan_that_was_not_valued_has_no_figures_by_year(bulk):
    unvalued = replace(bulk, plan=Plan(status="unknown", method="extensive", seconds=0))
    assert not {"Cash", "Debt"} & {section.heading for section in plan_page(unvalued).sections}
