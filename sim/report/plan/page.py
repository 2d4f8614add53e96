"""A plan as a paper for the board: one page, which prints on a few sheets."""

from collections.abc import Sequence

from scenarios.case.consistency import standing_warnings
from scenarios.case.emissions import caveats
from scenarios.case.schema import Case
from scenarios.core.errors import Loss
from sim.output import formats
from sim.output.formats import millions, money, percent
from sim.report.plan import charts as plan_charts
from sim.report.plan import reasons, replay, stress
from sim.report.plan import tables as plan_tables
from sim.report.plan import words as plan_words
from sim.report.plan.assumptions import assumption_tables
from sim.report.plan.briefing import Briefing
from sim.report.plan.emissions import emission_blocks
from sim.report.plan.finance import cash_blocks, debt_blocks
from sim.report.plan.recommendation import recommendation, small_print
from sim.report.shared.emissions import is_doubt
from sim.report.shared.page import Block, Chart, Page, Section


def plan_page(briefing: Briefing, warnings: Sequence[str] = ()) -> Page:
    """`warnings` are the case's notices, of which only the real warnings go to the top."""
    plan, case = briefing.plan, briefing.problem.case
    urgent, about_files = _sorted_notices(case, warnings)
    sections = [
        Section("The recommendation", [*plan_tables.decision_tables(briefing), *_returns(briefing)]),
        Section(
            "The alternatives",
            [*filter(None, [reasons.finding(briefing)]), *reasons.on_alternatives(briefing)],
        ),
        Section("What would change our mind", [*reasons.on_prices(briefing)]),
        Section("Cash", cash_blocks(briefing)),
        Section("Debt", debt_blocks(briefing)),
        Section("The fleet over time", _fleet(briefing)),
        Section("Emissions", emission_blocks(plan, case)),
        Section("The stress test", stress.blocks(briefing)),
        Section("Your market path", replay.blocks(briefing)),
        Section("The assumptions as read", [*assumption_tables(briefing.problem), *about_files]),
        Section(
            "How exact the answer is",
            [plan_words.proof(briefing), *plan_words.method_notes(briefing), *reasons.exactness(briefing)],
        ),
    ]
    return Page(
        plan_words.title(briefing),
        " ".join(filter(None, (recommendation(briefing), small_print(briefing)))),
        [section for section in sections if section.blocks],
        plan_words.question(briefing),
        _facts(briefing),
        [*plan_words.shortcomings(plan), *briefing.barred_ships, *urgent],
    )


def _sorted_notices(case: Case, notices: Sequence[str]) -> tuple[list[str], list[str]]:
    """Warnings, and notes on the files. The other caveats are told with the emissions."""
    assumed = caveats(case)
    doubts = [*standing_warnings(case), *filter(is_doubt, assumed)]
    urgent = [notice for notice in notices if isinstance(notice, Loss) or notice in doubts]
    return urgent, [notice for notice in notices if notice not in (*urgent, *assumed)]


def _facts(briefing: Briefing) -> dict[str, str]:
    plan = briefing.plan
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
    return facts


def _fleet(briefing: Briefing) -> list[Block]:
    if briefing.plan.fleet is None:
        return []
    table = plan_tables.fleet_table(briefing)
    return [Chart(plan_charts.fleet_chart(briefing.plan.fleet), "Ships by class", half=table.half), table]


def _returns(briefing: Briefing) -> list[Block]:
    blocks = (
        f"{plan_words.value(briefing)} {plan_words.value_added(briefing)}".strip(),
        plan_words.returns(briefing),
        plan_tables.comparison_table(briefing),
        plan_words.extra_capital(briefing),
    )
    return [block for block in blocks if block]
