"""A study as one page: the answer in words, then the evidence for it."""

import pandas as pd

from scenarios.core.errors import Fault, InputError
from sim.output.formats import MILLION, Table, listing, money, percent, plural
from sim.report.shared.page import Block, Chart, Menu, Notice, Page, Section
from sim.report.study import charts as study_charts
from sim.report.study import tables as study_tables
from sim.report.study.emissions import emission_blocks
from sim.report.study.floors import breach_table
from sim.study import verdict as study_words
from sim.study.notices import study_warnings, variant_warnings
from sim.study.result import StudyResult
from sim.study.summary import Summary, summarise
from sim.study.verdict import names

_MORE_POLICIES = "Click a name in the legend to show or hide that policy."


def study_page(result: StudyResult, replication: int | None = None) -> Page:
    """`replication` is the one to follow year by year; by default it is a typical one."""
    summaries = summarise(result)
    title, scope = f"Which way of planning does best for {result.case_name}?", study_words.scope(result)
    warnings = study_warnings(result)
    closing = _closing_sections(result)
    if len(summaries) == 1:
        (only,) = summaries
        warnings += variant_warnings(only)
        return Page(
            title, _answer(only), _sections(only, replication) + closing, scope, _facts(only), warnings
        )
    if troubled := [each.variant for each in summaries if variant_warnings(each)]:
        warnings.append(f"Read the warnings under {names(troubled, len(troubled))}: not all went as asked.")
    overview: list[Block] = [study_tables.variants_table(summaries)]
    if any(each.ranking and len(each.ranking.order) > 1 for each in summaries):
        overview.append(Chart(study_charts.variants_chart(summaries), "Each policy in each variant"))
    options: dict[str, list[Block]] = {
        each.variant: [
            _answer(each),
            *map(Notice, variant_warnings(each)),
            *_sections(each, replication),
        ]
        for each in summaries
    }
    sections = [Section("Variants", overview), Section("One variant in full", [Menu("Variant", options)])]
    return Page(title, study_words.overall_verdict(summaries), sections + closing, scope, notices=warnings)


def _answer(summary: Summary) -> str:
    sentences = (study_words.variant_verdict, study_words.gain_over_baseline, study_words.distance_from_best)
    return " ".join(filter(None, (sentence(summary) for sentence in sentences)))


def _facts(summary: Summary) -> dict[str, str]:
    if summary.values.empty or summary.best not in summary.lived:
        return {}
    best = summary.table.loc[summary.best].to_dict()
    value, mean = summary.means.value[summary.best], "adjusted" if summary.is_adjusted else "mean"
    facts = {"Leading policy": summary.best, f"Its {mean} value": money(value)}
    if summary.best != summary.baseline:
        facts[f"Its gain over '{summary.baseline}'"] = money(best["difference"], signed=True)
    if pd.notna(best["value_added"]):
        facts["Its value added" if summary.is_adjusted else "Its mean value added"] = money(
            value - best["net_assets"]
        )
    facts["Its worst year's cash flow, on average"] = money(best["worst_cash_flow"])
    if best["value"] > 0:
        facts["Its share of sunset"] = percent(best["sunset"] / best["value"], 0)
    return facts


def _sections(summary: Summary, replication: int | None) -> list[Section]:
    if summary.values.empty:
        return []
    if not summary.lived:
        return [Section("Ranking", _ranking(summary))]
    number, why = _followed(summary, replication)
    sections = [
        Section("Ranking", _ranking(summary)),
        Section("Distance from the best possible", [*filter(None, [study_tables.bound_table(summary)])]),
        Section("Returns", [*filter(None, [study_tables.returns_table(summary)])]),
        Section("Value against solve time", _effort(summary)),
        Section("Market by market", _differences(summary)),
        Section("Fleet and cash over time", _over_time(summary)),
        Section("Charters and fleet mix", _fleet(summary)),
        Section("Emissions", emission_blocks(summary, _best_first(summary), number)),
        Section("One replication", _one_replication(summary, number, why)),
    ]
    return [section for section in sections if section.blocks]


def _ranking(summary: Summary) -> list[Block]:
    ranking, chart = summary.ranking, study_charts.ranking_chart(summary)
    if ranking is None or len(ranking.order) == 1 or len(summary.values) == 1:
        return [Chart(chart, "Mean value"), study_tables.value_table(summary, wide=True)]
    behind = study_charts.behind_chart(summary, ranking.behind).update_layout(height=chart.layout.height)
    rule = (
        f"Bars are widened for {plural(len(ranking.order) - 1, 'comparison')}. "
        "A policy is clearly worse if any other beats it by that measure."
    )
    advice = study_words.what_would_separate(summary)
    return [
        Chart(chart, "Against the first policy", "Bars are paired 95% intervals.", half=True),
        Chart(behind, "Against the best", rule, half=True),
        *([advice] if advice else []),
        study_tables.value_table(summary, wide=True),
    ]


def _effort(summary: Summary) -> list[Block]:
    if len(study_charts.timed(summary)) < 2:
        return []
    caption = "Higher and further left is better. Point at a dot for its name and figures."
    if (summary.table.kind == "trained").any():
        caption += " Training is not counted."
    return [Chart(study_charts.effort_chart(summary), "What the time buys", caption)]


def _differences(summary: Summary) -> list[Block]:
    policies = study_charts.featured(summary)
    if len(policies) < 2 or len(summary.values) < 2:
        return []
    leads = _leads(summary)
    sentence = (
        f"{names([summary.best])} earns less than {names(policies[1:2])} in {(leads < 0).sum()} of "
        f"{len(leads)} markets. Its lead runs from {money(leads.min())} to {money(leads.max())}, "
        f"with a median of {money(leads.median())}."
    ) + " These are the plain values, luck and all." * summary.is_adjusted
    caption = f"The share of markets in which the lead is at most the sum shown. {_MORE_POLICIES}"
    return [sentence, Chart(study_charts.differences_chart(summary), "Distribution of differences", caption)]


def _leads(summary: Summary) -> pd.Series:
    """The best policy's lead over its rival in each replication, or its value if it has none."""
    best, *rivals = study_charts.featured(summary)
    return summary.plain_values[best] - (summary.plain_values[rivals[0]] if rivals else 0.0)


def _over_time(summary: Summary) -> list[Block]:
    low, high = study_charts.BAND
    bands = f"A line is the mean, and its band holds the middle {high - low:.0%} of markets. "
    return [
        bands + _MORE_POLICIES if len(summary.values) > 1 else _MORE_POLICIES,
        Chart(study_charts.band_chart(summary, "ships", "Ships"), "Ships owned")
        if study_tables.sails_nothing(summary)
        else Chart(study_charts.band_chart(summary, "capacity", "Cargo units"), "Capacity owned"),
        Chart(study_charts.band_chart(summary, "cash_flow", "$M", MILLION), "Cash flow"),
        Chart(study_charts.band_chart(summary, "balance", "$M", MILLION), "Cash balance"),
        *filter(None, [study_tables.risk_table(summary), breach_table(summary)]),
    ]


def _fleet(summary: Summary) -> list[Block]:
    return [study_tables.charter_table(summary), Chart(study_charts.mix_chart(summary), "Fleet mix")]


def _followed(summary: Summary, replication: int | None) -> tuple[int, str]:
    """The replication to show year by year, and why it is that one."""
    if replication is None:
        leads = _leads(summary).sort_values(kind="stable")
        replication = int(leads.index[len(leads) // 2])
        why = ", the median one for the best policy's lead" if len(leads) > 1 else ""
    elif replication in summary.values.index:
        why = ""
    else:
        remedy = f"Choose one of {listing(map(str, summary.values.index), 12)}."
        raise InputError(Fault(f"Replication {replication} is not among those compared.", remedy))
    return replication, why


def _best_first(summary: Summary) -> list[str]:
    return list(dict.fromkeys([*study_charts.featured(summary)[:1], *summary.lived]))


def _one_replication(summary: Summary, replication: int, why: str) -> list[Block]:
    policies = _best_first(summary)
    return [
        f"Replication {replication}{why}. Every policy met this same market.",
        Chart(study_charts.market_chart(summary, replication), "The market", half=True),
        Chart(study_charts.replication_chart(summary, replication), "The fleet", half=True),
        Menu(
            "Policy",
            {name: [study_tables.replication_table(summary, name, replication)] for name in policies},
        ),
    ]


def _closing_sections(result: StudyResult) -> list[Section]:
    versions = ", ".join(f"{package} {version}" for package, version in result.manifest["versions"].items())
    drawn = "the factors of [fan] with " * result.has_factors
    markets = (
        "given market path"
        if result.manifest["market_path"]
        else f"markets drawn from {drawn}seed {result.seed}"
    )
    method = f"Every policy met the same {markets}, with {result.operations} operations. Run with {versions}."
    if result.failures.empty:
        return [Section("How it was run", [method])]
    failures = result.failures[["variant", "policy", "replication", "error"]].rename(columns=str.capitalize)
    return [Section("How it was run", [method, Table(failures, title="Failed replications")])]
