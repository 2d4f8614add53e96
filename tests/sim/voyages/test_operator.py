"""Figures worked out on paper. On `tiny` a round trip takes 30 days and burns $0.2M, so a ship makes 12."""

from collections import Counter
from dataclasses import replace

import pytest
from pytest import approx

from scenarios.case.change import change
from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from scenarios.core.state import Decision
from scenarios.features.catalogue import FleetRow
from sim.api.simulating import simulate
from tests.known import folder
from tests.sim.voyages.audit import audit
from tests.sim.voyages.companies import KeepFleet, sail
from tests.simulating import live_through


def tiny(demand=24_000, ships=1, **changes):
    case = change(load_case("tiny"), {"trades.Coast.demand": demand, **changes})
    return replace(case, fleet=(FleetRow(ship_class="Coaster", built=2016, count=ships),))


def accounts(history):
    totals = Counter()
    for entry in history.ledger:
        totals[entry.event] += entry.amount
    return totals


def figures(history, name):
    return [year.sailed.figures[name] for year in history.years[1:]]


def test_whole_ships_on_whole_voyages_earn_what_the_plan_does():
    case, statuses = tiny(), [0.5] * 3
    history = sail(case, statuses)
    assert history.value == approx(live_through(case, KeepFleet(), statuses).value)
    assert figures(history, "spot_voyages") == [0, 0, 0]


def test_a_liner_year_at_fixed_speeds_costs_within_five_percent_of_the_plan():
    case = change(load_case("liner"), {"max_loop": 5})
    history = sail(case, [0.5], speeds="design", start_window=90)
    audit(case, history, start_window=90)
    planned = history.years[1].plan.accounts
    sailing_cost = -planned["fuel"] - planned["port_costs"]
    assert history.yearly()[1]["operations"] == approx(sum(planned.values()), abs=0.05 * sailing_cost)


def test_fuel_and_carbon_follow_each_ships_age():
    case = tiny(12_000, carbon_price=100, **{"classes.Coaster.fuel_ageing": 0.01})
    history = sail(case, [0.5])
    tonnes = 12 * 400 * 1.11
    assert history.years[1].sailed.fuel == approx(tonnes)
    assert history.years[1].sailed.co2 == approx(3.114 * tonnes)
    assert accounts(history)["carbon"] == approx(-100 * 3.114 * tonnes)


def test_a_fraction_of_a_voyage_is_carried_to_the_next_year():
    assert figures(sail(tiny(6_300), [0.5] * 5), "voyages") == [6, 7, 6, 6, 7]


def test_half_a_chartered_ship_is_six_trips_at_the_plans_rate():
    history = sail(tiny(18_000), [0.5], start_window=60)
    assert (figures(history, "trip_charters"), figures(history, "spot_voyages")) == ([6], [0])
    assert accounts(history)["charter_in"] == approx(-4e6)


def test_a_voyage_that_no_ship_can_reach_goes_to_a_spot_ship_at_the_stated_price():
    # The ship's 125 days in dock pass the dates of the first three voyages of eight.
    case = tiny(8_000, **{"classes.Coaster.available_days": 240})
    history = sail(case, [0.5], start_window=0, spot_premium=3)
    assert figures(history, "spot_voyages") == [3]
    assert accounts(history)["spot_ships"] == approx(-3 * 3 * 8e6 * 30 / 240)
    assert accounts(history)["fuel"] == approx(-8 * 0.2e6)


def test_a_ship_let_for_the_year_sails_nothing_and_half_a_ship_earns_for_its_idle_days():
    letting = {"classes.Coaster.max_charter_out": 5, "classes.Coaster.charter_out_rate": 2e6}
    case = tiny(6_000, ships=2, **letting)
    history = sail(case, [0.5])
    assert len({job.ship for job in audit(case, history) if job.voyage}) == 1
    assert accounts(history)["charter_out"] == approx(1.5 * 2e6)


def test_spare_days_are_spent_on_sailing_slowly_and_are_then_not_let():
    letting = {"classes.Coaster.max_charter_out": 5, "classes.Coaster.charter_out_rate": 2e6}
    case = tiny(6_000, **letting, **{"classes.Coaster.min_speed": 5})
    history = sail(case, [0.5])
    assert figures(history, "mean_speed") == [approx(5)]
    assert accounts(history)["fuel"] == approx(-6 * 0.2e6 / 4)
    assert accounts(history)["charter_out"] < 0.3 * 2e6
    assert figures(sail(case, [0.5], speeds="design"), "mean_speed") == [approx(10)]


def test_a_lot_is_open_only_to_ships_with_room_for_each_of_its_cargoes():
    case = tiny(ships=2)
    heavy = case.classes[0].model_copy(update={"cargo_capacity": {"heavy": 1000}})
    light = heavy.model_copy(update={"name": "Light", "cargo_capacity": {"heavy": 0}, "fuel_per_day": 1})
    trade = case.trades[0].model_copy(update={"cargo_demand": {"cars": 0, "heavy": 10_000}, "demand": 0})
    fleet = (*case.fleet, FleetRow(ship_class="Light", built=2020))
    side_line = trade.model_copy(update={"name": "Cars", "cargo_demand": {"cars": 2_000, "heavy": 0}})
    case = replace(case, classes=(heavy, light), trades=(trade, side_line), fleet=fleet)
    sailed = {(job.trade, job.ship_class) for job in audit(case, sail(case, [0.5])) if job.voyage}
    assert sailed == {("Coast", "Coaster"), ("Cars", "Light")}


def test_a_scrapped_ship_ends_the_round_in_hand_and_then_leaves():
    class ScrapOne(KeepFleet):
        def decide(self, state, terms):
            return [Decision("scrap", "Coaster", 2016, 1)] if terms.year == 2027 else []

    case = tiny(ships=2)
    history = sail(case, [0.5, 0.5], ScrapOne(), start_window=0)
    (leaving,) = [entry for entry in history.ledger if entry.event == "ship_leaves"]
    voyage, ballast, _ = [job for job in audit(case, history) if job.ship == leaving.note][-3:]
    assert (voyage.event, voyage.year, ballast.destination) == ("voyage", 2027, "North")
    assert 365 < leaving.day == approx(ballast.end, abs=1e-3)


def test_a_year_is_sailed_the_same_whatever_comes_after_it():
    case = load_case(folder("basic-1"))
    boom, slump = (sail(case, [0.5, later], leeway=0).years for later in (0.7, 0.1))
    assert boom[1].entries == slump[1].entries
    assert boom[2].sailed.figures["voyages"] > slump[2].sailed.figures["voyages"]


def test_a_company_with_nothing_to_carry_sails_nothing():
    history = sail(tiny(0), [0.5])
    assert figures(history, "voyages") == figures(history, "windows") == [0]
    assert accounts(history)["opex"] == approx(-1e6)


def test_a_study_has_the_same_values_on_one_worker_and_on_two():
    study = {"years": 1, "replications": 2, "operations": "voyage", "voyage": {"node_limit": 0}}
    alone, shared = (
        simulate(folder("basic-1"), "flat:1", jobs=jobs, progress=False, **study) for jobs in (1, 2)
    )
    assert alone.results.value.tolist() == shared.results.value.tolist()
    assert alone.results.value.nunique() == 2
    assert alone.yearly.window_gap.count() == 2


def test_every_bad_setting_is_named_before_anything_runs():
    with pytest.raises(InputError) as refusal:
        simulate("tiny", "flat:1", operations="voyage", voyage={"separation": 2, "start_windw": 9, "case": 1})
    assert all(word in str(refusal.value) for word in ("'separation'", "start_window", "'case'"))
