"""A study's summary in the terminal."""

from dataclasses import replace

from sim.output.terminal import print_table, say, warn
from sim.report.study import tables as study_tables
from sim.report.study.emissions import emissions_table
from sim.report.study.floors import breach_table
from sim.study import verdict as study_words
from sim.study.notices import study_warnings, variant_warnings
from sim.study.result import StudyResult
from sim.study.summary import Summary, summarise


def print_summary(result: StudyResult) -> None:
    """Print each variant's tables, and end with one sentence on which policies can be told apart."""
    summaries = summarise(result)
    say(study_words.scope(result), "bold")
    say()
    if len(summaries) == 1:
        _print_variant(summaries[0], explained=True)
    else:
        for summary in summaries:
            say(f"Variant '{summary.variant}'", "bold underline")
            _print_variant(summary, explained=summary is summaries[0])
            say(study_words.variant_verdict(summary))
            say()
        print_table(study_tables.variants_table(summaries))
    for warning in study_warnings(result):
        warn(warning)
    say(study_words.overall_verdict(summaries), "bold")


def _print_variant(summary: Summary, *, explained: bool) -> None:
    if not summary.values.empty:
        makers = (
            study_tables.value_table,
            study_tables.bound_table,
            study_tables.returns_table,
            study_tables.risk_table,
            breach_table,
            emissions_table,
        )
        for table in filter(None, (make(summary) for make in makers)):
            print_table(table if explained else replace(table, caption=""))
    for warning in variant_warnings(summary):
        warn(warning)
    if advice := study_words.what_would_separate(summary):
        say(advice)
    if distance := study_words.distance_from_best(summary):
        say(distance)
