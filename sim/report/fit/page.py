"""A market fit as a chart and a page."""

import plotly.graph_objects as go

from scenarios.history.fit import MarketFit
from scenarios.history.likelihood import CONFIDENCE
from sim.report.fit.text import constants_table, effects_table, source_words, verdict, years_table
from sim.report.shared.charts import BLUE, ORANGE, add_band, add_line, yearly_figure
from sim.report.shared.page import Chart, Page, Section


def fit_figure(fit: MarketFit) -> go.Figure:
    years, later = fit.years, fit.years.iloc[1:]
    chart = yearly_figure("Market status", years["year"], yaxis_range=[0, 1])
    add_band(chart, "Foreseen", later["year"], later["low"], later["high"], ORANGE)
    add_line(chart, "Foreseen", later["year"].tolist(), later["expected"].tolist(), ORANGE, line_dash="dot")
    add_line(chart, "History", years["year"].tolist(), years["status"].tolist(), BLUE)
    return chart


def fit_page(fit: MarketFit) -> Page:
    caption = f"The band holds {CONFIDENCE:.0%} of what the fitted market gives, from the year before."
    sections = [
        Section(
            "The fit", [Chart(fit_figure(fit), "History and fitted market", caption), constants_table(fit)]
        ),
        *([Section("Effects", [effects_table(fit)])] if fit.effects else []),
        Section("Year by year", [years_table(fit)]),
    ]
    return Page("A market from a history", verdict(fit), sections, source_words(fit), notices=fit.notices)
