"""Today's decisions of several plans, side by side."""

from collections.abc import Sequence

import plotly.graph_objects as go

from optim.analysis.plan_figures import ships_today, verb
from optim.program.results import Plan
from scenarios.features.catalogue import ACTIONS, CONTRACT_ACTIONS
from sim.report.shared import charts


def ships_chart(x_title: str, names: Sequence[str], plans: Sequence[Plan]) -> go.Figure:
    """A stack for each plan: ships gained above the line, ships given up below it."""
    counts, places = [ships_today(plan) for plan in plans], list(range(len(plans)))
    chart = charts.figure(
        x_title, "Ships gained or given up", barmode="relative", showlegend=True, height=320
    )
    for position, (action, ship_class) in enumerate(
        dict.fromkeys(kind for count in counts for kind in count)
    ):
        change = (ACTIONS.get(action) or CONTRACT_ACTIONS[action]).change or 1  # A retrofit stands above.
        ships = [change * count[action, ship_class] for count in counts]
        name = charts.label(f"{verb(action)} {ship_class}")
        chart.add_bar(x=places, y=ships, name=name, marker_color=charts.colour(position))
    for place, plan in enumerate(plans):
        if not plan.decisions:
            text = "no plan" if plan.objective is None else "nothing"
            chart.add_annotation(x=place, y=0, text=text, showarrow=False, yanchor="bottom")
    most = max(count.total() for count in counts)
    chart.update_yaxes(dtick=most // 8 + 1)
    span = [-0.5, len(plans) - 0.5]
    return chart.update_xaxes(
        tickvals=places, ticktext=charts.labels(names), range=span, showgrid=False, zeroline=False
    )
