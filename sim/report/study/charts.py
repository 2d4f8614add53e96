"""A study's charts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from scenarios.core.intervals import Interval, mean_interval
from sim.output.formats import MILLION
from sim.report.shared import charts
from sim.report.shared.charts import BLUE, GREEN, MUTED, in_millions, label
from sim.report.shared.point_labels import place_labels
from sim.report.study.tables import fleet_mix
from sim.study.statistics import differences, paired_interval
from sim.study.summary import YARDSTICKS, Summary
from sim.world.history import FACTOR

BAND = (0.1, 0.9)
_MAY_BE_BEST, _WORSE, _UNDECIDED = "Best, or not told from it", "Clearly worse", "Policy"
_STANDING_COLOURS = {
    _MAY_BE_BEST: BLUE,
    _UNDECIDED: BLUE,
    _WORSE: MUTED,
    "Hindsight": GREEN,
    "Bound": charts.INK,
}
_MOST_FEATURED = 3
_SIDE_LEGEND = {"orientation": "v", "x": 1.01, "y": 1, "yanchor": "top", "tracegroupgap": 0}


def by_value(summary: Summary) -> list[str]:
    return list(summary.means.value.sort_values(ascending=False, kind="stable").index)


def featured(summary: Summary) -> list[str]:
    """The policies drawn at first: the best, and its natural rival if there are too many to draw all."""
    order = list(summary.ranking.order) if summary.ranking else summary.lived
    if len(order) <= _MOST_FEATURED:
        return order
    kinds = summary.study.kinds
    rivals = [name for name in order if kinds[name] == "deterministic" != kinds[summary.best]]
    rivals += [name for name in (summary.baseline, order[-1]) if name in order[1:]]
    return [summary.best, rivals[0]]


def ranking_chart(summary: Summary) -> go.Figure:
    """Each policy's gain over the first, with its 95% interval; or the value itself, if it is alone."""
    values = summary.values
    if len(summary.policies) == 1:
        return _interval_chart(summary, {summary.best: mean_interval(values[summary.best])}, "Value, $M")
    gains = {name: paired_interval(values[name], values[summary.baseline]) for name in by_value(summary)}
    return _interval_chart(summary, gains, f"Gain over '{summary.baseline}', $M")


def behind_chart(summary: Summary, behind: Mapping[str, Interval]) -> go.Figure:
    return _interval_chart(summary, behind, f"Difference from '{summary.best}', $M")


def _interval_chart(summary: Summary, intervals: Mapping[str, Interval], title: str) -> go.Figure:
    order = list(intervals)
    chart = charts.row_figure(title, order, showlegend=len(summary.values) > 1 < len(order))
    for standing, policies in _by_standing(summary, order).items():
        shown, tint = [intervals[policy] for policy in policies], _STANDING_COLOURS[standing]
        half_widths = in_millions([each.half_width or 0.0 for each in shown])
        chart.add_scatter(
            x=in_millions([each.mean for each in shown]),
            y=[order.index(policy) for policy in policies],
            error_x={"array": half_widths, "color": tint, "thickness": 2, "width": 0},
            hovertext=charts.labels(policies),
            hovertemplate="%{hovertext}: %{x}<extra></extra>",
            mode="markers",
            marker={"color": tint, "size": 10},
            name=standing,
        )
    return chart


def _by_standing(summary: Summary, policies: list[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {standing: [] for standing in _STANDING_COLOURS}
    for policy in policies:
        if summary.study.kinds[policy] in YARDSTICKS:
            groups[summary.study.kinds[policy].capitalize()].append(policy)
        elif len(summary.values) == 1:
            groups[_UNDECIDED].append(policy)
        else:
            groups[_MAY_BE_BEST if summary.table.may_be_best[policy] else _WORSE].append(policy)
    return {standing: members for standing, members in groups.items() if members}


def timed(summary: Summary) -> list[str]:
    """The policies in the race that have a solve time."""
    table = summary.table
    return list(table.index[(table.solve_seconds > 0) & ~table.kind.isin(YARDSTICKS)])


def effort_chart(summary: Summary) -> go.Figure:
    """Value against solve time. Where names would overlap, the better policy keeps its own."""
    rows = (
        summary.table.assign(value=summary.means.value)
        .loc[timed(summary)]
        .sort_values("value", ascending=False)
    )
    across, up = np.log10(rows.solve_seconds.to_numpy()), rows.value.to_numpy() / MILLION
    x_range, y_range = _padded(across, 0.2), _padded(up, 1.0)
    pixels = np.column_stack([np.interp(across, x_range, (0, 980)), np.interp(up, y_range, (0, 320))])
    places = dict(zip(rows.index, place_labels(pixels, list(rows.index)), strict=True))
    chart = charts.figure(
        "Mean time of one solve, seconds", f"Mean {'adjusted ' * summary.is_adjusted}value, $M", height=420
    )
    for standing, members in _by_standing(summary, list(rows.index)).items():
        chart.add_scatter(
            x=rows.solve_seconds[members].tolist(),
            y=in_millions(rows.value[members]),
            text=[label(policy) if places[policy] else "" for policy in members],
            textposition=[places[policy] or "top center" for policy in members],
            textfont_size=12,
            hovertext=charts.labels(members),
            hovertemplate="%{hovertext}: %{y} in %{x} s<extra></extra>",
            mode="markers+text",
            marker={"color": _STANDING_COLOURS[standing], "size": 10, "line": {"color": "white", "width": 1}},
            name=standing,
            cliponaxis=False,
        )
    ticks = [step * 10.0**power for power in range(-6, 6) for step in (1, 2, 5)]
    chart.update_xaxes(type="log", range=x_range, tickvals=ticks, tickformat="~g")
    return chart.update_yaxes(range=y_range)


def _padded(figures: np.ndarray, least: float) -> tuple[float, float]:
    margin = max(0.1 * float(np.ptp(figures)), least)
    return float(figures.min()) - margin, float(figures.max()) + margin


def differences_chart(summary: Summary) -> go.Figure:
    """The cumulative distribution of the best policy's lead over each of the others."""
    chart = charts.figure(
        f"Lead of '{summary.best}', $M", "Share of markets", showlegend=True, legend=_SIDE_LEGEND
    )
    count, plain = len(summary.values), summary.plain_values
    for policy, style in _styles(summary).items():
        if policy != summary.best:
            leads = in_millions(np.sort(differences(plain[summary.best], plain[policy])))
            shares = (np.arange(count + 1) / count).tolist()
            charts.add_line(chart, policy, leads[:1] + leads, shares, marker_size=3, line_shape="hv", **style)
    chart.update_xaxes(rangemode="tozero")
    return chart.update_yaxes(tickformat=".0%", hoverformat=".0%", range=[0, 1.02])


def band_chart(summary: Summary, column: str, title: str, unit: float = 1.0) -> go.Figure:
    """A yearly figure's mean for each policy, in a band that holds most markets."""
    yearly = summary.compared(summary.study.yearly)
    grouped = (yearly[column] / unit).groupby([yearly.policy, yearly.year])
    mean, low, high = grouped.mean(), grouped.quantile(BAND[0]), grouped.quantile(BAND[1])
    chart = charts.yearly_figure(
        title, yearly.year, showlegend=True, legend=_SIDE_LEGEND, margin_t=10, height=320
    )
    for policy, style in _styles(summary).items():
        years = mean[policy].index.tolist()
        charts.add_band(chart, policy, years, low[policy], high[policy], **style)
        charts.add_line(chart, policy, years, mean[policy].tolist(), **style)
    return chart


def mix_chart(summary: Summary) -> go.Figure:
    mix = fleet_mix(summary)
    chart = charts.row_figure(
        "Share of the ships owned", mix.index, barmode="stack", bargap=0.18, showlegend=True
    )
    for position, (ship_class, shares) in enumerate(mix.items()):
        chart.add_bar(
            x=shares.tolist(),
            y=list(range(len(mix))),
            orientation="h",
            name=label(ship_class),
            marker_color=charts.colour(position),
            texttemplate="%{x:.0%}",
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": "white", "size": 12},
        )
    return chart.update_xaxes(tickformat=".0%", hoverformat=".1%", range=[0, 1]).update_yaxes(showgrid=False)


def market_chart(summary: Summary, replication: int) -> go.Figure:
    yearly = summary.study.yearly
    rows = yearly[(yearly.policy == featured(summary)[0]) & (yearly.replication == replication)]
    if summary.study.has_factors:
        return _factors_chart(summary, rows)
    chart = charts.yearly_figure("Market status", rows.year, height=280, yaxis_range=[0, 1])
    charts.add_line(chart, "Market", rows.year.tolist(), rows.status.tolist(), charts.INK)
    return chart


def _factors_chart(summary: Summary, rows: pd.DataFrame) -> go.Figure:
    """A factor that is drawn for each trade or cargo is shown by the mean of its parts."""
    chart = charts.yearly_figure("Level of the factor", rows.year, height=280, showlegend=True)
    for position, name in enumerate(
        summary.study.manifest["variants"][summary.variant]["true_fan"]["factors"]
    ):
        parts = [column for column in rows if f"{column}:".startswith(f"{FACTOR}{name}:")]
        levels, title = rows[parts].mean(axis="columns"), f"{name}, mean" if len(parts) > 1 else name
        charts.add_line(chart, title, rows.year.tolist(), levels.tolist(), charts.colour(position))
    return chart


def replication_chart(summary: Summary, replication: int) -> go.Figure:
    yearly = summary.study.yearly[summary.study.yearly.replication == replication]
    size = "capacity" if yearly.capacity.any() else "ships"
    chart = charts.yearly_figure(f"{size.capitalize()} owned", yearly.year, height=280, showlegend=True)
    for position, policy in enumerate(featured(summary)):
        rows = yearly[yearly.policy == policy]
        charts.add_line(chart, policy, rows.year.tolist(), rows[size].tolist(), charts.colour(position))
    return chart


def variants_chart(summaries: list[Summary]) -> go.Figure:
    """How far each policy is behind the best of each variant."""
    ranked = {each.variant: each.ranking for each in summaries if each.ranking}
    policies = list(dict.fromkeys(policy for ranking in ranked.values() for policy in ranking.order))
    chart = charts.row_figure("Difference from the variant's best, $M", policies, showlegend=True)
    for position, (variant, ranking) in enumerate(ranked.items()):
        offset = 0.5 * ((position + 0.5) / len(ranked) - 0.5)
        chart.add_scatter(
            x=in_millions([ranking.behind[policy].mean for policy in ranking.order]),
            y=[policies.index(policy) + offset for policy in ranking.order],
            hovertext=charts.labels(ranking.order),
            hovertemplate="%{hovertext}: %{x}",
            mode="markers",
            marker={"color": charts.colour(position), "size": 9},
            name=label(variant),
        )
    return chart


def _styles(summary: Summary) -> dict[str, dict[str, Any]]:
    """A policy has one colour in all charts. All but the featured ones wait in the legend for a click."""
    first = featured(summary)
    order = dict.fromkeys([*first, *(name for name in by_value(summary) if name in summary.lived)])
    return {
        policy: {"hex_colour": charts.colour(position), "visible": policy in first or "legendonly"}
        for position, policy in enumerate(order)
    }
