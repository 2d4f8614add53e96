import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from sim.report.study.fields import summary_fields
from sim.report.study.page import study_page
from sim.report.study.terminal import print_summary
from sim.study.summary import summary_frame
from sim.study.verdict import verdict
from tests.sim.report.made_up import made_up_study, noisy

FAILED = np.nan


def figures(study):
    return summary_frame(study).set_index("policy")


def printed(study, capsys):
    print_summary(study)
    return " ".join(capsys.readouterr().out.split())


def test_gains_are_paired_with_the_first_policy():
    values = noisy({"z": 0, "a": 30}, 12)
    row = figures(made_up_study(values)).loc["a"]
    low, high = stats.ttest_rel(values["a"], values["z"]).confidence_interval()
    assert (row.difference_low, row.difference_high) == pytest.approx((low * 1e6, high * 1e6))
    assert row.value == pytest.approx(values["a"].mean() * 1e6)


def test_cvar_is_the_mean_of_the_worst_markets_in_the_riskiest_year():
    study = made_up_study(noisy({"a": 0}, 40))
    worst_two = study.yearly.groupby("year").cash_flow.apply(lambda flows: flows.nsmallest(2).mean())
    row = figures(study).loc["a"]
    assert (row.cvar, row.out_of_cash) == pytest.approx((worst_two.min(), 1 / 40))


def test_the_mean_gap_counts_measured_solves_and_is_unknown_without_any():
    study = made_up_study({"a": [1, 2, 3], "b": [1, 2, 3]})
    gaps = [0.01, 0.05, np.nan, np.nan, np.nan, np.nan]
    results = study.results.assign(mean_gap=gaps, max_gap=gaps, gaps_measured=[3, 1, 0, 0, 0, 0])
    a, b = summary_fields(replace(study, results=results))["policies"]
    assert (a["mean_gap"], a["max_gap"]) == pytest.approx((0.02, 0.05))
    assert (b["mean_gap"], b["max_gap"]) == (None, None)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (noisy({"a": 0, "b": 100}, 9), "'b' is the best policy: it can be told apart from 'a'"),
        (
            {"a": [1, 5, 3], "b": [4, 2, 4]},
            "'b' has the highest mean value but cannot be told apart from 'a'.",
        ),
        ({"a": [1, 5, 3], "b": [4, 2, 4], "c": [-90, -91, -90]}, "from 'a', while 'c' is clearly worse."),
        ({"a": [1], "b": [4]}, "'b' earns the most, $3.00M more than 'a', but one path cannot tell"),
        ({"a": [1], "b": [1]}, "'a' shares the lead with 'b'"),
        ({"a": [1]}, "'a' earns $1.00M on this one market path"),
        ({"a": [1, 3]}, "'a' earns $2.00M on average (95% interval -$10.7M to $14.7M)"),
        ({"a": [FAILED, FAILED]}, "No replication has finished"),
    ],
)
def test_the_summary_and_the_page_give_the_verdict(values, words, capsys):
    study = made_up_study(values)
    assert words in verdict(study)
    assert printed(study, capsys).endswith(verdict(study))
    assert study_page(study).lead.startswith(verdict(study))
    json.dumps(summary_fields(study), allow_nan=False)


def test_hindsight_is_shown_but_never_the_best():
    study = made_up_study(noisy({"a": 0, "b": 100, "oracle": 900}, 9), kinds={"oracle": "hindsight"})
    assert verdict(study).startswith("'b' is the best")
    assert figures(study).may_be_best.to_dict() == {"a": False, "b": True, "oracle": False}


def test_a_failure_is_named_and_its_market_is_left_out_for_every_policy(capsys):
    study = made_up_study({"a": [10, -500, 12, 14], "b": [9, FAILED, 11, 13]}, error="Out of ships.")
    assert figures(study).value.to_dict() == {"a": 12e6, "b": 11e6}
    text = printed(study, capsys)
    assert "'b' failed in 1 replication (1). The first error: Out of ships." in text
    assert "rest on the 3 replications that every policy shown finished, and leave out 1" in text
    assert any("Out of ships." in notice for notice in study_page(study).notices)


def test_a_policy_that_mostly_fails_does_not_take_the_others_markets_with_it(capsys):
    study = made_up_study({"bad": [99, FAILED, FAILED, FAILED], "a": [1, 2, 3, 4], "b": [2, 3, 4, 6]})
    assert figures(study).replications.to_dict() == {"a": 4, "b": 4}
    assert "Not compared, as too few replications finished: 'bad'." in printed(study, capsys)


def test_an_unfinished_study_says_so(capsys):
    assert "not complete: 1 simulation still to run" in printed(
        made_up_study({"a": [1, 2, 4], "b": [2, 4]}), capsys
    )


def test_24_policies_take_one_line_each_in_80_columns(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    policies = [f"{bins},3,3,3,3,3" for bins in range(10, 34)]
    print_summary(made_up_study(noisy({name: -60 * place for place, name in enumerate(policies)}, 67)))
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 80
    assert [line.split()[0] for line in lines if line[:1].isdigit() and ",3," in line] == policies * 2


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (noisy({"a": 0, "b": 200}, 9), "'b' is clearly the best policy in every variant."),
        (noisy({"a": 200, "b": 0}, 9), "The best policy depends on the variant"),
        (
            {"a": [1, 5, 3], "b": [4, 2, 4]},
            "In every variant, 'b' is the best, or cannot be told apart from it.",
        ),
        ({"a": [FAILED], "b": [FAILED]}, "in every variant that could be compared."),
    ],
)
def test_variants_are_ranked_each_by_itself(second, words, capsys):
    study = made_up_study(variants={"first": noisy({"a": 0, "b": 100}, 9), "second": second})
    assert words in verdict(study)
    assert printed(study, capsys).endswith(verdict(study))
    assert study_page(study).lead == verdict(study)
