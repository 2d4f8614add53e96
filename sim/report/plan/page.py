"""A plan as one page."""

from collections.abc import Sequence

from scenarios.case.emissions import caveats
from sim.output import formats
from sim.output.formats import millions, money, percent
from sim.report.plan import charts as plan_charts
from sim.report.plan import tables as plan_tables
from sim.report.plan import words as plan_words
from sim.report.plan.briefing import Briefing
from sim.report.plan.emissions import emission_blocks
from sim.report.shared.emissions import is_doubt
from sim.report.shared.page import Block, Chart, Page, Section


def plan_page(briefing: Briefing, warnings: Sequence[str] = ()) -> Page:
    plan = briefing.plan
    sections = [
        Section("What to do now", plan_tables.decision_tables(briefing)),
        Section("The years ahead", _years_ahead(briefing)),
        Section("Emissions", emission_blocks(plan, briefing.problem.case)),
        Section("Returns", _returns(briefing)),
        Section("How it was solved", [plan_words.proof(briefing), *plan_words.method_notes(briefing)]),
    ]
    said_below = [each for each in caveats(briefing.problem.case) if not is_doubt(each)]
    facts = {
        "Expected NPV": money(plan.npv),
        "Value added": money(plan.value_added),
        "IRR": "none" if briefing.is_valued and plan.irr is None else percent(plan.irr),
        "Share that is sunset": percent(briefing.sunset_share, 0),
        "Worst cash balance": money(plan.lowest_balance),
        "Chance of running out": plan_words.chance(plan),
    }
    if briefing.problem.case.trades:
        co2 = formats.UNKNOWN if plan.co2 is None else f"{millions(plan.co2, 2)} Mt"
        facts["CO2, without ships chartered out"] = co2
    facts["Gap, with a sampled value" if plan.sampled_paths else "Proven gap"] = formats.gap(plan.gap)
    return Page(
        plan_words.title(briefing),
        " ".join(words(briefing) for words in (plan_words.advice, plan_words.value, plan_words.cash)).strip(),
        [section for section in sections if section.blocks],
        plan_words.question(briefing),
        facts,
        [
            *plan_words.shortcomings(plan),
            *briefing.barred_ships,
            *(w for w in warnings if w not in said_below),
        ],
    )


def _years_ahead(briefing: Briefing) -> list[Block]:
    plan = briefing.plan
    if plan.fleet is None or plan.nodes is None:
        return []
    return [
        Chart(plan_charts.fleet_chart(plan.fleet), "Fleet", half=True),
        Chart(plan_charts.cash_chart(plan.nodes, briefing.problem.limits.cash_floor), "Cash", half=True),
        plan_tables.fleet_table(briefing),
        plan_tables.cash_table(briefing),
    ]


def _returns(briefing: Briefing) -> list[Block]:
    blocks = (
        plan_words.value_added(briefing),
        plan_words.returns(briefing),
        plan_tables.comparison_table(briefing),
        plan_words.extra_capital(briefing),
    )
    return [block for block in blocks if block]
