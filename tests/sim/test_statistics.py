import numpy as np
import pandas as pd
import pytest
from scipy import stats

from scenarios.core.intervals import mean_interval
from sim.study.statistics import paired_interval, rank, replications_to_separate


def common_markets(random, means, replications, noise=1.0):
    """Values whose market swings, shared by all policies, dwarf the differences between them."""
    market = random.normal(0, 100, (replications, 1))
    own = random.normal(means, noise, (replications, len(means)))
    return pd.DataFrame(market + own, columns=[f"p{place}" for place in range(len(means))])


@pytest.mark.parametrize("count", [2, 5, 67])
@pytest.mark.parametrize("confidence", [0.9, 0.95])
def test_paired_interval_is_scipys(count, confidence):
    values = common_markets(np.random.default_rng(count), [0, 1], count)
    interval = paired_interval(values.p1, values.p0, confidence)
    expected = stats.ttest_rel(values.p1, values.p0).confidence_interval(confidence)
    assert (interval.low, interval.high) == pytest.approx(tuple(expected))


def test_one_value_has_no_interval():
    interval = mean_interval([3.0])
    assert (interval.mean, interval.low, interval.high, interval.excludes_zero) == (3.0, None, None, False)


@pytest.mark.parametrize("values", [[], [1.0, np.nan]])
def test_a_missing_value_is_never_skipped(values):
    with pytest.raises(ValueError, match="missing"):
        mean_interval(values)


def test_paired_intervals_cover_the_true_difference_95_times_in_100():
    random = np.random.default_rng(1)
    intervals = [paired_interval(*(random.normal([[2], [0]], 1, (2, 6)))) for _ in range(3000)]
    assert np.mean([each.low < 2 < each.high for each in intervals]) == pytest.approx(0.95, abs=0.012)


def test_the_best_of_many_near_ties_stays_among_the_contenders():
    random = np.random.default_rng(2)
    studies = [common_markets(random, [1e-6] + [0] * 11, 10) for _ in range(200)]
    kept = np.mean(["p0" in rank(values).contenders for values in studies])
    kept_uncorrected = np.mean(
        [
            (stats.ttest_rel(v.iloc[:, 1:], v[["p0"]], alternative="greater").pvalue > 0.025).all()
            for v in studies
        ]
    )
    assert kept >= 0.95 > kept_uncorrected


def test_contenders_are_those_that_no_corrected_scipy_test_rejects():
    values = common_markets(np.random.default_rng(3), np.linspace(0, 2, 9), 15)

    def is_beaten(policy):
        tests = [stats.ttest_rel(values[rival], values[policy]) for rival in values if rival != policy]
        return any(test.statistic > 0 and test.pvalue < 0.05 / 8 for test in tests)

    ranking = rank(values)
    assert set(ranking.contenders) == {policy for policy in values if not is_beaten(policy)}
    assert 1 < len(ranking.contenders) < 9
    assert ranking.best == ranking.contenders[0] == values.mean().idxmax()


def test_with_two_policies_the_verdict_agrees_with_the_interval():
    random = np.random.default_rng(4)
    studies = [common_markets(random, [0, 1], 8) for _ in range(60)]
    told_apart = [len(rank(values).contenders) == 1 for values in studies]
    assert told_apart == [paired_interval(values.p1, values.p0).excludes_zero for values in studies]
    assert set(told_apart) == {True, False}


def test_rounding_does_not_tell_equal_policies_apart():
    values = pd.DataFrame({"a": [1e9, 2e9, 3e9]}).assign(b=lambda frame: frame.a + 1e-4)
    ranking = rank(values)
    assert len(ranking.contenders) == 2
    assert list(ranking.more_replications.values()) == [None]


def test_a_constant_lead_tells_policies_apart():
    assert rank(pd.DataFrame({"a": [1.0, 5.0], "b": [2.0, 6.0]})).contenders == ("b",)


def test_one_replication_or_one_policy_rules_nothing_out():
    assert rank(pd.DataFrame({"a": [1.0], "b": [9.0]})).contenders == ("b", "a")
    assert rank(pd.DataFrame({"a": [1.0, 2.0]})).contenders == ("a",)


@pytest.mark.parametrize(("effect", "textbook"), [(0.2, 199), (0.5, 34), (0.8, 15)])
def test_replications_needed_match_the_tables_of_power(effect, textbook):
    sample = effect + np.array([-1.0, 0.0, 1.0])
    assert replications_to_separate(sample) == replications_to_separate(-sample) == textbook


def test_that_many_more_replications_separate_four_times_in_five():
    values = pd.DataFrame({"a": 0.4 + np.array([-1.0, 0.0, 1.0]), "b": 0.0, "c": [-50.0, -51.0, -52.0]})
    total = 3 + rank(values).more_replications["b"]
    trials = np.random.default_rng(5).normal(0.4, 1, (total, 4000))
    assert (stats.ttest_1samp(trials, 0).pvalue < 0.05 / 2).mean() == pytest.approx(0.8, abs=0.025)


def test_a_vanishing_difference_needs_more_replications_than_anyone_runs():
    assert replications_to_separate([-1.0, 1.0001]) is None
