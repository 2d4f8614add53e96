"""Emission rules and retrofits in plans, analyses, the simulator and the reports."""

import json
from dataclasses import replace

import openpyxl
import pytest
from pytest import approx
from typer.testing import CliRunner

import optim
import sim
from optim.analysis.proposals import read_proposal
from optim.planning.blending import best_blends
from optim.planning.solve import pose
from scenarios import Decision, InputError, change, load_case
from scenarios.case.emissions import cii_rows
from scenarios.case.terms import Terms
from scenarios.core.state import Cohort
from scenarios.features.fuels import Burn, fuels_of
from sim.cli import build_app
from sim.policies.replace_at_age import ReplaceAtAge
from sim.report.study.page import study_page
from sim.voyages.operator import VoyageOperator
from sim.world.retracing import states_entered
from tests.green_coaster import CLASS, FUELEU, coaster, in_eu, write_coaster
from tests.known import folder
from tests.owners.green_files import GreenOwner
from tests.owners.green_method import best_green_plan
from tests.owners.random_green import random_green_owner
from tests.simulating import live_through

EUROPE = load_case("europe")
RUN = {"replications": 1, "jobs": 1, "progress": False}


def run(*arguments, status=0):
    result = CliRunner().invoke(build_app(), list(map(str, arguments)))
    assert result.exit_code == status, result.output
    return result


def npv(case, tree="flat:2", **options):
    return optim.plan(case, tree, gap=0, **options).npv


def with_retrofit(path, settings="", *, saving=0.25, **tables):
    """A quarter of the fuel is 1,200 t, or $0.6M a year."""
    rows = [
        f"{name},1000,10,{fuel},20000000,1000000,20,360"
        for name, fuel in (("Coaster", 20), ("Eco", 20 * (1 - saving)))
    ]
    offer = "from_class,to_class,cost,max_ships\nCoaster,Eco,1000000,1\n"
    return coaster(path, settings, classes="\n".join([CLASS, *rows]), retrofits=offer, **tables)


def test_zero_prices_give_the_plain_case():
    owner = load_case(folder("green-1"))
    free = {"emissions.ets_price": 0, "carbon_price": 0, "emissions.cii_rating": None}
    free |= {f"emissions.standards.{n}.{side}_price": 0 for n in (1, 2) for side in ("surplus", "deficit")}
    priced_at_zero = change(owner, free | {"classes.*.port_fuel": 0})
    plain = replace(
        priced_at_zero,
        fuels=(),
        classes=tuple(each.model_copy(update={"fuels": ()}) for each in priced_at_zero.classes),
        settings=priced_at_zero.settings.model_copy(
            update={"emissions": load_case("tiny").settings.emissions, "fuel_price": 550}
        ),
    )
    assert npv(priced_at_zero, "flat:1") == approx(npv(plain, "flat:1"), rel=1e-9)
    assert npv(owner, "flat:1") < npv(plain, "flat:1") - 1e6


@pytest.mark.parametrize("seed", [49, 113, 160])
def test_a_dearer_ets_never_raises_the_npv(seed, tmp_path):
    case = load_case(random_green_owner(seed, tmp_path))
    values = [npv(change(case, {"emissions.ets_price": price}), "tree.csv") for price in (0, 80, 300)]
    assert values[0] > values[1] > values[2]


@pytest.mark.parametrize(("saving", "years", "gain"), [(0, 5, 0), (0.25, 1, 0), (0.25, 2, 200_000)])
def test_a_retrofit_is_bought_only_if_it_saves_more_than_it_costs(tmp_path, saving, years, gain):
    case = with_retrofit(tmp_path, saving=saving)
    plan = optim.plan(case, f"flat:{years}", gap=0)
    assert plan.npv - npv(replace(case, retrofits=()), f"flat:{years}") == approx(gain, abs=1)
    assert plan.decisions == (Decision("retrofit", "Coaster", 2016, 1, to_class="Eco"),) * bool(gain)
    assert plan.years.retrofits.sum() == bool(gain)


def test_a_retrofit_counts_in_the_budget_and_in_every_method_for_roce(tmp_path):
    case = with_retrofit(tmp_path)
    assert optim.plan(change(case, {"budget": 999_000}), "flat:4", gap=0).years.retrofits.sum() == 0
    plans = [
        optim.plan(case, "flat:6", objective="roce", gap=0, method=m) for m in ("auto", "charnes-cooper")
    ]
    assert plans[0].objective == approx(plans[1].objective, rel=1e-6)
    assert plans[0].years.capital_employed[0] == 10e6 + 1e6 * plans[0].years.retrofits[0]


@pytest.mark.parametrize("seed", [113, 106, 177])
def test_the_yearly_figures_are_the_second_methods_and_add_up_to_the_accounts(seed, tmp_path):
    owner = GreenOwner(random_green_owner(seed, tmp_path))
    best, plan = best_green_plan(owner, owner.tree("tree.csv")), optim.plan(owner.folder, "tree.csv", gap=0)
    for row in plan.emissions.itertuples():
        theirs, standards = best.years[row.year], plan.standards[plan.standards.year == row.year]
        assert (row.co2, row.ets_cost) == approx((theirs["co2"], theirs["ets_cost"]), rel=1e-5, abs=1)
        assert standards.cost.sum() == approx(row.standards_cost, abs=1)
        assert standards.cost.tolist() == approx([theirs[f"cost:{n}"] for n in standards.standard], abs=5)
    assert plan.standards.cost.any()


def test_a_rating_that_no_plan_can_keep_names_the_ships_and_the_year(tmp_path):
    """It attains 3.114e6 / 12 / 50,000 = 5.19. A C ends at 1.06 × 5.669 × (1 − Z), which is 5.03 in 2028."""
    write_coaster(
        tmp_path,
        in_eu(cii_rating="C"),
        columns={"ship_type": "bulk carrier", "dwt": 50_000},
        fuel_per_day=19.9,
    )
    assert optim.plan(tmp_path, "flat:1").cii.rating.tolist() == ["C"]
    refusal = run("plan", tmp_path, "--tree", "flat:3", status=3)
    assert "rating of C in 2028" in (words := " ".join(refusal.output.split()))
    assert "Coaster of 2016 (Alder)" in words


def test_the_json_the_page_and_the_workbook_of_a_plan(tmp_path):
    flags = "plan", "europe", "--tree", "1,1,1", "--gap", "1%"
    found = json.loads(run(*flags, "--json", "--out", tmp_path / "plan.xlsx").stdout)
    assert [row["year"] for row in found["emissions"]] == [2027, 2028, 2029]
    assert sum(row["co2"] for row in found["emissions"]) == approx(found["co2"])
    for row, year in zip(found["emissions"], found["years"][1:], strict=True):
        assert sum(each["cost"] for each in row["standards"].values()) == approx(-year["standards"], abs=1)
        assert row["ets_cost"] == approx(-year["ets"])
        assert row["co2"] == approx(3.114 * row["fuels"]["VLSFO"] + 0.5513 * row["fuels"]["B100"], rel=1e-6)
        assert row["fuel_premium"] == approx(row["fuels"]["B100"] * (1200 - 540 * 37 / 40.5))
        assert {each["worst_rating"] for each in row["cii"]} <= set("ABC")
    assert found["emissions"][-1]["standards"]["IMO base"]["in_force"] == 0.5
    assert "not compliance reporting" in found["emission_notes"][0]
    assert {"emissions", "standards", "fuels", "cii"} <= set(
        openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    )


def test_a_plain_plan_has_its_co2_and_no_section(tmp_path):
    (year,) = json.loads(run("plan", "tiny", "--tree", "flat:1", "--json").stdout)["emissions"]
    assert (year["fuels"], year["standards"], year["cii"]) == ({"fuel": approx(9600)}, {}, [])
    assert "emissions" not in run("plan", "tiny", "--tree", "flat:1").stdout


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("retrofit Heron to ultramax dual", [("Ultramax", 2019, 1, "Ultramax dual")]),
        ("retrofit 2 Ultramax 2015 to Ultramax eco", [("Ultramax", 2015, 2, "Ultramax eco")]),
        ("retrofit Dunlin and 1 ship", [("", 0, 2, None), ("Ultramax", 2015, 1, None)]),
        ("retrofit Avocet", "past the max_age of 15"),
        ("retrofit 1 Ultramax to Ultramax dul", "Did you mean 'Ultramax dual'"),
        ("retrofit 1 Ultramax eco", "It offers Ultramax to Ultramax eco"),
    ],
)
def test_a_retrofit_can_be_proposed(text, expected):
    problem, _ = pose(EUROPE, "flat:1", {})
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read_proposal(text, problem)
    else:
        found = read_proposal(text, problem).decisions
        assert [(d.ship_class, d.built, d.count, d.to_class) for d in found] == expected


@pytest.mark.parametrize(
    ("decisions", "words"),
    [
        ([(2015, 1, None)], "needs a to_class"),
        ([(2015, 1, "Ultramax ec")], "Did you mean 'Ultramax eco'"),
        ([(2015, 3, "Ultramax eco")], "max_ships allows 2"),
        ([(2015, 1, "Ultramax dual")], "past the max_age of 10"),
        (
            [(2019, 2, "Ultramax eco"), (2019, 1, "Ultramax dual")],
            "disposes of 3 Ultramax of 2019, but owns 2",
        ),
    ],
)
def test_a_policy_is_held_to_the_retrofits_on_offer(decisions, words):
    chosen = [Decision("retrofit", "Ultramax", built, n, to_class=to) for built, n, to in decisions]
    assert words in sim.simulate(EUROPE, lambda state, terms: chosen, years=1, **RUN).failures.error[0]


class RetrofitThenScrap(sim.Policy):
    def decide(self, state, terms):
        steps = {2026: [Decision("retrofit", "Coaster", 2016, 1)], 2028: [Decision("scrap", "Eco", 2016, 1)]}
        return steps.get(state.year, [])


def test_a_loan_stays_with_a_retrofitted_ship_until_it_goes(tmp_path):
    fleet = "class,built,count,instalment,instalments_left\nCoaster,2016,1,1000000,6\nCoaster,2020,1,,\n"
    case = with_retrofit(tmp_path, "repay_on_sale = true", fleet=fleet)
    history = live_through(case, RetrofitThenScrap(), [0.5] * 3)
    paid = {
        (e.year, e.event): e.amount
        for e in history.ledger
        if e.event in ("retrofit_payment", "loan_repayment")
    }
    assert paid == {(2026, "retrofit_payment"): -1e6, (2028, "loan_repayment"): -4e6}
    assert [year.afloat.get(Cohort("Eco", 2016), 0) for year in history.years] == [0, 1, 1, 0]
    states = states_entered(case, history.ledger, history.yearly())
    assert [sum(each.count for each in state.contracts) for state in states] == [1, 1, 0]
    assert [state.fleet for state in states] == [year.state.fleet for year in history.years[:-1]]


def test_the_trained_policy_waits_for_the_rule_and_the_bound_holds(tmp_path):
    """The retrofit saves $0.06M a year, or $0.99M once carbon has its price. It costs $1M."""
    regimes = (
        'carbon_price = 2500\n[[regimes]]\nname = "open"\nmultipliers = {carbon_price = 0}\n'
        'next = {strict = 0.2, open = 0.8}\n[[regimes]]\nname = "strict"\n'
    )
    case, policies = with_retrofit(tmp_path / "case", regimes, saving=0.025), ["trained", "1,1,1", "bound"]
    study = sim.simulate(case, policies, years=3, **RUN | {"replications": 8})
    means = study.results.groupby("policy").adjusted_value.mean()
    assert means["trained"] <= means["bound"] + 1
    assert means["trained"] == approx(npv(case, "1,1,1"), abs=1)
    trained = study.yearly[study.yearly.policy == "trained"]
    assert set(trained.regime[trained.retrofits > 0]) == {"strict"}


def test_a_study_books_stores_and_shows_the_rules(tmp_path):
    settings = in_eu("North", ets_price=100) + FUELEU.format(600).replace("FuelEU", "<b>EU</b>")
    parts = {"fuels": "fuel,price\nHFO,500\n", "columns": {"ship_type": "tanker", "dwt": 50_000}}
    flags = (
        "--policy",
        "replace-at-age",
        "--years",
        2,
        "--replications",
        1,
        "--jobs",
        1,
        "--out",
        tmp_path / "out",
    )
    printed = run("replicate", "--case", write_coaster(tmp_path / "case", settings, **parts), *flags).stdout
    study, deficit = sim.load_study(tmp_path / "out"), 2400 * 40.5 * (91.7441975 - 89.3368) / 1000
    booked = study.ledger("replace-at-age").query("year == 2027").set_index("event")
    assert booked.amount[["ets", "standards"]].tolist() == approx([-2400 * 3.1631 * 100, -600 * deficit])
    assert booked.note["standards"] == "<b>EU</b>: a deficit of 234 t CO2e."
    assert study.yearly["balance:<b>EU</b>"].tolist() == approx([0, -deficit, -deficit])
    assert study.cii.attained.tolist() == approx([5.19, 5.19]) and (tmp_path / "out" / "cii.csv").is_file()
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "not compliance reporting" in " ".join(printed.split()) and "CII ratings in replication 0" in page
    assert "<b>EU" not in page
    assert all(sim.plot(study, view).data for view in ("co2", "compliance", "fuels", "cii"))


def sail(case):
    return live_through(
        case, ReplaceAtAge(), [0.5], operator=lambda *world: VoyageOperator(*world, start_window=60)
    )


def legs(history):
    notes = (entry.note.split(" | ") for entry in history.ledger if entry.event in ("voyage", "ballast"))
    return [(note[0], *note[2].split(" > "), float(note[3].split()[0])) for note in notes]


def test_a_voyage_sails_its_eu_leg_slower_than_the_one_outside(tmp_path):
    """Where two legs share the time, the cubes of their speeds are in inverse ratio to their prices."""
    trades = "trade,origin,destination,distance,demand,freight_rate\n"
    trades += "Out,North,South,2400,12000,900\nOn,South,East,2400,12000,900\nHome,East,North,2400,12000,900\n"
    columns = {"min_speed": 5, "max_speed": 15}
    case = coaster(
        tmp_path, "max_loop = 3\n" + in_eu("North", "South", ets_price=150), trades=trades, columns=columns
    )
    speeds = {(start, end): knots for _, start, end, knots in legs(sail(case))[6:9]}
    assert speeds["North", "South"] < speeds["South", "East"] == approx(speeds["East", "North"], rel=0.02)
    full, half = (500 + share * 150 * 3.114 for share in (1, 0.5))
    assert (speeds["South", "East"] / speeds["North", "South"]) ** 3 == approx(full / half, rel=0.05)


def test_voyages_book_the_standards_and_rate_each_ship_by_what_it_sailed(tmp_path):
    settings = in_eu("North", ets_price=100) + FUELEU.format(600).replace('"fueleu"', "{2027 = 60}")
    columns = {"min_speed": 5, "fuels": "HFO|B100", "port_fuel": 2, "ship_type": "tanker", "dwt": 50_000}
    fuels, fleet = "fuel,price,max_share\nHFO,500,\nB100,1000,0.1\n", "class,built,count\nCoaster,2016,2\n"
    history = sail(coaster(tmp_path, settings, columns=columns, fuels=fuels, fleet=fleet, voyages=15.4))
    needs, miles = {}, {}
    for ship, origin, _, knots in legs(history):
        needs[ship] = needs.get(ship, 0) + 200 * (knots / 10) ** 2 + 20 * (origin == "North")
        miles[ship] = miles.get(ship, 0) + 2400
    year, energy = history.yearly()[1], 40.5 * sum(needs.values())
    assert (year["energy:HFO"], year["energy:B100"]) == approx((0.9 * energy, 0.1 * energy), rel=1e-4)
    # Half of all counts, and the B100 is counted first.
    assert year["balance:FuelEU"] == approx(
        energy * (0.5 * 60 - 0.1 * 16.3835 - 0.4 * 91.7442) / 1e3, rel=1e-3
    )
    assert year["fuel_premium"] == approx(year["fuel:B100"] * (1000 - 500 * 37 / 40.5))
    assert year["standards_cost"] == approx(-600 * year["balance:FuelEU"])
    assert year["fuel"] < 15 * 420 and year["co2"] == approx(
        3.114 * year["fuel:HFO"] + 0.5513 * year["fuel:B100"]
    )
    co2 = 0.9 * 3.114 + 0.1 * 40.5 / 37 * 0.5513
    expected = {ship: 1e6 * co2 * needs[ship] / (50_000 * miles[ship]) for ship in needs}
    assert {row["ship"]: row["attained"] for row in history.cii()} == approx(expected, rel=0.01)


def test_a_rule_may_still_be_called_ets_or_retrofits_where_the_case_has_none(tmp_path):
    def ets(year):
        year.charge(10 * year.co2)

    def retrofits(year):
        year.require(sum(year.retrofits.values()) <= 0)
        year.charge(1000)

    assert npv("tiny", "flat:1") - npv("tiny", "flat:1", rules=[ets, retrofits]) == approx(
        96_000 * 3.114 + 2000
    )
    with pytest.raises(InputError, match="the tables use already"):
        npv(with_retrofit(tmp_path), rules=[retrofits])


@pytest.mark.parametrize(("fuel_per_day", "rating"), [(21, "C"), (25, "E")])
def test_a_ships_blend_keeps_its_rating_if_any_can(tmp_path, fuel_per_day, rating):
    """In 2027 a C ends at 5.19, which is 20 t of HFO a day. B100 is dear, and saves at most 8%."""
    columns = {"fuels": "HFO|B100", "ship_type": "bulk carrier", "dwt": 50_000}
    fuels = "fuel,price,max_share\nHFO,500,\nB100,2000,0.1\n"
    terms = Terms(coaster(tmp_path, in_eu(cii_rating="C"), columns=columns, fuels=fuels), 2027, {})
    hfo, b100 = fuels_of(terms.case, "Coaster")
    (burn,) = best_blends(terms, [Burn("Coaster", None, {(hfo, 0.0): 240 * fuel_per_day}, 57_600, "Alder")])
    (rated,) = cii_rows(terms, [burn])
    assert (rated["rating"], burn.tonnes[b100, 0.0] > 0) == (rating, rating == "C")
    assert rated["attained"] == approx(1.06 * rated["required"] if rating == "C" else 5.19 * 25 / 20)


def test_only_a_retrofit_on_offer_pools_loans_and_that_is_said(tmp_path):
    fleet = "class,built,instalment,instalments_left\nCoaster,2016,1000000,10\nEco,2016,,\n"
    linked = with_retrofit(
        tmp_path, "repay_on_sale = true\ninterest_rate = 0.01\ndiscount_rate = 0.1", fleet=fleet
    )
    idle = change(linked, {"retrofits.*.max_ships": 0, "classes.Coaster.max_sales": 1})
    assert "count as on one class" in linked.notices[0] and idle.notices == ()
    assert npv(idle) == approx(npv(replace(idle, retrofits=())))


def test_the_cheapest_fuel_has_no_premium_wherever_it_is_listed(tmp_path):
    fuels = "fuel,price\nBio-methanol,900\nHFO,500\n"
    plan = optim.plan(coaster(tmp_path, fuels=fuels, columns={"fuels": "Bio-methanol|HFO"}), "flat:1")
    assert plan.fuels.tonnes[0] == 0 and plan.emissions.fuel_premium[0] == approx(0, abs=1e-3)


def test_a_plain_study_with_a_rule_called_ets_cost_has_no_emission_section():
    def ets_cost(year):
        year.charge(year.co2)

    assert (
        "Emission rules"
        not in study_page(sim.simulate("tiny", "flat:1", years=1, rules=[ets_cost], **RUN)).html()
    )


def test_a_study_does_not_mix_ratings_of_two_sizes(tmp_path):
    case = coaster(tmp_path / "case", columns={"ship_type": "tanker", "dwt": 50_000})
    sim.simulate(case, "replace-at-age", years=1, out=tmp_path / "out", **RUN)
    with pytest.raises(InputError, match="other ship types or sizes"):
        sim.simulate(
            change(case, {"classes.*.dwt": 9000}), "replace-at-age", years=1, out=tmp_path / "out", **RUN
        )
