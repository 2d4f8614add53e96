"""A plan's policy on the user's market path, in words and tables."""

from functools import partial

import pandas as pd

from optim.options import RiskLimits
from scenarios.case.gauges import gauges_of
from scenarios.futures.specs import is_file_tree
from sim.output import formats
from sim.output.formats import Columns, Table, listing, millions, money, plural, tabulate
from sim.output.terminal import print_table, say, warn
from sim.report.plan.briefing import Briefing
from sim.report.plan.what_ifs import replay_figures, replay_years
from sim.report.shared.page import Block, Notice
from sim.report.shared.quotes import quote, quoted_for, unit_heading
from sim.report.shared.wording import FLOORED, floors
from sim.study.replay import Replay

_MOST_RATES = 5


def blocks(briefing: Briefing) -> list[Block]:
    replay = briefing.replay
    return [finding(replay), *map(Notice, _notices(replay)), *_tables(replay)] if replay else []


def print_replay(replay: Replay) -> None:
    say()
    for table in _tables(replay):
        print_table(table)
    for notice in _notices(replay):
        warn(notice)
    say(finding(replay), "bold")


def finding(replay: Replay) -> str:
    problem, name, years = replay.design.problem, replay.design.name, len(replay.design.path)
    if replay.history is None:
        year = problem.state.year + len(replay.years)
        return f"The replay of {name} stops in {year}, so it has no value. {replay.reason}"
    figures, poorest = replay_figures(replay), min(replay.years, key=lambda year: year.state.balance)
    told = [
        f"Through {name}, today's decision and a new plan each year give an NPV of {money(figures['value'])} "
        f"over {plural(years, 'year')}, in which the last fleet counts for {money(figures['sunset'])}."
    ]
    if years != problem.tree.years:
        told.append(f"The plan's NPV is over {plural(problem.tree.years, 'year')}, so do not compare them.")
    told.append(f"The lowest balance is {money(poorest.state.balance)}, in {poorest.terms.year}.")
    if missed := [str(year.terms.year) for year in replay.years if replay.floors_missed(year)]:
        told.append(f"A floor is missed in {listing(missed)}.")
    elif kept := floors(_yearly_floors(replay)):
        told.append(f"Every year keeps the floors: {kept}.")
    return " ".join(told)


def _yearly_floors(replay: Replay) -> RiskLimits:
    return replay.design.problem.limits.with_floor("cvar_floor", None)


def _tables(replay: Replay) -> list[Table]:
    years = replay_years(replay)
    return [_market_table(replay, years), _company_table(replay, years)] if replay.years else []


def _market_table(replay: Replay, years: pd.DataFrame) -> Table:
    case = replay.design.problem.case
    moving = [gauge for key, gauge in gauges_of(case).items() if years[key].nunique() > 1]
    widest = sorted(moving, key=lambda gauge: years[gauge.key].min() / years[gauge.key].max())[:_MOST_RATES]
    shown = [gauge for gauge in moving if gauge in widest]
    columns: Columns = {"year": ("Year", None)}
    columns |= {"regime": ("Regime", None)} if case.settings.regimes else {"status": ("Status", _status)}
    columns |= {g.key: (f"{g.name} {unit_heading(g.unit)}", partial(quote, unit=g.unit)) for g in shown}
    caption = quoted_for((gauge.name, gauge.subject) for gauge in shown)
    caption += " These move most; the workbook and the JSON have the others." * (shown != moving)
    return tabulate(
        years.astype({"year": str}), columns, f"The market of {replay.design.name}", caption.strip()
    )


def _status(status: float) -> str:
    return formats.number(status, 2)


def _company_table(replay: Replay, years: pd.DataFrame) -> Table:
    misses = [
        "; ".join(f"{FLOORED[kind]} by {money(miss)}" for kind, miss in replay.floors_missed(year).items())
        for year in replay.years
    ]
    columns: Columns = {
        "year": ("Year", None),
        "decisions": ("Decisions", None),
        "ships": ("Ships", str),
        "cash_flow": ("Cash flow $M", millions),
        "balance": ("Balance $M", millions),
    }
    columns |= {"missed": ("Floor missed", None)} if any(misses) else {}
    if replay.history and years.decisions.iloc[-1] == "nothing":
        years = years.assign(decisions=[*years.decisions[:-1], "(end of the path)"])
    caption = (
        f"Each year is planned on the tree '{replay.design.problem.tree.spec}', without sight of the path. "
        "Cash is not discounted. The path's last year has no deals: its fleet is valued, and its debts count."
    )
    return tabulate(
        years.astype({"year": str}).assign(missed=misses), columns, "What the company does", caption
    )


def _notices(replay: Replay) -> list[str]:
    choices = [(str(year.terms.year), year.choice) for year in replay.years if year.choice]
    found = []
    if lowered := {year: choice.shortfall for year, choice in choices if choice.shortfall}:
        found.append(
            f"In {listing(lowered)} no plan kept the floors in every future of the tree, so they were "
            f"lowered for that year's plan, by up to {money(max(lowered.values()))}."
        )
    if hurried := [year for year, choice in choices if choice.timed_out]:
        found.append(f"The time limit ended the solve in {listing(hurried)}, so a rerun may differ.")
    if is_file_tree(replay.design.problem.tree.spec):
        found.append("A tree file shows the same future every year, wherever the path has taken the market.")
    return found
