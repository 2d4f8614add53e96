"""An evaluation in words, tables and JSON."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from optim.analysis.evaluation import Evaluation
from optim.analysis.plan_figures import describe_decisions
from optim.analysis.solving import same_decisions
from optim.program.differences import Difference
from sim.output import formats
from sim.output.formats import Table, records
from sim.output.terminal import print_table, say
from sim.report.shared.analyses import (
    TIE_CAPTION,
    Unit,
    objective_name,
    plan_fields,
    ratio_notices,
    solve_notices,
    subtitle,
    without_empty,
)

_UNKNOWN = "unknown: no bound was proven, so it may be anything from a tie upwards."


def answers(evaluation: Evaluation) -> list[str]:
    """A sentence or two for each question that was asked."""
    unit, found = Unit.of(evaluation.problem), [vss_answer(evaluation)]
    if gain := evaluation.evpi_range:
        added = f"EVPI: {_tie(gain)}knowing the future would add {unit.span_words(gain)}."
        found.append(f"EVPI is {_UNKNOWN}" if gain.is_unknown else added)
    elif evaluation.foresight:
        found.append(f"EVPI is unknown. {evaluation.foresight.reason}")
    for text, plan in evaluation.proposals.items():
        if (cost := evaluation.cost_of(plan)) and cost.is_unknown:
            found.append(f"The cost of '{text}' is {_UNKNOWN}")
        elif cost:
            ties = "ties with the best plan: it costs" if cost.is_tie else "costs"
            found.append(
                f"'{text}' {ties} {unit.span_words(cost)}{'' if cost.is_tie else ' against the best plan'}."
            )
        else:
            found.append(f"'{text}' {_fate(plan.status)}. {plan.reason}")
    return found


def _tie(gap: Difference) -> str:
    return "a tie, as " if gap.is_tie else ""


def _fate(status: str) -> str:
    return "is infeasible" if status == "infeasible" else "could not be valued"


def vss_answer(evaluation: Evaluation) -> str:
    on_means, mean_value, loss = evaluation.on_means, evaluation.mean_value, evaluation.vss_range
    if mean_value is None:
        return f"There is no VSS: planning on the means {_fate(on_means.status)}. {on_means.reason}"
    if loss is None:
        today = describe_decisions(on_means)
        return (
            f"There is no VSS: the mean-value plan (today: {today}) {_fate(mean_value.status)} "
            f"on the whole tree. {mean_value.reason}"
        )
    amount = Unit.of(evaluation.problem).span_words(loss)
    if evaluation.is_mean_plan_unsure:
        return (
            "VSS is unknown, and may be a tie: the best plan on the means was not proven within the time "
            "limit."
        )
    if loss.is_unknown:
        return f"VSS is {_UNKNOWN}"
    if same_decisions(on_means, evaluation.best):
        return f"VSS: a tie, as planning on the means decides the same today. It loses {amount}."
    return f"VSS: {_tie(loss)}planning on the whole tree earns {amount} more than planning on the means."


def facts(evaluation: Evaluation) -> dict[str, str]:
    unit, found = Unit.of(evaluation.problem), {}
    for name, gap in {"VSS": evaluation.vss_range, "EVPI": evaluation.evpi_range}.items():
        if gap:
            found[name] = "unknown" if gap.is_unknown else "a tie" if gap.is_tie else unit.span_words(gap)
    return {objective_name(evaluation.problem): unit.words(evaluation.best.objective), **found}


def _shortfall(evaluation: Evaluation) -> list[str]:
    """Where the stochastic plan is not what its name promises."""
    best, rival, unit = evaluation.best, evaluation.rival, Unit.of(evaluation.problem)
    if best.status == "optimal":
        return []
    gap = "an unknown gap" if best.gap is None else f"a gap of {formats.gap(best.gap)}"
    words = f"The stochastic plan is only the best that its solve found, with {gap}."
    if rival:
        more = unit.step_words((rival.objective or 0.0) - (best.objective or 0.0))
        words += f" Another plan here (today: {describe_decisions(rival)}) earns {more} more."
    return [words]


def notices(evaluation: Evaluation) -> list[str]:
    found, seen = _shortfall(evaluation) + ratio_notices(evaluation.problem), evaluation.foresight
    if seen and seen.samples:
        found.append(
            f"EVPI is estimated from {seen.samples:,} of {evaluation.problem.tree.scenarios:,} scenarios. "
            f"Its range includes a 95% interval of ±{Unit.of(evaluation.problem).step_words(seen.half_width)}"
            "; more --samples narrow it."
        )
        if seen.batch > 1:
            found.append(
                f"Each batch of {seen.batch} scenarios meets the CVaR floor by itself, "
                "a bias that the interval leaves out and that shrinks with more samples."
            )
    plans = [evaluation.best, evaluation.on_means, evaluation.mean_value, *evaluation.proposals.values()]
    if any(plan and plan.objective is not None and (plan.gap is None or plan.gap > 1e-6) for plan in plans):
        found.append("The ranges allow for the solver's gaps. A smaller --gap narrows them, and 0 is exact.")
    if seen and seen.timed_out:
        found.append("The time limit ended some solves with foresight early.")
    plans += [plan for trial in evaluation.trials for plan in (trial.in_sample, trial.out_of_sample)]
    return found + solve_notices(plans)


def plans_table(evaluation: Evaluation) -> Table:
    unit, table = Unit.of(evaluation.problem), evaluation.table
    value, step = unit.heading(objective_name(evaluation.problem)), unit.step_heading("Difference")
    gaps = [(evaluation.evpi_range, 1)] * bool(evaluation.foresight) + [(None, 1), (evaluation.vss_range, -1)]
    gaps += [(evaluation.cost_of(plan), -1) for plan in evaluation.proposals.values()]
    columns = {
        "Plan": table["plan"],
        value: table["objective"],
        step: [unit.value_cell(*gap) for gap in gaps],
        "Range": [unit.range_cell(*gap) for gap in gaps],
        "Today": table["today"],
    }
    frame = without_empty(pd.DataFrame(columns), "Range")
    shown: dict[str, formats.Format] = {value: unit.cell, step: str, "Range": str}
    best = table.index[table["plan"] == "stochastic"].tolist()
    caption = TIE_CAPTION if "Range" in frame else ""
    if evaluation.rival and caption:
        least = unit.words(evaluation.rival.objective)
        caption = f"Differences are from the best possible plan, which reaches at least {least}. {caption}"
    return Table(frame, shown, "What each plan earns on the tree", caption, best)


def stability_table(evaluation: Evaluation) -> Table:
    unit, table = Unit.of(evaluation.problem), evaluation.stability

    def spread(column: str) -> list[str]:
        pairs = zip(table[column], table[f"{column}_deviation"], strict=True)
        return [unit.cell(mean) + ("" if pd.isna(sd) else f" ± {unit.cell(sd)}") for mean, sd in pairs]

    def loss_cell(loss: Difference | None) -> str:
        if loss and loss.is_tie and loss.high is not None and not loss.is_exact:
            return f"tie, ≤ {unit.cell(loss.high)}"
        return unit.range_cell(loss) or unit.value_cell(loss)

    losses = [
        None if pd.isna(value) else Difference(value, low, None if pd.isna(high) else high)
        for value, low, high in table[["worst_loss", "worst_loss_low", "worst_loss_high"]].to_numpy()
    ]
    figures = {
        unit.heading("In sample"): spread("in_sample"),
        unit.heading("Out of sample"): spread("out_of_sample"),
        unit.step_heading("Worst loss"): list(map(loss_cell, losses)),
    }
    counts = {"Tree": table["tree"], "Trials": table["trials"], "Decisions": table["decisions"]}
    failed = {"Failed": table["failed"]} if table["failed"].any() else {}
    caption = (
        "In sample is what a tree promises; out of sample is what its decisions earn on "
        f"{evaluation.problem.tree.spec}. ± is the standard deviation over seeds. "
        "Decisions counts the different ones for today."
    )
    if failed:
        caption += (
            " A failed trial has no feasible plan on one of the two trees, and no part in the means there."
        )
    return Table(
        pd.DataFrame(counts | failed | figures),
        dict.fromkeys(figures, str),
        "Stability",
        caption,
    )


def trials_table(evaluation: Evaluation) -> Table:
    unit = Unit.of(evaluation.problem)
    figures = {"in_sample": unit.heading("In sample"), "out_of_sample": unit.heading("Out of sample")}
    headings = {"tree": "Tree", "seed": "Seed", **figures, "gap": "Larger gap", "today": "Today"}
    shown = dict.fromkeys(figures.values(), unit.cell) | {"Larger gap": formats.gap, "Seed": formats.whole}
    return Table(evaluation.trial_table[list(headings)].rename(columns=headings), shown, "Every trial")


def print_evaluation(evaluation: Evaluation) -> None:
    say(subtitle(evaluation.problem), "dim")
    say()
    print_table(plans_table(evaluation))
    if evaluation.trials:
        print_table(stability_table(evaluation))
    for sentence in answers(evaluation):
        say(sentence, "bold")
    for notice in notices(evaluation):
        say(notice, "yellow")


def evaluation_sheets(evaluation: Evaluation) -> dict[str, pd.DataFrame]:
    trials = (
        {"stability": evaluation.stability, "trials": evaluation.trial_table} if evaluation.trials else {}
    )
    return {"plans": evaluation.table, **trials}


def evaluation_fields(evaluation: Evaluation) -> dict[str, Any]:
    def span(difference: Difference | None) -> list[float | None] | None:
        return [difference.low, difference.high] if difference else None

    proposals = [
        {
            "proposal": text,
            "cost": cost.value if cost else None,
            "cost_range": span(cost),
            "tie": cost.is_tie if cost else None,
            **plan_fields(plan),
        }
        for text, plan in evaluation.proposals.items()
        for cost in [evaluation.cost_of(plan)]
    ]
    return {
        "format_version": 1,
        "status": evaluation.best.status,
        "case": evaluation.problem.case.name,
        "tree": evaluation.problem.tree.spec,
        "maximised": evaluation.problem.objective,
        "vss": evaluation.vss,
        "evpi": evaluation.evpi,
        "vss_range": span(evaluation.vss_range),
        "evpi_range": span(evaluation.evpi_range),
        "vss_tie": evaluation.vss_range and evaluation.vss_range.is_tie,
        "evpi_tie": evaluation.evpi_range and evaluation.evpi_range.is_tie,
        "stochastic": plan_fields(evaluation.best),
        "on_means": plan_fields(evaluation.on_means),
        "mean_value": plan_fields(evaluation.mean_value or evaluation.on_means),
        "foresight": asdict(evaluation.foresight) if evaluation.foresight else None,
        "proposals": proposals,
        "stability": records(evaluation.stability),
        "trials": records(evaluation.trial_table),
        "notices": notices(evaluation),
    }
