"""A schedule in the terminal."""

from optim.deployment.schedule import Schedule
from sim.output.terminal import print_table, say, warn
from sim.report.schedule.text import (
    calls_table,
    ets_sentence,
    fuel_sentence,
    headline,
    model_sentence,
    money_table,
    proof_sentence,
)


def print_schedule(schedule: Schedule) -> None:
    """The answer comes last, so that a long schedule does not scroll it away."""
    if schedule.calls:
        print_table(calls_table(schedule))
    print_table(money_table(schedule))
    say(headline(schedule), "bold")
    sentences = (fuel_sentence, ets_sentence, proof_sentence, model_sentence)
    for sentence in filter(None, (write(schedule) for write in sentences)):
        say(sentence)
    for notice in schedule.notices:
        warn(notice)
