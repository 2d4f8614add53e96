"""A frontier as charts, and as one page."""

from collections.abc import Sequence

import plotly.graph_objects as go

from optim.analysis.curves import Curve, Frontier, Point, yearly_spread
from optim.analysis.plan_figures import describe_decisions
from sim.output.formats import MILLION, money
from sim.report.frontier.text import (
    answer,
    curve_table,
    ends_table,
    floor_name,
    notices,
    range_table,
    spread_column,
    unit_of,
)
from sim.report.shared import charts
from sim.report.shared.analyses import subtitle
from sim.report.shared.charts import in_millions
from sim.report.shared.page import Block, Chart, Menu, Page, Section
from sim.report.shared.ships_chart import ships_chart


def frontier_chart(frontier: Frontier) -> go.Figure:
    """Expected NPV against the level that each plan reaches, with the proven bound as a whisker."""
    unit, names = unit_of(frontier.curves[0]), [curve.measure.name for curve in frontier.curves]
    level = names[0][0].upper() + names[0][1:] if len(names) == 1 else "Level reached"
    chart = charts.figure(unit.heading(f"{level},"), "Expected NPV, $M", height=420)
    for place, curve in enumerate(frontier.curves):
        plans = [point.plan for point in curve.feasible]
        slack = [(plan.bound - plan.npv) / MILLION if plan.bound and plan.npv else None for plan in plans]
        charts.add_line(
            chart,
            curve.measure.name,
            [curve.measure.level(plan) * unit.scale for plan in plans],
            in_millions([plan.npv or 0.0 for plan in plans]),
            charts.colour(place),
            marker_size=8,
            text=charts.labels(f"Today: {describe_decisions(plan)}" for plan in plans),
            error_y={"array": slack, "arrayminus": [0] * len(plans), "thickness": 1, "width": 0},
        )
    return chart


def spread_chart(curve: Curve, point: Point) -> go.Figure:
    """Each year's box of cash at this point, beside that of the plan without a floor."""
    column = spread_column(curve)
    shown = [curve.points[0]] if point.floor is None else [curve.points[0], point]
    spreads = [yearly_spread(each.plan, column) for each in shown]
    title = f"{column.replace('_', ' ').capitalize()}, $M"
    chart = charts.yearly_figure(title, spreads[0]["year"], boxmode="group", showlegend=True)
    for each, spread in zip(shown, spreads, strict=True):
        chart.add_box(
            name=floor_name(curve, each),
            x=spread["year"].tolist(),
            lowerfence=in_millions(spread["lowest"]),
            q1=in_millions(spread["lower_quartile"]),
            median=in_millions(spread["median"]),
            q3=in_millions(spread["upper_quartile"]),
            upperfence=in_millions(spread["highest"]),
            marker_color=charts.MUTED if each.floor is None else charts.BLUE,
        )
    if point.floor is not None and curve.measure.against != "roce":
        chart.add_hline(point.floor / MILLION, line={"color": charts.RED, "dash": "dash", "width": 1})
    return chart


def _curve_section(frontier: Frontier, curve: Curve) -> Section:
    unit, points = unit_of(curve), curve.feasible
    floors = ["none" if point.floor is None else unit.cell(point.floor) for point in points]
    ships = ships_chart(unit.heading("Floor,"), floors, [point.plan for point in points])
    caption = "Boxes hold the middle half of the scenarios, and whiskers reach the extremes."
    spreads: dict[str, Sequence[Block]] = {
        floor_name(curve, point): [Chart(spread_chart(curve, point), caption=caption)]
        for point in points[::-1]
    }
    blocks: list[Block] = [
        curve_table(curve),
        Chart(ships, "Today's decisions"),
        Menu("Yearly spread at", spreads),
        range_table(curve),
        ends_table(frontier, curve),
    ]
    return Section(f"A floor on the {curve.measure.name}", blocks)


def frontier_page(frontier: Frontier) -> Page:
    caption = (
        "Each dot is a plan, and the lines only guide the eye. "
        "A whisker reaches the most that any plan at that floor could earn."
    )
    tightest = {
        f"Tightest floor: {curve.measure.name}": unit_of(curve).words(curve.tightest)
        for curve in frontier.curves
    }
    return Page(
        "Profit against return on capital" if frontier.is_roce else "What a floor on cash costs",
        answer(frontier),
        [
            Section("The frontier", [Chart(frontier_chart(frontier), caption=caption)]),
            *(_curve_section(frontier, curve) for curve in frontier.curves),
        ],
        subtitle=subtitle(frontier.problem),
        facts={"NPV without a floor": money(frontier.curves[0].points[0].plan.npv), **tightest},
        notices=notices(frontier),
    )
