"""The rules' own figures and published worked examples, through the code that plans and reports use."""

import pytest
from pytest import approx

import optim
from scenarios.case.terms import Terms
from scenarios.core.fuel_factors import built_in_fuels, tank_to_wake
from scenarios.core.regulations import regulations
from scenarios.core.scope import FULL, HALF
from scenarios.features.cii import rating_of, scale_of
from scenarios.features.fuels import Burn, fuels_in_use
from scenarios.features.standards import attained_intensity, fueleu_penalty
from tests.green_coaster import FUELEU, coaster, in_eu

BOTH = in_eu("North", "South")


def sailed(case):
    plan = optim.plan(case, "flat:1", gap=0)
    assert plan.status == "optimal", plan.reason
    return plan


@pytest.mark.parametrize(
    ("name", "energy", "co2", "ets", "intensity"),
    [
        ("HFO", 40.5, 3.114, 3.1631, "91.74420"),
        ("VLSFO", 40.5, 3.114, 3.1631, "91.74420"),
        ("LFO", 41.0, 3.151, 3.2001, "91.39244"),
        ("MGO", 42.7, 3.206, 3.2551, "90.76745"),
        ("LNG diesel slow speed", 49.1, 2.75, 2.8296, "76.08074"),
        ("LNG Otto slow speed", 49.1, 2.75, 3.2079, "82.86808"),
        ("LNG Otto medium speed", 49.1, 2.75, 3.5610, "89.20293"),
        ("Fossil methanol", 19.9, 1.375, 1.4241, "103.15"),
        ("Fossil ammonia", 18.6, 0, 0.0491, "123.95"),
        ("FAME", 37.0, 0.551, 0.0491, "16.38"),
        ("Bio-methanol", 19.9, 0.269, 0.0491, "16.26"),
        ("E-methanol", 19.9, 1.375, 0.0491, "13"),
    ],
)
def test_built_in_fuels_work_out_to_the_published_factors(name, energy, co2, ets, intensity):
    factors = built_in_fuels()[name].factors
    assert (factors["energy"], round(factors["co2"], 3), round(factors["ets"], 4)) == (energy, co2, ets)
    assert f"{factors['intensity']:.{len(intensity.partition('.')[2])}f}" == intensity


def test_b30_is_the_blend_that_it_is_said_to_be():
    fame, hfo, blend = (built_in_fuels()[name].factors for name in ("FAME", "HFO", "B30"))
    clean = 0.3 * fame["energy"] / blend["energy"]
    for_imo = 0.3 * 37.0 / (0.3 * 37.0 + 0.7 * 40.2)  # Its heating value for HFO is another.
    for factor, share in {"energy": 0.3, "ets": 0.3, "co2": for_imo, "intensity": clean}.items():
        assert blend[factor] == approx(share * fame[factor] + (1 - share) * hfo[factor], rel=5e-4)


def test_every_figure_has_its_source():
    rules = regulations()
    parts = [rules[name] for name in rules.keys() - {"as_of", "targets"}] + list(rules["targets"].values())
    assert rules["as_of"] and all(part["source"] for part in parts)


def test_f1_two_fuels_all_in_scope(tmp_path):
    """12,000 t of HFO and 1,400 t of MDO. The MDO is cheaper here, so it is burnt up to its max_share."""
    energy = 12_000 * 40.5 + 1_400 * 42.7
    fuels = f"fuel,price,max_share\nHFO,500,\nMDO,400,{1_400 * 42.7 / energy}\n"
    parts = {"fuels": fuels, "columns": {"fuels": "HFO|MDO"}, "fuel_per_day": energy / 40.5 / 240}
    plan = sailed(coaster(tmp_path, BOTH + FUELEU.format(1), **parts))
    (year,) = plan.standards.itertuples()
    assert plan.fuels.tonnes.tolist() == approx([12_000, 1_400])
    assert plan.fuels.energy.sum() == approx(545_780)
    assert (year.target, round(year.intensity, 5)) == (approx(89.3368), 91.63721)
    assert year.balance == approx(-1_255.519296, abs=1e-5)
    assert round(-year.balance * fueleu_penalty(year.intensity)) == 802_008
    assert plan.emissions.standards_cost[0] == approx(1_255.519296)


def test_f2_methane_slip():
    named = regulations()["fuels"]["named"]
    assert [round(tank_to_wake(named[f"LNG Otto {kind} speed"]), 5) for kind in ("slow", "medium")] == [
        64.36808,
        70.70293,
    ]


def test_f3_the_cleanest_fuel_fills_the_counted_half(tmp_path):
    at_sea = {"LNG diesel slow speed": 3000, "LNG Otto medium speed": 1000, "LNG boiler": 400, "MDO": 200}
    in_port = {"LNG Otto medium speed": 50, "HFO": 50, "MDO": 50}
    table = "fuel,price\n" + "".join(f"{name},500\n" for name in at_sea | in_port)
    case = coaster(
        tmp_path, BOTH + FUELEU.format(1), fuels=table, columns={"fuels": "|".join(at_sea | in_port)}
    )
    fuel, terms = {each.name: each for each in fuels_in_use(case)}, Terms(case, 2027, {})
    tonnes = {(fuel[name], s): t for s, part in ((HALF, at_sea), (FULL, in_port)) for name, t in part.items()}
    (standard,) = terms.standards()

    def intensity(burnt):
        energy, balance = terms.balance(standard, [Burn("Coaster", None, burnt, 1.0)])
        assert energy == approx(118_905)
        return round(attained_intensity(terms.target(standard), energy, balance), 2)

    assert sum(each.energy * amount for (each, _), amount in tonnes.items()) == approx(231_195)
    assert intensity(tonnes) == 75.93
    halved = {(fuel[name], FULL): at_sea.get(name, 0) / 2 + in_port.get(name, 0) for name in fuel}
    assert intensity(halved) == 80.04


def test_f4_the_penalty_on_heavy_fuel_oil(tmp_path):
    rate = fueleu_penalty(built_in_fuels()["HFO"].factors["intensity"])
    parts = {"fuels": "fuel,price\nHFO,500\n", "voyages": 10, "fuel_per_day": 50}
    plan = sailed(coaster(tmp_path, BOTH + FUELEU.format(rate), **parts))
    assert (round(rate, 2), round(plan.standards.balance[0], 1)) == (638.04, -975.0)
    assert round(plan.standards.cost[0]) == round(-plan.years.standards[1]) == 622_088


def bulker(path, dwt=50_000, **parts):
    return coaster(path, columns={"ship_type": "Bulk Carrier", "dwt": dwt}, **parts)


def test_c1_the_boundaries(tmp_path):
    boundaries = scale_of(bulker(tmp_path), "Coaster").boundaries
    assert [10 * each for each in boundaries] == approx([8.6, 9.4, 10.6, 11.8])
    assert "".join(rating_of(cii, 10, boundaries) for cii in (8.5, 9, 9.4, 9.5, 11, 12)) == "ABBCDE"


def test_c2_a_bulk_carrier_in_2026(tmp_path):
    """3,000 t of HFO for 50,000 miles."""
    case = bulker(tmp_path, start=2025, voyages=50_000 / 4_800, fuel_per_day=14.4)
    (rated,) = sailed(case).cii.itertuples()
    assert (rated.year, rated.miles, rated.rating) == (2026, approx(50_000), "A")
    figures = rated.attained, scale_of(case, "Coaster").reference, rated.required
    assert [round(figure, 4) for figure in figures] == [3.7368, 5.6686, 5.0451]


@pytest.mark.parametrize(
    ("kind", "size", "reference"),
    [
        ("bulk carrier", {"dwt": 400_000}, 4745 * 279_000**-0.622),
        ("gas carrier", {"dwt": 64_999}, 8104 * 64_999**-0.639),
        ("gas carrier", {"dwt": 65_000}, 14405e7 * 65_000**-2.071),
        ("LNG carrier", {"dwt": 40_000}, 14779e10 * 65_000**-2.673),
        ("LNG carrier", {"dwt": 100_000}, 9.827),
        ("vehicle carrier", {"gt": 70_000, "dwt": 20_000}, 3627 * 57_700**-0.59),
        ("vehicle carrier", {"gt": 20_000}, 330 * 20_000**-0.329),
    ],
)
def test_sizes_choose_and_cap_the_reference_line(tmp_path, kind, size, reference):
    case = coaster(tmp_path, columns={"ship_type": kind, **size})
    scale = scale_of(case, "Coaster")
    assert (scale.reference, scale.capacity) == (approx(reference), next(iter(size.values())))
    assert any("unconfirmed" in notice for notice in case.notices) == scale.is_capped


@pytest.mark.parametrize(("year", "share"), [(2023, 0), (2024, 0.4), (2025, 0.7), (2026, 1), (2040, 1)])
def test_the_ets_counts_half_of_a_half_leg_and_all_of_an_eu_port_as_it_phases_in(tmp_path, year, share):
    """At sea 12 × 400 t, of which half counts. In port 12 × 10 days × 2 t, of which half is in the EU."""
    fleet = f"class,built\nCoaster,{year - 5}\n"
    case = coaster(
        tmp_path, in_eu("North", ets_price=100), start=year - 1, columns={"port_fuel": 2}, fleet=fleet
    )
    plan = sailed(case)
    assert plan.emissions.ets_cost[0] == approx(share * 100 * 3.114 * (2400 + 120))
    assert plan.co2 == approx(3.114 * (4800 + 240))


def test_a_case_overrides_any_built_in_figure(tmp_path):
    settings = in_eu("North", "South", ets_price=100) + "ets_phase_in = {2027 = 0.5}\n"
    settings += 'cii_reductions = {2027 = "50%"}\nship_types."bulk carrier" = {a = 10, c = 0}\n'
    settings += FUELEU.format(1).replace("targets", "targets = {2027 = 80}\nbuilt_in")
    parts = {
        "fuels": "fuel,price,co2\nVLSFO,500,3\n",
        "columns": {"ship_type": "bulk carrier", "dwt": 50_000},
    }
    case = coaster(tmp_path, settings, **parts)
    plan = sailed(case)
    assert (plan.cii.required[0], plan.standards.target[0]) == (5, 80)
    assert plan.emissions.ets_cost[0] == approx(0.5 * 100 * 3 * 4800)
    assert Terms(case, 2030, {}).target(case.settings.emissions.standards[0]) == approx(85.6904)
