"""A sweep as charts, and as one page."""

import plotly.graph_objects as go

from optim.analysis.plan_figures import describe_decisions
from optim.analysis.sweeps import Sweep
from optim.program.results import Plan
from sim.report.shared import charts
from sim.report.shared.analyses import Unit, objective_name, subtitle
from sim.report.shared.page import Chart, Page, Section
from sim.report.shared.ships_chart import ships_chart
from sim.report.sweep.text import answers, key_table, notices, proven_switches, value_text


def sweep_chart(sweep: Sweep, key: str | None = None) -> go.Figure:
    """The objective against one key, the first unless given, shaded where today's decision changes."""
    key = key or next(iter(sweep.variants))
    unit, variants = Unit.of(sweep.problem), sweep.variants[key]
    values = [variant.value for variant in variants]

    def heights(plans: list[Plan | None]) -> list:
        return [
            None if plan is None or plan.objective is None else plan.objective * unit.scale for plan in plans
        ]

    chart = charts.figure(key, unit.heading(f"{objective_name(sweep.problem)},"), height=320)
    text = charts.labels(f"Today: {describe_decisions(variant.plan)}" for variant in variants)
    charts.add_line(chart, "best plan", values, heights([v.plan for v in variants]), charts.BLUE, text=text)
    kept = heights([variant.kept for variant in variants])
    charts.add_line(chart, "decision unchanged", values, kept, charts.MUTED, line_dash="dash")
    if not unit.is_ratio and any(variant.revaluation for variant in variants):
        rest: list = [
            None if v.plan.npv is None else (v.plan.npv - (v.revaluation or 0.0)) * unit.scale
            for v in variants
        ]
        charts.add_line(chart, "own fleet not revalued", values, rest, charts.GREEN, line_dash="dot")
    shade = {
        "fillcolor": charts.faded(charts.ORANGE),
        "line": {"color": "white", "width": 3},
        "layer": "below",
    }
    for before, after in proven_switches(sweep, key):
        chart.add_vrect(before.value, after.value, **shade)
    return chart


def _key_section(sweep: Sweep, key: str) -> Section:
    variants = sweep.variants[key]
    ships = ships_chart(key, [value_text(v.value) for v in variants], [v.plan for v in variants])
    caption = "Today's decision changes within each shaded step."
    return Section(
        key,
        [
            Chart(sweep_chart(sweep, key), objective_name(sweep.problem), caption, half=True),
            Chart(ships, "Today's decisions", half=True),
            key_table(sweep, key),
        ],
    )


def sweep_page(sweep: Sweep) -> Page:
    return Page(
        "Where today's decision changes",
        " ".join(answers(sweep)),
        [_key_section(sweep, key) for key in sweep.variants],
        subtitle=subtitle(sweep.problem),
        notices=notices(sweep),
    )
