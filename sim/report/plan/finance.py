"""The page's blocks on a plan's cash and debt."""

import pandas as pd

from optim.program.tables import GIVING_WAY, free_name
from optim.program.worst_cash import balance_floor
from sim.output.formats import Table, chance, millions, money
from sim.report.plan import charts as plan_charts
from sim.report.plan import words as plan_words
from sim.report.plan.briefing import Briefing
from sim.report.plan.tables import cash_table, yearly_table
from sim.report.shared.page import Block, Chart

_DEBTS = {"old_debt": "Today's loans and payments", "new_debt": "Instalments on new deals"}
_SPREAD = {
    "balance_p95": "  95th percentile",
    "balance_p50": "  median",
    "balance_p5": "  5th percentile",
    "lowest_balance": "  lowest",
}


def cash_blocks(briefing: Briefing) -> list[Block]:
    nodes, problem = briefing.plan.nodes, briefing.problem
    if nodes is None:
        return []
    years, floor = _years(briefing), balance_floor(problem)
    fan = plan_charts.balance_chart(years, floor, is_spread=problem.tree.scenarios > 1)
    return [
        f"{plan_words.cash(briefing)} {_floor_words(briefing, years)}".strip(),
        Chart(fan, f"Balance, and its floor of {money(floor)}", half=True),
        Chart(plan_charts.cash_chart(nodes, problem.limits.cash_floor), "Cash flow", half=True),
        _balance_table(briefing, years),
        cash_table(briefing, with_balance=False),
    ]


def debt_blocks(briefing: Briefing) -> list[Block]:
    if briefing.plan.years is None:
        return []
    years = _years(briefing)
    parts = {column: name for column, name in _DEBTS.items() if years[column].max() >= 1}
    if not parts:
        return ["Nothing is owed at the end of any year: no loan runs, and no deal is paid by instalments."]
    rows = [("Debt", *map(millions, years.debt))]
    rows += [(f"  {name}", *map(millions, years[column])) for column, name in parts.items()]
    caption = (
        "All the payments that are still to come, with their interest and not discounted, so more than the "
        "principal. Charter hire is not in it."
    )
    if briefing.problem.tree.scenarios > 1:
        caption += " Later years are means over the scenarios."
    table = yearly_table(rows, years, "Debt at each year's end, $M", caption)
    return [Chart(plan_charts.debt_chart(years, parts), "Debt by year", half=table.half), table]


def _years(briefing: Briefing) -> pd.DataFrame:
    """With the plan's own columns under their usual names, whatever a user's rules are called."""
    years, of_rules = briefing.years(), (*briefing.plan.charging, *briefing.plan.carried)
    return years.assign(**{name: years[free_name(name, of_rules)] for name in GIVING_WAY})


def _chances_below(floor: float, chances: pd.Series, years: pd.DataFrame) -> list[str]:
    return [
        chance(share, is_possible=plan_words.is_below_zero(lowest - floor))
        for share, lowest in zip(chances, years.lowest_balance.cummin(), strict=True)
    ]


def _floor_words(briefing: Briefing, years: pd.DataFrame) -> str:
    """Nothing for a floor of 0, which is running out."""
    if not (floor := balance_floor(briefing.problem)):
        return ""
    if not plan_words.is_below_zero(years.lowest_balance.min() - floor):
        scenarios = "sampled scenario" if briefing.plan.sampled_paths else "scenario"
        return f"The floor of {money(floor)} is kept in every {scenarios}."
    about, odds = (
        "about " * (not years.balance_is_exact.all()),
        _chances_below(floor, years.below_floor, years),
    )
    return f"The chance of falling below the floor of {money(floor)} in some year is {about}{odds[-1]}."


def _balance_table(briefing: Briefing, years: pd.DataFrame) -> Table:
    floor, is_spread = balance_floor(briefing.problem), briefing.problem.tree.scenarios > 1
    headings = {"balance": "Expected balance", **_SPREAD} if is_spread else {"balance": "Balance"}
    rows = [(heading, *map(millions, years[column])) for column, heading in headings.items()]
    caption = "At each year's end. The balance neither earns nor costs interest."
    if is_spread:
        rows.append(
            (f"Chance of a fall below {money(floor)}", *_chances_below(floor, years.below_floor, years))
        )
        if floor and plan_words.is_below_zero(briefing.plan.lowest_balance):
            rows.append((f"Chance of a fall below {money(0)}", *_chances_below(0, years.out_of_cash, years)))
        caption += " A chance is that of having fallen so low in that year or an earlier one."
        caption += (
            " Every scenario is followed with its own cash."
            if years.balance_is_exact.all()
            else " The spread and the chances are estimates from a sample of the scenarios."
        )
    return yearly_table(rows, years, "Cash balance, $M", caption)
