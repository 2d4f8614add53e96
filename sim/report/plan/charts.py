"""A plan's charts."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sim.report.shared import charts
from sim.report.shared.charts import BLUE, RED, in_millions

_FREAK = 1e-4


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


def _quantiles(nodes: pd.DataFrame, shares: list[float]) -> np.ndarray:
    return np.quantile(nodes.cash_flow, shares, weights=nodes.probability, method="inverted_cdf")
