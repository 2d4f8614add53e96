"""A plan in the terminal."""

from sim.output.formats import Table
from sim.output.terminal import print_table, say, warn
from sim.report.plan import reasons
from sim.report.plan import tables as plan_tables
from sim.report.plan import words as plan_words
from sim.report.plan.briefing import Briefing
from sim.report.plan.emissions import emission_tables
from sim.report.shared.emissions import planning_only


def print_plan(briefing: Briefing) -> None:
    say(plan_words.title(briefing), "bold")
    say(plan_words.question(briefing))
    say()
    for table in plan_tables.decision_tables(briefing):
        print_table(table)
    if briefing.is_valued:
        print_table(plan_tables.fleet_table(briefing))
        print_table(plan_tables.cash_table(briefing))
    if tables := emission_tables(briefing.plan, briefing.problem.case):
        for table in tables:
            print_table(table)
        say(planning_only(), "dim")
    if comparison := plan_tables.comparison_table(briefing):
        print_table(comparison)
    for told in (*reasons.on_alternatives(briefing), *reasons.on_prices(briefing)):
        if isinstance(told, Table):
            print_table(told)
        else:
            say(f"{told}\n")
    for note in (*plan_words.method_notes(briefing), *reasons.exactness(briefing)):
        say(note, "dim")
    say(plan_words.proof(briefing))
    for warning in (*plan_words.shortcomings(briefing.plan), *briefing.barred_ships):
        warn(warning)
    money = (plan_words.value, plan_words.value_added, plan_words.cash)
    for describe in (*money, plan_words.returns, plan_words.extra_capital, reasons.finding):
        if sentence := describe(briefing):
            say(sentence)
    say(plan_words.advice(briefing), "bold")
