"""A plan's stress test in words, a tornado chart and tables."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from optim.analysis.assumptions import Assumption, Side
from optim.analysis.plan_figures import describe_deals
from optim.analysis.stressing import Strain, StressTest
from optim.program.results import Plan
from scenarios.features.feature import decision_of, label_of
from sim.output import formats
from sim.output.formats import Table
from sim.output.terminal import print_table, say, warn
from sim.report.plan.briefing import Briefing
from sim.report.shared import charts
from sim.report.shared.analyses import Unit, objective_name, solve_notices
from sim.report.shared.page import Block, Chart, Notice
from sim.report.shared.quotes import quote, quoted_for, unit_heading

_Row = dict[Side, Strain]
_COLOURS: dict[Side, str] = {"low": charts.ORANGE, "high": charts.BLUE}
_VERDICTS = {
    "tie": "A tie is another decision whose gain lies inside the solver's gaps.",
    "infeasible": "Infeasible: there is a plan, but none that starts with today's decision.",
    "too short": "Too short: an order or a charter of today's would reach past that horizon.",
    "unknown": "Unknown: the search ended before it could tell.",
    "no plan": "No plan: whatever is done today, the contracts or the limits cannot be kept.",
}


def blocks(briefing: Briefing) -> list[Block]:
    test = briefing.stress
    if test is None:
        return []
    caption = "With the best plan for each value. The horizon is not drawn, as its values cover other years."
    chart = Chart(tornado(test), f"How far each assumption moves the {objective_name(test.problem)}", caption)
    return [finding(test), *map(Notice, _notices(test)), chart, stress_table(test), *_left_out(test)]


def print_stress(test: StressTest) -> None:
    say()
    table = stress_table(test)
    # Seven columns pass a terminal's width, so the costs go beside what would change.
    print_table(replace(table, frame=table.frame.iloc[:, : -len(_COLOURS)], caption=_on_moves(test)))
    if others := [strain for strain in test.strains if strain.verdict != "holds" and _was_solved(strain)]:
        unit = Unit.of(test.problem)
        cost = unit.step_heading("Cost")
        rows = [(_where(strain), _cost_cell(strain, unit), _instead(strain, test.base)) for strain in others]
        frame = pd.DataFrame(rows, columns=["With", cost, "What changes"])
        print_table(Table(frame, {cost: str}, "Where today's decision is in question", _on_costs(test)))
    elif room := _open_gap(test):
        say(room, "dim")
    for sentence in _left_out(test):
        say(sentence, "dim")
    for notice in _notices(test):
        warn(notice)
    say(finding(test), "bold")


def finding(test: StressTest) -> str:
    unit, having = Unit.of(test.problem), defaultdict[str, list[Strain]](list)
    for strain in test.strains:
        having[strain.verdict].append(strain)
    standing, ties = len(having["holds"]) + len(having["tie"]), len(having["tie"])
    answered = len(test.strains) - len(having["unknown"]) - len(having["too short"])
    as_ties = f", in {ties} of them as a tie" * bool(ties)
    told = [f"Today's decision stands in {standing} of {formats.plural(answered, 'test')}{as_ties}."] * bool(
        answered
    )
    if costs := [(strain.cost, strain) for strain in having["changes"] if strain.cost]:
        cost, dearest = max(costs, key=lambda pair: pair[0].value)
        told.append(
            f"Another is better in {len(costs)}. Keeping to it costs most with {_where(dearest)}: "
            f"{unit.span_words(cost)}."
        )
    for verdict, words in (("infeasible", "It is infeasible"), ("no plan", "There is no plan at all")):
        if having[verdict]:
            told.append(f"{words} with {formats.listing(map(_where, having[verdict]), 4)}.")
    if having["too short"]:
        told.append("The shorter horizon ends too soon to judge it.")
    if unknown := len(having["unknown"]):
        told.append(f"Cut short, and not counted: {unknown} of the {len(test.strains)} tests.")
    kept = [
        (s.variant.kept.objective, s)
        for s in test.strains
        if s.variant.kept and s.is_comparable and s.verdict != "unknown"
    ]
    if valued := [(value, strain) for value, strain in kept if value is not None]:
        value, worst = min(valued, key=lambda pair: pair[0])
        told.append(
            f"Its lowest {objective_name(test.problem)} is {unit.words(value)}, with {_where(worst)}, "
            f"against {unit.words(test.base.objective)} as planned."
        )
    return " ".join(told)


def stress_table(test: StressTest) -> Table:
    unit, name, rows = Unit.of(test.problem), objective_name(test.problem), _rows(test)

    def cells(each: Assumption, row: _Row) -> list[str]:
        ends = [row.get(side) for side in _COLOURS]
        return [
            _label(each),
            *(quote(end.variant.value, each.unit) if end else "" for end in ends),
            *(_value_cell(end, unit) if end else "" for end in ends),
            *(_cost_cell(end, unit) if end else "" for end in ends),
        ]

    figures = [
        "Low",
        "High",
        *(unit.heading(f"{name} at {side}") for side in _COLOURS),
        *(unit.step_heading(f"Cost at {side}") for side in _COLOURS),
    ]
    frame = pd.DataFrame([cells(*pair) for pair in rows], columns=["Assumption", *figures])
    title = "Stress test: one assumption at a time"
    return Table(frame, dict.fromkeys(figures, str), title, f"{_on_costs(test)} {_on_moves(test)}")


def _on_costs(test: StressTest) -> str:
    verdicts = {strain.verdict for strain in test.strains}
    is_open = any(s.verdict == "changes" and s.cost and not s.cost.is_exact for s in test.strains)
    told = [
        "Cost is what keeping to today's decision loses against the best plan, which knows of the move.",
        "A range is what the solver's gaps leave open." * is_open,
        *(words for verdict, words in _VERDICTS.items() if verdict in verdicts),
        _open_gap(test),
    ]
    return " ".join(filter(None, told))


def _on_moves(test: StressTest) -> str:
    planned, moved = Unit.of(test.problem).words(test.base.objective), [each for each, _ in _rows(test)]
    told = [
        f"The {objective_name(test.problem)} is that of the best plan there, against {planned} as planned.",
        "A ± applies from next year on, on top of the market and its trends: today's quotes stand.",
        *(each.note for each in moved),
        quoted_for((each.name, each.subject) for each in moved),
    ]
    return " ".join(filter(None, told))


def tornado(test: StressTest) -> go.Figure:
    unit = Unit.of(test.problem)
    rows = [(each, row) for each, row in _rows(test) if all(s.is_comparable for s in row.values())]
    title = unit.step_heading(f"Change in {objective_name(test.problem)},")
    chart = charts.row_figure(title, (each.name for each, _ in rows), barmode="group", bargap=0.25)
    for side, colour in _COLOURS.items():
        bars = [(at, row[side]) for at, (_, row) in enumerate(rows) if side in row]
        shifts = [_shift(test, strain) for _, strain in bars]
        chart.add_bar(
            name=side,
            orientation="h",
            y=[at for at, _ in bars],
            x=[None if shift is None else shift * unit.scale for shift in shifts],
            marker_color=colour,
            hovertext=charts.labels(f"{_where(strain)}: {strain.verdict}" for _, strain in bars),
            hoverinfo="x+text",
        )
    return chart


def _was_solved(strain: Strain) -> bool:
    return strain.variant.plan.status != "unknown"


def _instead(strain: Strain, base: Plan) -> str:
    plan = strain.variant.plan
    if plan.objective is None:
        return strain.reason
    parts = {"Add": _beyond(plan, base), "Drop": _beyond(base, plan)}
    return " ".join(f"{verb}: {deals}." for verb, deals in parts.items() if deals)


def _beyond(plan: Plan, other: Plan) -> str:
    """The deals of one plan that the other lacks."""
    ours, theirs = (Counter({label_of(d): d.count for d in each.decisions}) for each in (plan, other))
    more = [decision_of(label, count) for label, count in (ours - theirs).items()]
    return describe_deals(more) if more else ""


def _shift(test: StressTest, strain: Strain) -> float | None:
    value, planned = strain.variant.plan.objective, test.base.objective
    return None if value is None or planned is None else value - planned


def _rows(test: StressTest) -> list[tuple[Assumption, _Row]]:
    """The widest swing first."""
    rows: dict[str, tuple[Assumption, _Row]] = {}
    for strain in test.strains:
        rows.setdefault(strain.assumption.key, (strain.assumption, {}))[1][strain.side] = strain

    def swing(strains: Iterable[Strain]) -> float:
        shifts = [0.0, *(_shift(test, strain) or 0.0 for strain in strains if strain.is_comparable)]
        return max(shifts) - min(shifts) if shifts[1:] else -1.0

    return sorted(rows.values(), key=lambda pair: -swing(pair[1].values()))


def _label(each: Assumption) -> str:
    if each.share:
        return f"{each.name} ±{each.share:.0%}, {unit_heading(each.unit)}"
    return f"{each.name} ({_level(each, each.planned)})"


def _level(each: Assumption, value: float) -> str:
    return formats.plural(int(value), "year") if each.unit == "years" else quote(value, each.unit)


def _where(strain: Strain) -> str:
    each = strain.assumption
    if each.share:
        return f"{each.name} {each.share:.0%} {'lower' if strain.side == 'low' else 'higher'}"
    return f"{each.name} at {_level(each, strain.variant.value)}"


def _value_cell(strain: Strain, unit: Unit) -> str:
    value = strain.variant.plan.objective
    text = formats.number(None if value is None else value * unit.scale)
    return text if strain.is_comparable or value is None else f"({text})"


def _cost_cell(strain: Strain, unit: Unit) -> str:
    if strain.verdict != "changes":
        return strain.verdict
    text = unit.range_cell(strain.cost).replace(" to ", "–") or unit.value_cell(strain.cost)
    return "<0.01" if text == unit.cell(0.0) else text


def _open_gap(test: StressTest) -> str:
    """A decision that holds is the best one found, which a wide gap makes a weak claim."""
    costs = [s.cost for s in test.strains if s.verdict in ("holds", "tie") and s.cost and not s.cost.is_exact]
    most = max((cost.high or 0.0 for cost in costs), default=0.0)
    words = Unit.of(test.problem).step_words(most)
    return f"Where it holds or ties, the gaps leave room for a cost of {words} at most." if most else ""


def _left_out(test: StressTest) -> list[str]:
    names = defaultdict(list)
    for name, reason in test.left_out:
        names[reason].append(name)
    return [f"Not tested: {formats.listing(own)}. {reason}" for reason, own in names.items()]


def _notices(test: StressTest) -> list[str]:
    places = defaultdict(list)
    for strain in test.strains:
        for warning in strain.warnings:
            places[warning].append(_where(strain))
    plans = (plan for strain in test.strains for plan in (strain.variant.plan, strain.variant.kept))
    opened = [f"With {formats.listing(where)}: {warning}" for warning, where in places.items()]
    return opened + solve_notices(plans)
