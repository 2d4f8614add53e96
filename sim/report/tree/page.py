"""A tree or lattice as a chart, and as a page."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from scenarios.case.schema import Case
from scenarios.markets.tree import Tree
from sim.report.shared import charts
from sim.report.shared.page import Block, Chart, Menu, Page, Section
from sim.report.tree import tables as tree_tables

_MOST_BRANCHES = 4000
_MOST_NODES_ON_A_PAGE = 40_000
_SHADES = 5
_SHADE_STEP = 3.0
"""Each shade of branch is this many times less likely than the one before."""


def tree_chart(tree: Tree, quantity: str | None = None, start_year: int = 0) -> go.Figure:
    """Nodes by year and level. A dot's area and a branch's weight grow with its probability."""
    quantity = quantity or tree_tables.quantities(tree)[0]
    years = np.array([start_year + node.year for node in tree.nodes])
    levels, reach = tree_tables.levels(tree, quantity), np.array(tree.reach)
    chart = charts.yearly_figure(tree_tables.quantity_title(quantity), years, height=480, showlegend=False)
    parents, children, odds = _likeliest_branches(tree)
    likeliest = pd.Series(odds).groupby(years[parents]).transform("max").to_numpy()
    shades = np.minimum(np.log(likeliest / odds) // np.log(_SHADE_STEP), _SHADES - 1)
    crowding = np.clip(np.sqrt(40 * tree.years / len(odds)), 0.3, 1)
    for shade in np.unique(shades)[::-1]:
        ends = np.column_stack([parents, children])[shades == shade]
        line = {
            "color": charts.faded(charts.BLUE, round(0.7 * crowding * 0.6**shade, 3)),
            "width": 2 * 0.8**shade,
        }
        chart.add_scatter(
            x=_strokes(years[ends]), y=_strokes(levels[ends]), mode="lines", line=line, hoverinfo="skip"
        )
    shown = np.union1d(parents, children)
    chart.add_scatter(
        x=years[shown].tolist(),
        y=levels[shown].round(6).tolist(),
        mode="markers",
        marker={
            "size": (3 + 22 * np.sqrt(reach[shown])).round(1).tolist(),
            "color": charts.BLUE,
            "opacity": 1,
        },
        hovertext=[
            f"{charts.label(tree.nodes[node].name)}<br>probability {reach[node]:.3g}" for node in shown
        ],
        hovertemplate="%{hovertext}<br>level %{y}<extra></extra>",
    )
    return chart


def _likeliest_branches(tree: Tree) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Parents, children and probabilities. Each year keeps its share of a number that a browser can draw."""
    by_year: list[list[tuple[int, int, float]]] = [[] for _ in range(tree.years)]
    for parent, node in enumerate(tree.nodes):
        for child, probability in zip(node.children, node.probabilities, strict=True):
            by_year[node.year].append((parent, child, max(tree.reach[parent] * probability, 1e-300)))
    share = max(_MOST_BRANCHES // tree.years, 1)
    kept = [branch for branches in by_year for branch in sorted(branches, key=lambda b: -b[2])[:share]]
    parents, children, odds = map(np.array, zip(*kept, strict=True))
    return parents, children, odds


def _strokes(ends: np.ndarray) -> np.ndarray:
    """Many lines as one trace, with a break after each."""
    return np.column_stack([ends, np.full(len(ends), np.nan)]).astype(np.float32).ravel()


def tree_page(case: Case, tree: Tree, first: str) -> Page:
    """A menu offers the other quantities after `first`, as many as keep the page small."""
    start_year = case.settings.start_year
    branches = sum(len(node.children) for node in tree.nodes)
    drawn = len(_likeliest_branches(tree)[0])
    caption = "Larger dots and darker branches are more likely."
    if drawn < branches:
        caption += f" The likeliest {drawn:,} of {branches:,} branches are drawn."
    offered = list(dict.fromkeys([first, *tree_tables.quantities(tree)]))[: _MOST_NODES_ON_A_PAGE // drawn]
    options: dict[str, list[Block]] = {
        quantity: [
            Chart(tree_chart(tree, quantity, start_year), caption=caption),
            tree_tables.year_table(tree, start_year, quantity),
        ]
        for quantity in offered
    }
    section = Section("The futures that the plan weighs", [Menu("Show", options)])
    return Page(f"Tree {tree.spec}", tree_tables.describe(case, tree), [section], f"Case {case.name}")
