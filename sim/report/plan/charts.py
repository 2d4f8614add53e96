"""A plan's charts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.report.shared import charts
from sim.report.shared.charts import BLUE, RED, in_millions

_FREAK = 1e-4
_FAR_BELOW = 3
"""In heights of the fan."""


def fleet_chart(fleet: pd.DataFrame) -> go.Figure:
    """Expected ships by class, from a plan's `fleet`."""
    chart = charts.yearly_figure("Ships owned", fleet.index, barmode="stack", showlegend=True)
    for position, (ship_class, ships) in enumerate(fleet.items()):
        if ships.any():
            name, tint = charts.label(ship_class), charts.colour(position)
            chart.add_bar(x=fleet.index.tolist(), y=ships.tolist(), name=name, marker_color=tint)
    return chart


def cash_chart(nodes: pd.DataFrame, floor: float | None = None) -> go.Figure:
    """Each year's expected cash flow and its spread, from a plan's `nodes`."""
    by_year = [rows for _, rows in nodes.groupby("year")]
    years = [int(rows.year.iloc[0]) for rows in by_year]
    chart = charts.yearly_figure("Cash flow, $M", years, showlegend=True)
    means = [np.average(rows.cash_flow, weights=rows.probability) for rows in by_year]
    charts.add_line(chart, "Expected", years, in_millions(means), BLUE)
    if len(nodes) > len(years):
        low, high = np.transpose([_quantiles(rows, [0.05, 0.95]) for rows in by_year])
        charts.add_band(
            chart, "Middle 90%", years, in_millions(low), in_millions(high), BLUE, showlegend=True
        )
        # A freak scenario would flatten the rest of the chart.
        visible = floor is not None or bool(nodes.probability.min() >= _FREAK) or "legendonly"
        lowest = in_millions([rows.cash_flow.min() for rows in by_year])
        charts.add_line(chart, "Lowest", years, lowest, charts.ORANGE, line_dash="dot", visible=visible)
    if floor is not None:
        charts.add_line(
            chart, "Floor", years, in_millions([floor] * len(years)), RED, mode="lines", line_dash="dash"
        )
    return chart


def balance_chart(years: pd.DataFrame, floor: float, *, is_spread: bool) -> go.Figure:
    """The balance as a fan above its floor, from a plan's `years`."""
    calendar = years.year.tolist()
    chart = charts.yearly_figure("Cash balance, $M", calendar, showlegend=True)
    for low, high, opacity in ((5, 95, 0.14), (25, 75, 0.26)) if is_spread else ():
        edges = in_millions(years[f"balance_p{low}"]), in_millions(years[f"balance_p{high}"])
        name, tint = f"Middle {high - low}%", charts.faded(BLUE, opacity)
        charts.add_band(chart, name, calendar, *edges, BLUE, showlegend=True, fillcolor=tint)
    charts.add_line(
        chart, "Median" if is_spread else "Balance", calendar, in_millions(years.balance_p50), BLUE
    )
    # A floor that was set so as never to bind would flatten the fan.
    bottom, top = min(years.balance_p5.min(), 0), years.balance_p95.max()
    visible = bool(floor >= bottom - _FAR_BELOW * (top - bottom)) or "legendonly"
    level = in_millions([floor] * len(calendar))
    charts.add_line(chart, "Floor", calendar, level, RED, mode="lines", line_dash="dash", visible=visible)
    return chart


def debt_chart(years: pd.DataFrame, parts: Mapping[str, str]) -> go.Figure:
    """`parts` names the columns to stack."""
    chart = charts.yearly_figure("Still to pay, $M", years.year, barmode="stack", showlegend=True, height=260)
    for position, (column, name) in enumerate(parts.items()):
        tint = charts.colour(position)
        chart.add_bar(x=years.year.tolist(), y=in_millions(years[column]), name=name, marker_color=tint)
    return chart


def _quantiles(nodes: pd.DataFrame, shares: list[float]) -> np.ndarray:
    return np.quantile(nodes.cash_flow, shares, weights=nodes.probability, method="inverted_cdf")
