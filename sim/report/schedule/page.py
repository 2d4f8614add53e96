"""A schedule as a page, with its Gantt chart."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from optim.deployment.schedule import Call, Sailing, Schedule
from scenarios.deployment.schema import SPOT
from sim.output import formats
from sim.output.formats import money, number, percent, plural, whole
from sim.report.schedule.text import (
    call_name,
    calls_table,
    ets_sentence,
    fuel_sentence,
    headline,
    is_part_loaded,
    model_sentence,
    money_table,
    proof_sentence,
    ships_table,
)
from sim.report.shared.charts import GRID, INK, MUTED, RED, colour, faded, label, row_figure
from sim.report.shared.page import Chart, Page, Section

_DAY = "Day"


def schedule_page(schedule: Schedule) -> Page:
    instance = schedule.instance
    gantt_caption = "A voyage's bar holds its port days and laden leg. A gap is time spent waiting."
    starts_caption = "Each grey bar is a window. A trade's voyages start in order, and keep their separation."
    remarks = filter(None, (write(schedule) for write in (ets_sentence, proof_sentence, model_sentence)))
    return Page(
        f"Schedule for {instance.name}",
        f"{headline(schedule)} {fuel_sentence(schedule)}",
        [
            Section(
                "Who sails what",
                [Chart(gantt_figure(schedule), caption=gantt_caption), calls_table(schedule)],
            ),
            Section("Starts and windows", [Chart(starts_figure(schedule), caption=starts_caption)]),
            Section("Ships", [ships_table(schedule)]),
            Section("Money", [money_table(schedule), *remarks]),
        ],
        subtitle=f"{plural(len(instance.ships), 'ship')}, {plural(len(instance.trades), 'trade')}",
        facts={
            "Profit": money(schedule.profit),
            "Proven gap": formats.gap(schedule.gap),
            "Fuel": f"{whole(schedule.fuel)} t",
            "CO2": f"{whole(schedule.co2)} t",
            "Miles in ballast": percent(schedule.ballast_share),
        },
        notices=[*instance.notices, *schedule.notices],
    )


def gantt_figure(schedule: Schedule) -> go.Figure:
    """A row for each ship. A spot voyage has only a start, so it is a mark on a row of its own."""
    names = [ship.name for ship in schedule.instance.ships] + ([SPOT] if schedule.spot_voyages else [])
    row: dict[str | None, int] = {name: position for position, name in enumerate(names)}
    chart = row_figure(_DAY, ["Spot ships" if name == SPOT else name for name in names], barmode="overlay")
    chart.update_layout(height=chart.layout.height + 60 + 4 * len(names)).update_yaxes(showgrid=False)

    def add_stays(name: str, calls: Sequence[Call], hex_colour: str, **bar: Any) -> None:
        spans = [(row[call.ship], call.start, call.end) for call in calls]
        _add_bars(chart, name, spans, [_hover(call) for call in calls], hex_colour, width=0.72, **bar)

    for position, trade in enumerate(schedule.instance.trades):
        sailings = [sailing for sailing in schedule.voyages if sailing.trade == trade.name]
        own, hired = [s for s in sailings if s.is_own], [s for s in sailings if s.ship == SPOT]
        notes = [f"#{sailing.number} · {number(sailing.speed)} kn" for sailing in own]
        add_stays(trade.name, own, colour(position), text=notes)
        marks = [(row[SPOT], sailing.start) for sailing in hired]
        marker = {
            "symbol": "diamond",
            "size": 11,
            "color": colour(position),
            "line": {"color": "white", "width": 1},
        }
        _add_marks(chart, trade.name, marks, [_hover(s) for s in hired], marker, showlegend=not own)
    add_stays("In dock", schedule.maintenance, INK, text=[label(call.place) for call in schedule.maintenance])
    moves = [call for call in schedule.calls if call.ballast_miles]
    spans = [(row[call.ship], call.departure, call.arrival) for call in moves]
    _add_bars(chart, "In ballast", spans, [_ballast_hover(call) for call in moves], MUTED, width=0.22)
    return chart


def starts_figure(schedule: Schedule) -> go.Figure:
    """A row for each trade. Neighbouring windows may overlap, so they take turns above and below its line."""
    instance = schedule.instance
    row = {trade.name: position for position, trade in enumerate(instance.trades)}
    chart = row_figure(_DAY, row, barmode="overlay")
    chart.update_layout(height=chart.layout.height + 14 * len(row)).update_yaxes(gridcolor=GRID)
    placed = [
        (row[sailing.trade] + (-0.17 if sailing.number % 2 else 0.17), voyage, sailing)
        for voyage, sailing in zip(instance.voyages, schedule.voyages, strict=True)
    ]
    windows = [(height, voyage.earliest, voyage.latest) for height, voyage, _ in placed]
    _add_bars(chart, "Window", windows, [_hover(s) for *_, s in placed], faded(MUTED, 0.35), width=0.3)
    kinds = {
        "Own ship": ([entry for entry in placed if entry[2].is_own], "circle", colour(0)),
        "Spot ship": ([entry for entry in placed if entry[2].ship == SPOT], "diamond", colour(1)),
        "Not sailed": ([entry for entry in placed if entry[2].ship is None], "x", RED),
    }
    for name, (entries, symbol, hex_colour) in kinds.items():
        marks = [(y, (v.earliest + v.latest) / 2 if s.start is None else s.start) for y, v, s in entries]
        marker = {"symbol": symbol, "size": 9, "color": hex_colour}
        _add_marks(chart, name, marks, [_hover(sailing) for *_, sailing in entries], marker)
    return chart


def _add_bars(
    chart: go.Figure,
    name: str,
    spans: Sequence[tuple[Any, Any, Any]],
    hovers: list[str],
    shade: str,
    **bar: Any,
) -> None:
    """Each span is a row, a first day and a last day."""
    if spans:
        chart.add_bar(
            y=[row for row, _, _ in spans],
            base=[first for _, first, _ in spans],
            x=[last - first for _, first, last in spans],
            orientation="h",
            marker={"color": shade, "line": {"color": "white", "width": 1}},
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": "white", "size": 11},
            **_legend_and_hover(name, hovers),
            **bar,
        )


def _add_marks(
    chart: go.Figure,
    name: str,
    marks: Sequence[tuple[Any, Any]],
    hovers: list[str],
    marker: Any,
    **trace: Any,
) -> None:
    """Each mark is a row and a day."""
    if marks:
        rows, days = zip(*marks, strict=True)
        chart.add_scatter(
            x=days, y=rows, mode="markers", marker=marker, **_legend_and_hover(name, hovers), **trace
        )


def _legend_and_hover(name: str, hovers: list[str]) -> dict[str, Any]:
    return {"name": label(name), "legendgroup": label(name), "hovertext": hovers, "hoverinfo": "text"}


def _hover(call: Call) -> str:
    lines = [call_name(call)]
    if call.is_own:
        speed = f" at {number(call.speed)} knots" if isinstance(call, Sailing) else ""
        lines.append(f"{call.ship}, day {number(call.start)} to {number(call.end)}{speed}")
        if isinstance(call, Sailing) and is_part_loaded(call):
            lines.append(f"{percent(call.load_share, 0)} of a full load")
    else:
        lines.append(f"Spot ship, from day {number(call.start)}" if call.ship else "Not sailed")
    return "<br>".join(map(label, lines))


def _ballast_hover(call: Call) -> str:
    return label(
        f"From {call.ballast_from}: {whole(call.ballast_miles)} miles at {number(call.ballast_speed)} knots"
    )
