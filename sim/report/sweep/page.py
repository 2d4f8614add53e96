"""A sweep as charts, and as one page."""

import plotly.graph_objects as go

from optim.analysis.plan_figures import describe_decisions
from optim.analysis.sweeps import Sweep
from optim.program.results import Plan
from sim.output.formats import Table
from sim.report.shared import charts
from sim.report.shared.analyses import Unit, objective_name, subtitle
from sim.report.shared.page import Chart, Page, Section
from sim.report.shared.ships_chart import ships_chart
from sim.report.sweep.text import answers, key_table, notices, proven_switches, value_text, vss_table


def sweep_chart(sweep: Sweep, key: str) -> go.Figure:
    """The objective against one key, shaded where today's decision changes."""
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


def _vss_chart(sweep: Sweep, key: str) -> go.Figure:
    unit, variants = Unit.of(sweep.problem), sweep.variants[key]
    gaps = [gap if (gap := each.vss_range) and not gap.is_unknown else None for each in variants]
    heights: list = [gap and gap.value * unit.scale for gap in gaps]
    ranges = {
        "array": [(gap.high - gap.value) * unit.scale if gap and gap.high else None for gap in gaps],
        "arrayminus": [gap and (gap.value - gap.low) * unit.scale for gap in gaps],
    }
    chart = charts.figure(key, unit.step_heading("VSS,"), height=300, showlegend=False)
    charts.add_line(chart, "VSS", [each.value for each in variants], heights, charts.BLUE, error_y=ranges)
    return chart.update_yaxes(rangemode="tozero")


def _vss_parts(sweep: Sweep, key: str) -> list[Chart | Table]:
    caption = "Each bar is the range that the solver's gaps leave open. One that reaches 0 is a tie."
    chart = Chart(_vss_chart(sweep, key), "What planning on the whole tree is worth", caption)
    is_known = any(each.vss_range and not each.vss_range.is_unknown for each in sweep.variants[key])
    return [*[chart] * is_known, vss_table(sweep, key)]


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
            *(_vss_parts(sweep, key) if sweep.has_vss else ()),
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
