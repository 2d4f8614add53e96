import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from scenarios.case.load import load_case
from scenarios.core.errors import InputError
from scenarios.features.catalogue import multiplier_names
from scenarios.futures.fan import fan_sizes, fan_tree
from scenarios.futures.fan_fit import fan_fit
from scenarios.futures.specs import build_tree
from scenarios.markets.factor_faults import fan_faults
from tests.factors import with_fan

TRIANGLE = stats.triang(0.5, loc=0.5, scale=1)


def year_of(tree, year):
    return pd.DataFrame([dict(node.multipliers) for node in tree.nodes if node.year == year])


def shape(tree):
    return [(node.year, len(node.children)) for node in tree.nodes]


def test_roro_fan_is_shaped_like_its_tree_file():
    case = load_case("roro")
    fan, file = build_tree(case, "fan:100"), build_tree(case, "tree.csv")
    assert shape(fan) == shape(file)
    varying = [set(frame.columns[frame.std() > 0]) for frame in (year_of(fan, 5), year_of(file, 5))]
    assert varying[0] == varying[1]
    assert np.allclose(year_of(fan, 2), 1)
    assert year_of(fan, 3).equals(year_of(fan, 5))


def test_marginals_and_correlations_of_the_paper_are_matched_for_each_cargo():
    sample = year_of(build_tree(load_case("roro-small"), "fan:100"), 3)
    assert sample.newbuild_price.equals(sample.secondhand_price)
    tied = [*sample.filter(like="demand:"), "newbuild_price"]
    assert len(tied) == 14
    sample = sample[[*tied, "fuel_price", "scrap_price"]]
    target = np.full((16, 16), 0.2)
    target[:14, :14] = 0.7
    np.fill_diagonal(target, 1)
    error = np.abs(sample.corr().to_numpy() - target).max()
    assert error < 0.005
    assert all(stats.kstest(sample[name], TRIANGLE.cdf).statistic < 0.01 for name in sample)

    fit = fan_fit(load_case("roro-small"), "fan:100")
    assert fit.matched.correlation == pytest.approx(error)
    assert fit.plain.correlation > 20 * fit.matched.correlation
    assert fit.plain.distribution > 10 * fit.matched.distribution


@pytest.mark.parametrize(
    ("factor", "truth"),
    [
        ({"low": 0.2, "mode": 0.4, "high": 2.2}, stats.triang(0.1, loc=0.2, scale=2)),
        ({"low": 1, "mode": 1, "high": 2}, stats.triang(0, loc=1, scale=1)),
        ({"distribution": "uniform", "low": 0.8, "high": 1.4}, stats.uniform(0.8, 0.6)),
        ({"distribution": "normal", "deviation": 0.8}, stats.truncnorm(-1.25, np.inf, loc=1, scale=0.8)),
        (
            {"distribution": "lognormal", "mean": 1.2, "deviation": 0.3},
            stats.lognorm(np.log(1.0625) ** 0.5, scale=1.2 / 1.0625**0.5),
        ),
    ],
)
def test_each_distribution_agrees_with_scipy(factor, truth):
    values = year_of(fan_tree(with_fan(factors={"opex": factor}), "fan", 200), 1).opex
    assert (values.mean(), values.std(ddof=0)) == pytest.approx((truth.mean(), truth.std()), rel=1e-4)
    assert stats.kstest(values, truth.cdf).statistic < 0.01


def test_observed_values_are_used_as_they_are_and_a_constant_stays_constant():
    factors = {
        "opex": {"distribution": "observed", "values": [1.3, 0.8, 1.0]},
        "demand": {"low": 2, "mode": 2, "high": 2},
    }
    case = with_fan(factors=factors, other_correlations=0.5)
    sample = year_of(fan_tree(case, "fan", 6), 1)
    assert sorted(sample.opex) == pytest.approx([0.8, 0.8, 1, 1, 1.3, 1.3])
    assert set(sample.demand) == {2}
    assert fan_fit(case, "fan:6").matched.correlation == 0


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(2, 5))
def test_any_valid_matrix_is_matched(seed, size):
    names = ["demand", "opex", "fuel_price", "spot_rate", "charter_rate"][:size]
    target = np.corrcoef(np.random.default_rng(seed).normal(size=(size, 8)))
    pairs = {a: {b: target[i, j] for j, b in enumerate(names) if j > i} for i, a in enumerate(names)}
    case = with_fan(factors={name: {} for name in names}, correlations=pairs, years=1, seed=seed)
    sample = year_of(fan_tree(case, "fan", 60), 1)[names]
    assert np.abs(sample.corr().to_numpy() - target).max() < 0.01
    assert sample.min().min() >= 0.5 and sample.max().max() <= 1.5


def test_three_stages_branch_in_years_three_and_five_and_keep_the_marginals():
    tree = build_tree(load_case("roro-small"), "fan:20x20")
    assert [len(year_of(tree, year)) for year in range(6)] == [1, 1, 1, 20, 20, 400]
    assert tree.scenarios == 400 and not tree.is_lattice
    assert sum(tree.reach[-400:]) == pytest.approx(1)
    assert year_of(tree, 5).fuel_price.std(ddof=0) == pytest.approx(TRIANGLE.std())


def test_a_persistent_draw_is_the_mean_of_what_follows_it():
    tree = fan_tree(with_fan(years=4, branch_years=[2], persistence=1), "fan", (3, 4))
    assert [len(year_of(tree, year)) for year in range(5)] == [1, 3, 12, 12, 12]
    for node in tree.nodes[1:4]:
        following = [tree.nodes[child].multipliers["demand"] for child in node.children]
        assert np.mean(following) == pytest.approx(node.multipliers["demand"])


def test_the_seed_decides_the_scenarios():
    first, again, other = (
        fan_tree(with_fan(seed=seed, years=y), "fan", 9) for seed, y in [(1, 1), (1, 2), (2, 1)]
    )
    assert year_of(first, 1).equals(year_of(again, 1))
    assert not year_of(first, 1).equals(year_of(other, 1))


def test_factors_multiply_the_market_of_today():
    case = load_case("roro")
    tree = build_tree(case, "fan:10", 0.75)
    assert tree.nodes[0].multipliers == case.settings.market.multipliers(0.75)
    assert year_of(tree, 5).fuel_price.mean() == pytest.approx(1.1)


def test_a_case_without_factors_gets_the_default_and_is_told():
    case = load_case("tiny")
    assert year_of(build_tree(case, "fan:50"), 1).corr().demand.newbuild_price == pytest.approx(0.7, abs=0.01)
    assert "names no [fan] factors" in fan_fit(case, "fan:50").summary
    assert fan_fit(case, "3,3") is None


def faults_in(case):
    return fan_faults(case, multiplier_names(case))


def test_contradicting_correlations_are_named_and_the_remedy_works():
    block = {
        "factors": {name: {} for name in ("demand", "opex", "fuel_price", "spot_rate")},
        "correlations": {"demand": {"opex": 0.9, "fuel_price": 0.9}, "opex": {"fuel_price": -0.9}},
    }
    with pytest.raises(InputError, match=r"among demand, opex, fuel_price contradict.*to 0\.55 or less"):
        fan_tree(with_fan(**block), "fan", 10)
    assert not faults_in(with_fan(**block, correlation_scale=0.55))
    assert faults_in(with_fan(**block, correlation_scale=0.56))


def test_many_trades_cannot_all_move_against_each_other():
    block = {"factors": {"demand": {"per": "trade"}}, "correlations": {"demand": {"demand": -0.2}}}
    assert not faults_in(with_fan("roro-small", **block))
    assert "contradict" in str(faults_in(with_fan("roro", **block))[0])


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"known_years": 5}, "leave none"),
        ({"branch_years": [4, 3]}, "rising order"),
        ({"factors": {"fuel": {"multipliers": ["fuelprice"]}}}, "Did you mean 'fuel_price'"),
        ({"factors": {"demand:Nowhere": {}}}, "no multiplier"),
        ({"factors": {"opex": {"per": "trade"}}}, "Only demand"),
        ({"factors": {"opex": {"low": 1.2}}}, "low ≤ mode ≤ high"),
        ({"factors": {"opex": {"deviation": 0.1}}}, "has no 'deviation'"),
        ({"factors": {"opex": {"distribution": "observed"}}}, "needs values"),
        ({"correlations": {"demand": {"fuel_prise": 0.1}}}, "no factor 'fuel_prise'"),
        ({"correlations": {"demand": {"demand": 0.7}}}, "with itself"),
        ({"correlations": {"demand": {"fuel_price": 0.1}, "fuel_price": {"demand": 0.2}}}, "both ways"),
    ],
)
def test_a_bad_block_is_explained(block, words):
    with pytest.raises(InputError, match=words):
        fan_tree(with_fan(**block), "fan", 4)


@pytest.mark.parametrize("spec", ["fan:", "fan:0", "fan:3x", "fan:-2", "fan:9999999", "fan:2x2x2x2"])
def test_a_bad_spec_is_refused(spec):
    with pytest.raises(InputError):
        fan_tree(load_case("roro"), spec, fan_sizes(spec))


@pytest.mark.parametrize(
    ("name", "ships", "contracted", "trades", "share"),
    [("roro-small", 16, 3, 5, 0.30), ("roro-medium", 37, 7, 9, 0.65), ("roro", 51, 11, 14, 1)],
)
def test_the_companies_have_the_sizes_of_the_paper(name, ships, contracted, trades, share):
    case = load_case(name)
    contracts = [trade for trade in case.trades if not trade.optional]
    assert (sum(row.count for row in case.fleet), len(contracts), len(case.trades)) == (
        ships,
        contracted,
        trades,
    )
    assert sum(sum(trade.demands.values()) for trade in contracts) == pytest.approx(share * 2.7e6, rel=0.1)


@pytest.mark.parametrize(("ships", "contracted", "trades"), [(55, 11, 14), (35, 7, 11), (27, 5, 8)])
def test_the_carriers_have_the_sizes_and_correlations_of_the_thesis(ships, contracted, trades):
    case = load_case(f"carrier-{ships}")
    assert sum(row.count for row in case.fleet) == ships
    assert (sum(not trade.optional for trade in case.trades), len(case.trades)) == (contracted, trades)
    markets = [node.multipliers for node in build_tree(case, "fan:30").nodes if node.year == 1]
    moved = ("demand", "scrap_price", "fuel_price", "newbuild_price")
    found = np.corrcoef([[market[name] for market in markets] for name in moved])
    assert [*found[0, 1:], found[1, 2]] == pytest.approx([0.8, 0.75, 1, 0.8], abs=0.01)
