"""A study in figures: each policy's means, on the replications that all the policies finished."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from scenarios.core.intervals import mean_interval
from scenarios.core.risk import cvar
from sim.study.frames import StudyFrames
from sim.study.statistics import Ranking, differences, rank

YARDSTICKS = ("hindsight", "bound")
"""The kinds of policy that know the future. They are shown, but they are not in the race."""


@dataclass(frozen=True)
class Summary:
    """One variant of a study. `values` has a row for each replication compared and a column for each policy.

    Those are the adjusted values if `is_adjusted`, and `plain_values` never are.

    `table` is indexed by policy. `ranking` is None if no policy is in the race. Its contenders include
    those `within_gaps`, which the markets tell from the best by less than the solves leave open.
    """

    variant: str
    study: StudyFrames
    values: pd.DataFrame
    table: pd.DataFrame
    ranking: Ranking | None
    within_gaps: tuple[str, ...]
    plain_values: pd.DataFrame
    is_adjusted: bool

    @property
    def policies(self) -> list[str]:
        return list(self.values.columns)

    @property
    def lived(self) -> list[str]:
        """The policies that have years, ships and cash."""
        return [policy for policy in self.policies if self.study.kinds[policy] != "bound"]

    @property
    def bound(self) -> str | None:
        return _bound_among(self.study, self.policies)

    @property
    def means(self) -> pd.DataFrame:
        """Each policy's `value`, `low` and `high`, adjusted if the values are."""
        name = "adjusted_value" if self.is_adjusted else "value"
        return self.table[[name, f"{name}_low", f"{name}_high"]].set_axis(["value", "low", "high"], axis=1)

    @property
    def baseline(self) -> str:
        return self.policies[0]

    @property
    def best(self) -> str:
        return self.ranking.best if self.ranking else self.baseline

    def compared(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of one of the study's frames that the comparison rests on."""
        return _compared(frame, self.values)


def summarise(result: StudyFrames) -> list[Summary]:
    """A summary for each variant."""
    return [_summarise(name, result.variant(name)) for name in result.variants]


def summary_frame(result: StudyFrames) -> pd.DataFrame:
    """A row for each variant and policy, with money in dollars."""
    tables = {summary.variant: summary.table for summary in summarise(result)}
    return pd.concat(tables, names=["variant", "policy"]).reset_index()


def study_sheets(result: StudyFrames) -> dict[str, pd.DataFrame]:
    """What a workbook of the study holds. The ledger is too long for one."""
    frames = {"results": result.results, "yearly": result.yearly, "fleet": result.fleet}
    frames |= {"cii": result.cii} if len(result.cii) else {}
    return {"summary": summary_frame(result), **frames, "failures": result.failures}


def _summarise(variant: str, study: StudyFrames) -> Summary:
    values = plain = _shared_values(study)
    adjusted = _by_replication(study, "adjusted_value").reindex_like(plain)
    if is_adjusted := bool(not plain.empty and adjusted.notna().all(axis=None)):
        values = adjusted
    racing = [policy for policy in values.columns if study.kinds[policy] not in YARDSTICKS]
    bound = _bound_among(study, list(values.columns))
    ranking = rank(values[racing]) if racing else None
    results, yearly = _compared(study.results, values), _compared(study.yearly, values)
    solves = {policy: _solve_figures(results[results.policy == policy]) for policy in values.columns}
    slack = {policy: solves[policy]["mean_gap"] * abs(values[policy].mean()) for policy in racing}
    within_gaps = _within_gaps(ranking, slack) if ranking else ()
    if ranking and within_gaps:
        tied = (policy for policy in ranking.order if policy in (*ranking.contenders, *within_gaps))
        ranking = replace(ranking, contenders=tuple(tied))
    rows = [
        {"kind": study.kinds[policy], "replications": len(values)}
        | _mean_figures("value", plain[policy])
        | (_mean_figures("adjusted_value", values[policy]) if is_adjusted else {})
        | _gain_figures(values, policy)
        | (
            _mean_figures("below_bound", values[bound] - values[policy])
            if bound and _covers(study, policy)
            else {}
        )
        | _standing(ranking, policy)
        | _cash_figures(results[results.policy == policy], yearly[yearly.policy == policy], study.confidence)
        | solves[policy]
        | _returns(results[results.policy == policy])
        for policy in values.columns
    ]
    return Summary(
        variant,
        study,
        values,
        pd.DataFrame(rows, pd.Index(values.columns, name="policy")),
        ranking,
        within_gaps,
        plain,
        is_adjusted,
    )


def _bound_among(study: StudyFrames, policies: list[str]) -> str | None:
    return next((policy for policy in policies if study.kinds[policy] == "bound"), None)


def _covers(study: StudyFrames, policy: str) -> bool:
    """Whether the bound holds for it. Single voyages can earn more than the model's year, or less."""
    return study.kinds[policy] not in YARDSTICKS and study.operations == "aggregate"


def _within_gaps(ranking: Ranking, slack: dict[str, float]) -> tuple[str, ...]:
    """`slack` is each policy's mean gap in dollars. One without solves has none, and NaN stands for that."""
    return tuple(
        policy
        for policy in ranking.order
        if policy not in ranking.contenders
        and -ranking.behind[policy].mean <= np.nansum([slack[policy], slack[ranking.best]])
    )


def _shared_values(study: StudyFrames) -> pd.DataFrame:
    """Means over different markets cannot be compared, so only shared replications count.

    Policies with the fewest results are set aside until the rest share half of what the fullest one has.
    """
    values = _by_replication(study, "value")
    values = values[[policy for policy in study.policies if policy in values.columns]]
    while len(values.columns) and 2 * len(values.dropna()) < values.count().max():
        values = values.drop(columns=values.count()[::-1].idxmin())
    return values.dropna()


def _by_replication(study: StudyFrames, column: str) -> pd.DataFrame:
    results = study.results.reindex(columns=["replication", "policy", column])
    return results.pivot(index="replication", columns="policy", values=column).astype(float)


def _compared(frame: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    return frame[frame.policy.isin(values.columns) & frame.replication.isin(values.index)]


def _mean_figures(name: str, values: pd.Series) -> dict[str, object]:
    mean = mean_interval(values)
    return {name: mean.mean, f"{name}_low": _or_nan(mean.low), f"{name}_high": _or_nan(mean.high)}


def _gain_figures(values: pd.DataFrame, policy: str) -> dict[str, object]:
    gains = differences(values[policy], values.iloc[:, 0])
    return _mean_figures("difference", pd.Series(gains)) | {
        "difference_deviation": pd.Series(gains).std(),
    }


def _standing(ranking: Ranking | None, policy: str) -> dict[str, object]:
    return {
        "may_be_best": ranking is not None and policy in ranking.contenders,
        "more_replications": _or_nan(ranking.more_replications.get(policy) if ranking else None),
    }


def _cash_figures(results: pd.DataFrame, yearly: pd.DataFrame, confidence: float) -> dict[str, object]:
    """A figure that some replication lacks has no mean: the rest would be a biased sample."""
    means = (
        "worst_cash_flow",
        "out_of_cash",
        "shortfall_years",
        "breach_years",
        "roce",
        "regret",
        "sunset",
        "co2",
    )
    figures = results.reindex(columns=[*means, "lowest_balance"])
    risk = np.nan if yearly.empty else worst_cvar(yearly, confidence)
    return {"cvar": risk, "lowest_balance": figures.lowest_balance.min()} | {
        column: figures[column].astype(float).mean(skipna=False) for column in means
    }


def _returns(results: pd.DataFrame) -> dict[str, object]:
    """The IRR is a median, in which a market that has none counts as the worst or the best by its value.

    Replications that were stored without these figures have none.
    """
    figures = results.reindex(columns=["net_assets", "value_added", "irr"]).astype(float)
    with np.errstate(invalid="ignore"):
        irr = float(np.median(figures.irr.fillna(np.sign(figures.value_added) * np.inf)))
    means = figures.mean(skipna=False)
    return {
        "net_assets": means.net_assets,
        "value_added": means.value_added,
        "irr": irr if np.isfinite(irr) else np.nan,
    }


def worst_cvar(yearly: pd.DataFrame, confidence: float) -> float:
    """That of the riskiest year, from one policy's rows."""
    return min(
        cvar(flows.to_numpy(), np.full(len(flows), 1 / len(flows)), confidence)
        for _, flows in yearly.groupby("year").cash_flow
    )


def _solve_figures(results: pd.DataFrame) -> dict[str, Any]:
    return {
        "solve_seconds": _weighted_mean(results.solve_seconds, results.solves),
        "mean_gap": _weighted_mean(results.mean_gap, results.gaps_measured),
        "max_gap": results.max_gap.astype(float).max(),
        "solves": int(results.solves.sum()),
        "gaps_measured": int(results.gaps_measured.sum()),
        "timed_out": int(results.timed_out.sum()),
    }


def _weighted_mean(means: pd.Series, counts: pd.Series) -> float:
    counted = counts > 0
    return float(np.average(means[counted], weights=counts[counted])) if counted.any() else np.nan


def _or_nan(figure: float | None) -> float:
    return np.nan if figure is None else figure
