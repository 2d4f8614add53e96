"""A frontier in words, tables and JSON."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from optim.analysis.curves import Curve, Frontier, Point, yearly_spread
from optim.analysis.plan_figures import describe_decisions, ships_today, totals
from optim.analysis.returns import ExtraCapital, extra_capital
from optim.program.results import Plan
from scenarios.features.catalogue import ACTIONS
from scenarios.features.ship_trading import ORDER
from sim.output import formats
from sim.output.formats import Table, millions, money, number, percent, records
from sim.output.terminal import print_table, say
from sim.report.shared.analyses import (
    TIE_CAPTION,
    Unit,
    plan_fields,
    solve_notices,
    subtitle,
    without_empty,
)
from sim.report.shared.wording import ROCE_MEANING

_CHEAP = 0.01
_DOLLARS = Unit(is_ratio=False)


def unit_of(curve: Curve) -> Unit:
    return Unit(curve.measure.against == "roce")


def floor_name(curve: Curve, point: Point) -> str:
    return "no floor" if point.floor is None else f"floor {unit_of(curve).words(point.floor)}"


def answer(frontier: Frontier) -> str:
    free = frontier.curves[0].points[0].plan
    sentences = [f"Without a floor the expected NPV is {money(free.npv)}."]
    sentences += [_curve_answer(curve) for curve in frontier.curves]
    extra = _extra(frontier)
    if extra and extra.roce is not None and not extra.tie:
        sentences.append(
            f"The profit plan employs {money(extra.capital)} more capital, "
            f"which returns {percent(extra.roce)} over the horizon."
        )
    return " ".join(sentences)


def _curve_answer(curve: Curve) -> str:
    words, name, free, safest = unit_of(curve).words, curve.measure.name, curve.points[0], curve.feasible[-1]

    def level(point: Point) -> str:
        return words(curve.measure.level(point.plan))

    if level(safest) == level(free):
        limit = "no plan was found that does better"
        if curve.tightest is not None and words(curve.tightest) != level(free):
            limit = f"the tightest floor found is {words(curve.tightest)}"
        return f"Its {name} is {level(free)}, and {limit}."
    loss, share = curve.loss_range(safest), curve.loss_share(safest)
    assert loss is not None
    text = f"Raising the {name} from {level(free)} to {level(safest)} "
    if loss.is_tie and not loss.is_unknown:
        return f"{text}is a tie in profit: it costs {_DOLLARS.span_words(loss)}."
    text += f"costs {_DOLLARS.span_words(loss)}"
    text += f", or {percent(share)}" if share is not None and loss.high and loss.high <= 2 * loss.low else ""

    def is_cheap(point: Point) -> bool:
        loss = curve.loss_range(point)
        return loss is None or (loss.high is not None and loss.high < _CHEAP * abs(free.plan.npv or 0.0))

    cheap = list(filter(is_cheap, curve.feasible))[-1]
    if level(cheap) not in (level(free), level(safest)):
        text += f"; as far as {level(cheap)} it costs under {percent(_CHEAP, 0)}"
    return f"{text}."


def notices(frontier: Frontier) -> list[str]:
    found = [ROCE_MEANING] if frontier.is_roce else []
    for curve in frontier.curves:
        words, name = unit_of(curve).words, curve.measure.name
        if curve.tightest is None:
            found.append(f"The search for the tightest floor on the {name} gave no plan. Allow more time.")
        for point in curve.points:
            floor = f"A floor of {words(point.floor)} on the {name}"
            if point.plan.status == "infeasible":
                found.append(f"{floor} cannot be met; the best found is {words(curve.tightest)}.")
            elif point.plan.npv is None:
                found.append(f"{floor} has no plan. {point.plan.reason}")
    return found + solve_notices(point.plan for curve in frontier.curves for point in curve.points)


def curve_table(curve: Curve) -> Table:
    unit = unit_of(curve)
    floor, reached = unit.heading("Floor"), unit.heading("Reached")
    rows = [
        {
            floor: "none" if point.floor is None else unit.cell(point.floor),
            reached: curve.measure.level(point.plan),
            "NPV $M": point.plan.npv,
            "Loss": "tie"
            if (loss := curve.loss_range(point)) and loss.is_tie
            else percent(curve.loss_share(point)),
            "Range $M": _DOLLARS.range_cell(loss),
            "Gap": point.plan.gap,
            "Today": describe_decisions(point.plan),
        }
        for point in curve.points
    ]
    shown: dict[str, formats.Format] = {
        floor: str,
        reached: unit.cell,
        "NPV $M": millions,
        "Loss": str,
        "Range $M": str,
        "Gap": formats.gap,
    }
    frame = without_empty(pd.DataFrame(rows), "Range $M")
    caption = TIE_CAPTION if "Range $M" in frame else ""
    return Table(frame, shown, f"Profit against a floor on the {curve.measure.name}", caption)


def range_table(curve: Curve) -> Table:
    """A row for each point and a column for each year."""
    unit, column = unit_of(curve), spread_column(curve)

    def span(low: float, high: float) -> str:
        return " to ".join(dict.fromkeys([millions(low, 0), millions(high, 0)]))

    frame = pd.DataFrame(
        {unit.heading("Floor"): "none" if point.floor is None else unit.cell(point.floor)}
        | {
            str(year["year"]): span(year["lowest"], year["highest"])
            for year in yearly_spread(point.plan, column).to_dict("records")
        }
        for point in curve.feasible
    )
    title = f"Lowest and highest {column.replace('_', ' ')} in each year, $M"
    return Table(frame, dict.fromkeys(frame.columns, str), title)


def spread_column(curve: Curve) -> str:
    return "balance" if curve.measure.against == "reserve" else "cash_flow"


def ends_table(frontier: Frontier, curve: Curve) -> Table:
    """The plan without a floor beside the one at the tightest floor."""
    last = curve.feasible[-1]
    ends = {"Most profit": curve.points[0].plan, f"At {floor_name(curve, last)}": last.plan}
    frame = pd.DataFrame({name: _end(plan, frontier.is_roce) for name, plan in ends.items()})
    caption = "Counts over the horizon are means over the scenarios."
    return Table(frame.reset_index(names="Figure"), dict.fromkeys(ends, str), "The two ends", caption)


def _end(plan: Plan, with_roce: bool) -> dict[str, str]:
    assert plan.years is not None
    counts, today = totals(plan), ships_today(plan)
    return {
        "NPV $M": millions(plan.npv),
        "Value added $M": millions(plan.value_added),
        "IRR": percent(plan.irr),
        **({"ROCE over the horizon": percent(plan.roce)} if with_roce else {}),
        "Capital employed $M": millions(plan.capital),
        "Ships ordered today": str(
            sum(ships for (action, _), ships in today.items() if action == ORDER.name)
        ),
        **{
            f"Ships {action.past}": number(counts[action.count])
            for action in ACTIONS.values()
            if action.change or counts[action.count]
        },
        "Trades entered": number(counts["trades_entered"]),
        "Ships in the last year": number(plan.years["ships"].iloc[-1]),
    }


def _extra(frontier: Frontier) -> ExtraCapital | None:
    if not frontier.is_roce:
        return None
    points = frontier.curves[0].feasible
    return extra_capital(points[-1].plan, points[0].plan, frontier.problem.tree.years)


def print_frontier(frontier: Frontier) -> None:
    say(subtitle(frontier.problem), "dim")
    say()
    for curve in frontier.curves:
        print_table(curve_table(curve))
        print_table(ends_table(frontier, curve) if frontier.is_roce else range_table(curve))
    for notice in notices(frontier):
        say(notice, "yellow")
    say(answer(frontier), "bold")


def frontier_sheets(frontier: Frontier) -> dict[str, pd.DataFrame]:
    return {"frontier": frontier.table, "cash_flow": frontier.spread}


def frontier_fields(frontier: Frontier) -> dict[str, Any]:
    rows = iter(records(frontier.table.drop(columns="curve")))
    curves = [
        {
            "against": curve.measure.against,
            "confidence": curve.measure.confidence,
            "tightest": curve.tightest,
            "points": [
                next(rows)
                | plan_fields(point.plan)
                | {"cash_flow": [] if point.plan.nodes is None else records(yearly_spread(point.plan))}
                for point in curve.points
            ],
        }
        for curve in frontier.curves
    ]
    extra = _extra(frontier)
    return {
        "format_version": 1,
        "status": frontier.status,
        "case": frontier.problem.case.name,
        "tree": frontier.problem.tree.spec,
        "curves": curves,
        "extra_capital": asdict(extra) if extra else None,
        "notices": notices(frontier),
    }
