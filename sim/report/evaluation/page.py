"""An evaluation as charts, and as one page."""

import plotly.graph_objects as go

from optim.analysis.evaluation import Evaluation
from sim.report.evaluation.text import answers, facts, notices, plans_table, stability_table, trials_table
from sim.report.shared import charts
from sim.report.shared.analyses import Unit, objective_name, subtitle
from sim.report.shared.page import Chart, Page, Section


def evaluation_chart(evaluation: Evaluation) -> go.Figure:
    """How much more or less than the stochastic plan each other plan earns, with its range."""
    unit, table = Unit.of(evaluation.problem), evaluation.table.query("plan != 'stochastic'")
    value, low, high = (table[column] * unit.scale for column in ("difference", "low", "high"))
    is_tie = table["tie"].eq(True)
    names = (
        table["plan"]
        .where(value.notna(), table["plan"] + " (no plan)")
        .mask(is_tie, table["plan"] + " (tie)")
    )
    value = value.mask(is_tie, 0.0)
    title = unit.step_heading(f"{objective_name(evaluation.problem)} against the stochastic plan,")
    chart = charts.row_figure(title, names)
    return chart.add_bar(
        x=value.tolist(),
        y=list(range(len(table))),
        orientation="h",
        marker_color=[charts.GREEN if gain > 0 else charts.ORANGE for gain in value],
        error_x={"array": (high - value).tolist(), "arrayminus": (value - low).tolist(), "thickness": 1},
        hovertemplate="%{x}<extra></extra>",
    )


def stability_chart(evaluation: Evaluation) -> go.Figure:
    """Two dots for each trial: what it promises, and what it earns on the reference tree."""
    unit, trials = Unit.of(evaluation.problem), evaluation.trial_table
    rows, trees = trials["tree"].factorize()
    chart = charts.row_figure(unit.heading(f"{objective_name(evaluation.problem)},"), trees)
    for column, shift, colour in (("in_sample", -0.15, charts.BLUE), ("out_of_sample", 0.15, charts.ORANGE)):
        values = (trials[column] * unit.scale).tolist()
        style = {"mode": "markers", "marker_size": 9, "marker_opacity": 0.7, "hoverinfo": "x+text"}
        name, text = column.replace("_", " "), charts.labels(trials["today"])
        charts.add_line(chart, name, values, (rows + shift).tolist(), colour, text=text, **style)
    best = (evaluation.best.objective or 0.0) * unit.scale
    return chart.add_vline(best, line={"color": charts.MUTED, "dash": "dash", "width": 1})


def evaluation_page(evaluation: Evaluation) -> Page:
    caption = "Whiskers span what the solver's gaps, and any sampling, leave open."
    sections = [
        Section("Plans", [Chart(evaluation_chart(evaluation), caption=caption), plans_table(evaluation)])
    ]
    if evaluation.trials:
        dots = Chart(
            stability_chart(evaluation), caption="The dashed line is the best plan on the reference tree."
        )
        sections.append(Section("Other trees", [dots, stability_table(evaluation), trials_table(evaluation)]))
    return Page(
        "What the stochastic plan is worth",
        " ".join(answers(evaluation)),
        sections,
        subtitle=subtitle(evaluation.problem),
        facts=facts(evaluation),
        notices=notices(evaluation),
    )
