"""Strengths, the status as a factor, and the paths that a simulation draws from factors."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import sim
from scenarios import InputError, build_tree, change, load_case
from scenarios.futures.fan import factor_market
from sim.world.draws import factor_path
from tests.factors import with_fan

LINER = load_case("liner")
SHAPES = {
    "fuel_price": {"distribution": "lognormal", "mean": 1.1, "deviation": 0.6},
    "opex": {"distribution": "uniform", "low": 0.8, "high": 1.4},
    "scrap_price": {"low": 0.2, "mode": 0.3, "high": 1.6},
    "spot_rate": {"distribution": "observed", "values": [0.5, 1.0, 1.0, 2.0]},
    "freight_rate": {"distribution": "normal", "mean": 1.0, "deviation": 0.1},
}
TRUE_SHAPES = {
    "fuel_price": stats.lognorm(np.log1p((0.6 / 1.1) ** 2) ** 0.5, scale=1.1**2 / (1.1**2 + 0.6**2) ** 0.5),
    "opex": stats.uniform(0.8, 0.6),
    "scrap_price": stats.triang(0.1 / 1.4, 0.2, 1.4),
    "spot_rate": stats.rv_discrete(values=([0.5, 1.0, 2.0], [0.25, 0.5, 0.25])),
    "freight_rate": stats.norm(1.0, 0.1),
}


def lived(case, years, replications=1):
    paths = (factor_path(case, years, 0, number) for number in range(replications))
    return pd.DataFrame({"status": market.status, **market.multipliers} for path in paths for market in path)


def year_of(tree, year):
    return pd.DataFrame({"status": n.status, **n.multipliers} for n in tree.nodes if n.year == year)


def test_paths_have_the_stated_means_spreads_and_correlations():
    case = with_fan(LINER, factors=SHAPES, other_correlations=0.6, correlations={"opex": {"spot_rate": 0.45}})
    sample = lived(case, 100, 200)[list(SHAPES)]
    for name, shape in TRUE_SHAPES.items():
        assert sample[name].mean() == approx(shape.mean(), abs=4 * shape.std() / len(sample) ** 0.5)
        assert sample[name].std() == approx(shape.std(), rel=0.04)
        assert abs(sample[name].autocorr()) < 0.03
    stated = pd.DataFrame(0.6 + 0.4 * np.eye(5), list(SHAPES), list(SHAPES))
    stated.loc["opex", "spot_rate"] = stated.loc["spot_rate", "opex"] = 0.45
    assert (sample.corr() - stated).abs().max(axis=None) < 0.02


def test_the_cargoes_of_a_bundled_company_move_together():
    market = factor_market(load_case("roro-medium"))
    sample = pd.DataFrame(
        market.copula.draw(20_000, np.random.default_rng(0)), columns=[v.name for v in market.drawn]
    )
    demands = sample.filter(like="demand:").corr().to_numpy()
    assert demands[np.triu_indices(len(demands), 1)] == approx(0.7, abs=0.02)
    assert sample.fuel_price.corr(sample.ship_price) == approx(0.2, abs=0.02)


def test_correlations_that_the_distributions_cannot_have_are_refused():
    """At best, the one high value goes with the triangle's top tenth, whose mean is 1.351."""
    factors = {"opex": {"distribution": "observed", "values": [1] * 9 + [3]}, "fuel_price": {}}
    with pytest.raises(
        InputError, match=r"opex and fuel_price can be drawn with a correlation of 0\.57, but not of 0\.9"
    ):
        sim.simulate(with_fan(LINER, factors=factors, other_correlations=0.9), "flat:1", market="factors")


def test_a_path_keeps_the_known_years_and_holds_each_draw():
    case = with_fan(LINER, known_years=2, draw_every=3, factors={"opex": {}})
    opex = [market.multipliers.get("opex", 1.0) for market in factor_path(case, 9, 0, 0)]
    assert [len(set(years)) for years in (opex[:2], opex[2:5], opex[5:8], opex)] == [1, 1, 1, 4]
    assert opex[0] == 1


def test_a_path_depends_on_the_seed_and_the_replication_alone():
    case = with_fan(LINER, factors=SHAPES)
    assert factor_path(case, 9, 3, 4)[:5] == factor_path(case, 5, 3, 4)
    assert factor_path(case, 1, 3, 4) not in (factor_path(case, 1, 3, 5), factor_path(case, 1, 4, 4))


def test_persistence_carries_its_share_of_a_draw_into_the_next():
    opex = lived(
        with_fan(LINER, persistence=0.6, factors={"opex": {"low": 0.9, "mode": 1.1, "high": 1.3}}), 8000
    ).opex
    assert (opex.mean(), opex.autocorr()) == (approx(1.1, abs=0.01), approx(0.6, abs=0.03))


def test_a_factor_moves_each_multiplier_with_its_own_strength():
    moved = ["demand", "newbuild_price", "max_newbuilds"]
    factor = {"multipliers": moved, "strengths": {"newbuild_price": 0.4, "max_newbuilds": -1.5}}
    case = with_fan(LINER, factors={"boom": factor})
    for sample in (year_of(build_tree(case, "fan:7"), 1), lived(case, 7)):
        swing = sample.demand - 1
        assert swing.std() > 0.1
        assert list(sample.newbuild_price) == approx(list(1 + 0.4 * swing))
        assert list(sample.max_newbuilds) == approx(list(1 - 1.5 * swing))


def test_a_strength_holds_for_every_trade():
    plain, weak = (
        with_fan(LINER, factors={"demand": {"per": "trade", **more}})
        for more in ({}, {"strengths": {"demand": 0.5}})
    )
    swings = [
        year_of(build_tree(case, "fan:9"), 1).filter(like="demand:").to_numpy() - 1 for case in (plain, weak)
    ]
    assert swings[1] == approx(swings[0] / 2)


def test_a_drawn_status_moves_all_the_effects_and_goes_with_the_other_factors():
    factors = {"status": {"low": 0.2, "mode": 0.5, "high": 0.8}, "opex": {}}
    case = with_fan(LINER, factors=factors, other_correlations=0.8)
    tree = build_tree(case, "fan:50")
    assert not tree.follows_status
    for sample, slack in ((year_of(tree, 1), 0.005), (lived(case, 4000), 0.02)):
        assert (sample.status.mean(), sample.status.std()) == approx((0.5, 0.3 / 6**0.5), abs=slack / 2)
        assert sample.status.corr(sample.opex) == approx(0.8, abs=slack)
        assert list(sample.demand) == approx(list(0.45 + 1.1 * sample.status))


def test_the_status_can_move_as_the_market_says():
    case = with_fan(
        change(LINER, {"market.status": 0.8}),
        factors={"status": {"distribution": "market"}, "opex": {}},
        other_correlations=-0.5,
    )
    centre, spread = 0.8 + 0.2 * (0.5 - 0.8), 0.1 + 0.3 * 0.3**2
    truth = stats.truncnorm(-centre / spread, (1 - centre) / spread, centre, spread)
    for sample, slack in ((year_of(build_tree(case, "fan:100"), 1), 0.002), (lived(case, 1, 1500), 0.012)):
        assert (sample.status.mean(), sample.status.std()) == approx((truth.mean(), truth.std()), abs=slack)
        assert sample.status.corr(sample.opex) == approx(-0.5, abs=0.05)
    assert lived(case, 2000).status.autocorr() == approx(0.8, abs=0.04)


def test_a_factor_that_is_only_named_status_keeps_its_meaning():
    named, plain = (with_fan(LINER, factors={name: {"multipliers": ["opex"]}}) for name in ("status", "cost"))
    assert build_tree(named, "fan:4") == build_tree(plain, "fan:4")


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"factors": {"opex": {"strengths": {"demand": 0.5}}}}, "does not move 'demand'"),
        (
            {"factors": {"opex": {"strengths": {"opex": 2.5}}}},
            "Where the factor is 0.5, a strength of 2.5 makes",
        ),
        (
            {"factors": {"opex": {"distribution": "lognormal", "strengths": {"opex": -2}}}},
            "makes opex negative",
        ),
        ({"factors": {"status": {"strengths": {"demand": 1}}}}, "has no strengths"),
        ({"factors": {"status": {"low": 0.1}}}, "would take the status to 1.5"),
        ({"factors": {"a": {"multipliers": ["status", "opex"]}}}, "no other multipliers"),
        ({"factors": {"status": {}, "a": {"multipliers": ["status"]}}}, "drawn by status and by a"),
        ({"factors": {"status": {"per": "trade"}}}, "Only demand can be drawn per trade"),
        ({"factors": {"opex": {"distribution": "market"}}}, "Only the status can move as"),
        ({"draw_every": 6}, "hold for 6 years, and the fan has 5"),
    ],
)
def test_bad_factors_are_refused(block, words):
    with pytest.raises(InputError, match=words):
        factor_market(with_fan(LINER, **block))
