"""The pictures and words about emissions that plans and studies share. A frame has a row for each year."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from scenarios.core.regulations import regulations
from scenarios.features.cii import RATINGS
from scenarios.features.feature import THOUSAND
from scenarios.tables.spelling import listed
from sim.report.shared import charts
from sim.report.shared.page import Chart

PRICES = {"carbon_cost": "Carbon price", "ets_cost": "EU ETS", "fuel_premium": "Fuel premium"}
_MOST_NAMES = 3
_RATING_COLOURS = ("#5fb98b", "#b4dc96", "#f6e79a", "#f3b069", "#e27a66")
_CII_MEANING = (
    "A is the best rating and E the worst. A CII on a boundary gets the better one, which is unconfirmed."
)


def planning_only() -> str:
    return (
        "This is planning, not compliance reporting. It leaves out banking and borrowing, FuelEU's rising "
        "penalty and its rewards for wind and e-fuels, shore power, the CII's corrections and all "
        f"exemptions. The built-in figures are those of {regulations()['as_of']}, from secondary sources."
    )


def is_doubt(caveat: str) -> bool:
    """Whether it needs a prominent place. The others only say which product a built-in fuel is."""
    return "unconfirmed" in caveat


def cohort_label(ship_class: str, built: Any, names: Sequence[str] = ()) -> str:
    cohort = f"{ship_class}, chartered in" if pd.isna(built) else f"{ship_class} {built}"
    return f"{cohort}: {listed(list(names), _MOST_NAMES)}" if names else cohort


def rule_costs(prices: pd.DataFrame, standards: pd.DataFrame) -> pd.DataFrame:
    """A column for each rule, without the prices that cost nothing."""
    paid = prices[list(PRICES)].rename(columns=PRICES)
    apart = standards.rename(columns={name: f"{name} (standard)" for name in PRICES.values()})
    return pd.concat([paid.loc[:, paid.abs().max() >= 1], apart], axis=1).fillna(0.0)


def premium_words(costs: pd.DataFrame) -> str:
    words = "Fuel premium is what the fuels cost beyond the cheapest blend."
    return words * (PRICES["fuel_premium"] in costs)


def _bars(title: str, table: pd.DataFrame, first_colour: int = 0) -> go.Figure:
    chart = charts.yearly_figure(title, table.index, barmode="relative", showlegend=True)
    for position, (name, amounts) in enumerate(table.items(), first_colour):
        tint = charts.colour(position)
        chart.add_bar(x=table.index.tolist(), y=amounts.tolist(), name=charts.label(name), marker_color=tint)
    return chart


def co2_chart(tonnes: pd.Series) -> go.Figure:
    return _bars("1,000 t", (tonnes / THOUSAND).to_frame("CO2"), -1).update_layout(showlegend=False)


def cost_chart(dollars: pd.DataFrame) -> go.Figure:
    """A column for each rule."""
    return _bars("$M", dollars / charts.MILLION)


def fuel_chart(energy: pd.DataFrame) -> go.Figure:
    """A column for each fuel."""
    chart = _bars("Share of the energy", energy_shares(energy), -1)
    return chart.update_yaxes(tickformat=".0%", hoverformat=".1%", range=[0, 1])


def energy_shares(energy: pd.DataFrame) -> pd.DataFrame:
    return energy.div(energy.sum(axis="columns"), axis="index").fillna(0.0)


def cii_chart(ratings: pd.DataFrame) -> go.Figure:
    """From rows of `label`, `year`, `rating`, `shown`, `attained` and `required`."""
    labels, years = list(dict.fromkeys(ratings.label)), range(ratings.year.min(), ratings.year.max() + 1)
    cells = ratings.assign(
        level=ratings.rating.map(RATINGS.index),
        words=[
            f"attained {a:.3g}, required {r:.3g}"
            for a, r in zip(ratings.attained, ratings.required, strict=True)
        ],
    ).set_index(["label", "year"])

    def grid(column: str, empty: Any) -> list[list[Any]]:
        known = cells[column].to_dict()
        return [[known.get((label, year), empty) for year in years] for label in labels]

    steps = [((n + end) / len(RATINGS), tint) for n, tint in enumerate(_RATING_COLOURS) for end in (0, 1)]
    chart = charts.row_figure("", labels, margin_t=10).update_yaxes(showgrid=False)
    chart.update_xaxes(tickformat="d", dtick=-(-len(years) // 12), showgrid=False)
    return chart.add_heatmap(
        x=list(years),
        y=list(range(len(labels))),
        z=grid("level", None),
        text=grid("shown", ""),
        customdata=grid("words", ""),
        texttemplate="%{text}",
        textfont={"color": charts.INK, "size": 12},
        hovertemplate="%{x}: %{customdata}<extra></extra>",
        hoverongaps=False,
        colorscale=steps,
        zmin=-0.5,
        zmax=len(RATINGS) - 0.5,
        showscale=False,
        xgap=2,
        ygap=2,
    )


def yearly_charts(co2: pd.Series, costs: pd.DataFrame, energy: pd.DataFrame) -> list[Chart]:
    """Those that have something to show."""
    caption = f"Below 0 is a surplus that is sold. {premium_words(costs)} "
    caption += "Slower speeds and retrofits are not in it."
    shown = [Chart(cost_chart(costs), "Cost of compliance, by rule", caption)] if len(costs.columns) else []
    has_mix = len(energy.columns) > 1
    shown.append(Chart(co2_chart(co2), "CO2", half=has_mix))
    return shown + ([Chart(fuel_chart(energy), "Fuel mix", half=True)] if has_mix else [])


def cii_words(how: str) -> str:
    return f"{how} {_CII_MEANING}"
