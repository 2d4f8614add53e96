"""The look that all charts share, and the marks that several of them use."""

import html
from collections.abc import Iterable
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from sim.output.formats import MILLION

INK, MUTED, GRID = "#1c2733", "#8794a1", "#e6eaee"
BLUE, ORANGE, GREEN, RED = "#1767a6", "#e08a1e", "#1f9470", "#c9492f"
PALETTE = (BLUE, ORANGE, GREEN, RED, "#8062b8", "#52b0dc", "#c4669f", "#8c6d46", "#a3ad2f", "#56636f")
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"

_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "zerolinecolor": MUTED,
    "zerolinewidth": 1,
    "separatethousands": True,
    "exponentformat": "none",
    "hoverformat": ",.4~r",
    "ticklabelstandoff": 6,
    "title": {"standoff": 10, "font": {"size": 13}},
}
_LOOK = {
    "font": {"family": FONT, "size": 13, "color": INK},
    "colorway": PALETTE,
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "margin": {"l": 10, "r": 16, "t": 36, "b": 10},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    "hoverlabel": {"namelength": -1},
    "hovermode": "closest",
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}


def label(name: object) -> str:
    """A user's name as plotly must be given it: plotly reads tags in any text, and %{…} in hover text."""
    return html.escape(str(name), quote=False).replace("%{", "&#37;{")


def labels(names: Iterable[object]) -> list[str]:
    return [label(name) for name in names]


def colour(position: int) -> str:
    return PALETTE[position % len(PALETTE)]


def faded(hex_colour: str, opacity: float = 0.16) -> str:
    red, green, blue = bytes.fromhex(hex_colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def in_millions(dollars: ArrayLike) -> list[float]:
    return (np.asarray(dollars, dtype=float) / MILLION).tolist()


def figure(x_title: str = "", y_title: str = "", *, height: int = 360, **layout: Any) -> go.Figure:
    """An empty chart in the shared look."""
    titles = {"xaxis_title_text": label(x_title), "yaxis_title_text": label(y_title)}
    return go.Figure(layout={"template": {"layout": _LOOK}, "height": height}).update_layout(
        **titles, **layout
    )


def yearly_figure(y_title: str, years: Iterable[int], **layout: Any) -> go.Figure:
    """An empty chart with calendar years along the bottom."""
    step = -(-len(set(years)) // 8) or 1
    chart = figure("", y_title, **layout)
    return chart.update_xaxes(tickformat="d", hoverformat="d", dtick=step, showgrid=False)


def row_figure(x_title: str, names: Iterable[object], **layout: Any) -> go.Figure:
    """An empty chart with a row for each name, from the top. A trace gives a row's position as its y."""
    ticks = labels(names)
    chart = figure(x_title, height=110 + max(24 * len(ticks), min(36 * len(ticks), 240), 90), **layout)
    rows = list(range(len(ticks)))
    return chart.update_yaxes(tickvals=rows, ticktext=ticks, range=[len(ticks) - 0.4, -0.6], zeroline=False)


def add_line(chart: go.Figure, name: str, x: ArrayLike, y: ArrayLike, hex_colour: str, **trace: Any) -> None:
    style = {"mode": "lines+markers", "line_color": hex_colour, "marker_size": 5, "legendgroup": label(name)}
    chart.add_scatter(x=x, y=y, name=label(name), **(style | trace))


def add_band(
    chart: go.Figure, name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, hex_colour: str, **trace: Any
) -> None:
    """Shade between two curves. The band is shown and hidden with the line of the same name."""
    along = np.asarray(x).tolist()
    outline = np.asarray(high).tolist() + np.asarray(low).tolist()[::-1]
    style = {"mode": "none", "fill": "toself", "fillcolor": faded(hex_colour), "hoverinfo": "skip"}
    legend = {"name": label(name), "legendgroup": label(name), "showlegend": False}
    chart.add_scatter(x=along + along[::-1], y=outline, **(style | legend | trace))
