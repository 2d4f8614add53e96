"""A sweep in words, tables and JSON."""

from functools import partial
from typing import Any

import pandas as pd

from optim.analysis.plan_figures import describe_decisions
from optim.analysis.solving import same_decisions, status_of
from optim.analysis.sweeps import Sweep, Variant
from sim.output import formats
from sim.output.formats import Table, records
from sim.output.terminal import print_table, say
from sim.report.evaluation.text import vss_answer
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


def value_text(value: float) -> str:
    """Any number of a case, be it a share, a calendar year or the price of a ship."""
    return f"{value:{',' * (abs(value) >= 10_000)}.10g}"


def _is_tie(after: Variant) -> bool:
    return after.switch_gain is not None and after.switch_gain.is_tie


def proven_switches(sweep: Sweep, key: str) -> list[tuple[Variant, Variant]]:
    """Without those where the decision before may be as good, or where a solve gave no answer."""

    def is_known(before: Variant, after: Variant) -> bool:
        return all(plan is None or plan.status != "unknown" for plan in (before.plan, after.plan, after.held))

    return [pair for pair in sweep.switches(key) if is_known(*pair) and not _is_tie(pair[1])]


def _between(pairs: list[tuple[Variant, Variant]]) -> str:
    return "; ".join(f"{value_text(before.value)} and {value_text(after.value)}" for before, after in pairs)


def _revaluation_answer(sweep: Sweep, key: str) -> list[str]:
    revalued = [variant for variant in sweep.variants[key] if variant.revaluation]
    if not revalued or sweep.base.npv is None:
        return []
    most = max(revalued, key=lambda variant: abs(variant.revaluation or 0.0))
    return [
        f"{key} also revalues the ships that the company has. At {value_text(most.value)} that alone is "
        f"{formats.money(most.revaluation, signed=True)} of an NPV of {formats.money(most.plan.npv)}, "
        f"against {formats.money(sweep.base.npv)} as the case is."
    ]


def _vss_summary(sweep: Sweep, key: str) -> list[str]:
    known = {v.value: gap for v in sweep.variants[key] if (gap := v.vss_range) and not gap.is_unknown}
    if not known:
        return []
    proven = {value: gap for value, gap in known.items() if not gap.is_tie}
    if not proven:
        where = " where it is known" * (len(known) < len(sweep.variants[key]))
        return [f"The VSS is a tie at every value of {key}{where}."]
    top = max(proven, key=lambda value: proven[value].value)
    amount = Unit.of(sweep.problem).span_words(proven[top])
    return [f"The largest VSS found is with {key} at {value_text(top)}: {amount}."]


def answers(sweep: Sweep) -> list[str]:
    found = [f"For the case as it is, today: {describe_decisions(sweep.base)}."]
    for key, variants in sweep.variants.items():
        steps = proven_switches(sweep, key)
        ties = [pair for pair in sweep.switches(key) if _is_tie(pair[1])]
        span = " to ".join(
            dict.fromkeys(value_text(variant.value) for variant in (variants[0], variants[-1]))
        )
        if all(variant.plan.objective is None for variant in variants):
            found.append(f"With {key} at {span} {_no_plan(variants)}.")
        elif not steps and sweep.switches(key):
            found.append(f"With {key} at {span}, no change of decision is proven.")
        elif not steps:
            found.append(f"With {key} at {span}, today: {describe_decisions(variants[0].plan)}.")
        elif len(steps) == len(variants) - 1 > 2:
            found.append(f"The decision changes at every step of {key} from {span}.")
        else:
            found.append(f"With {key}, the decision changes between {_between(steps)}.")
        if ties:
            found.append(
                f"Between {_between(ties)} it is a tie: the earlier decision is within the solver's gap."
            )
        found += _revaluation_answer(sweep, key) + _vss_summary(sweep, key)
    return found


def _no_plan(variants: tuple[Variant, ...]) -> str:
    is_proven = status_of([variant.plan for variant in variants]) == "infeasible"
    return "there is no plan" if is_proven else "no plan was found"


def notices(sweep: Sweep) -> list[str]:
    variants = [variant for each in sweep.variants.values() for variant in each]
    found = [
        f"{variant.key} = {value_text(variant.value)}: {variant.plan.reason}"
        for variant in variants
        if variant.plan.objective is None
    ]
    found += [
        f"{variant.key} = {value_text(variant.value)}: {vss_answer(variant.evaluation)}"
        for variant in variants
        if variant.evaluation and (variant.vss_range is None or variant.vss_range.is_unknown)
    ]
    unproven = [
        f"{variant.key} = {value_text(variant.value)}"
        for variant in variants
        if variant.regret and variant.regret.value > 0 and variant.regret.is_tie
    ]
    if unproven:
        found.append(
            f"At {formats.listing(unproven)} the unchanged decision ties with the one shown, within the "
            "solver's gap. "
            "A smaller --gap may tell them apart."
        )
    if sweep.problem.case.settings.market.relative_to_today and "market.status" in map(
        str.lower, sweep.variants
    ):
        found.append(
            "With relative_to_today, today's prices are the tables' at every status. A higher status then "
            "means that they have further to fall, not that the company is richer."
        )
    plans = [sweep.base, *(plan for v in variants for plan in (v.plan, v.kept, v.held))]
    plans += [plan for v in variants if (e := v.evaluation) for plan in (e.on_means, e.mean_value)]
    return found + ratio_notices(sweep.problem) + solve_notices(plans)


def key_table(sweep: Sweep, key: str) -> Table:
    unit, variants = Unit.of(sweep.problem), sweep.variants[key]
    value, regret = unit.heading(objective_name(sweep.problem)), unit.step_heading("Regret")

    def regret_cells(variant: Variant) -> dict[str, str]:
        if variant.kept and variant.kept.status == "infeasible":
            return {regret: "infeasible", "Range": ""}
        if variant.regret and same_decisions(variant.plan, sweep.base):
            return {regret: "none", "Range": ""}
        return {regret: unit.value_cell(variant.regret), "Range": unit.range_cell(variant.regret)}

    changed = {after.value for _, after in proven_switches(sweep, key)}
    told = {variants[0].value, *(after.value for _, after in sweep.switches(key))}
    own = "Own fleet revalued $M"
    is_revalued = any(variant.revaluation for variant in variants)
    frame = pd.DataFrame(
        {
            "Value": variant.value,
            value: variant.plan.objective,
            **({own: variant.revaluation} if is_revalued else {}),
            "Gap": variant.plan.gap,
            **regret_cells(variant),
            "Today": describe_decisions(variant.plan) if variant.value in told else "as above",
        }
        for variant in variants
    )
    frame = without_empty(frame, "Range")
    caption = [
        "Regret is what it costs there to keep the decision of the unchanged case, if that is feasible."
    ]
    caption += [TIE_CAPTION] * ("Range" in frame)
    if is_revalued:
        caption.append(
            "Own fleet revalued is the part of the NPV that comes from the new second-hand and end values of "
            "today's ships."
        )
    shown: dict[str, formats.Format] = {"Value": value_text, value: unit.cell, "Gap": formats.gap}
    shown |= {own: partial(formats.millions, decimals=2, signed=True), regret: str, "Range": str}
    highlight = [row for row, variant in enumerate(variants) if variant.value in changed]
    return Table(frame, shown, key, " ".join(caption), highlight)


def vss_table(sweep: Sweep, key: str) -> Table:
    unit, variants = Unit.of(sweep.problem), sweep.variants[key]
    value, vss = unit.heading("Mean-value plan"), unit.step_heading("VSS")

    def cells(variant: Variant) -> dict[str, Any]:
        found = variant.evaluation
        on_tree = found and (found.mean_value or found.on_means)
        is_infeasible = on_tree and on_tree.status == "infeasible"
        return {
            value: "infeasible" if is_infeasible else unit.cell(on_tree.objective if on_tree else None),
            vss: unit.value_cell(variant.vss_range),
            "Range": unit.range_cell(variant.vss_range),
            "Today on the means": describe_decisions(found.on_means) if found else formats.UNKNOWN,
        }

    frame = without_empty(pd.DataFrame({"Value": v.value, **cells(v)} for v in variants), "Range")
    caption = [
        "The mean-value plan decides today for each year's mean multipliers, and is valued on the whole "
        "tree. The VSS is what the best plan earns more.",
        *[TIE_CAPTION] * ("Range" in frame),
    ]
    shown: dict[str, formats.Format] = {"Value": value_text, value: str, vss: str, "Range": str}
    return Table(frame, shown, f"VSS against {key}", " ".join(caption))


def print_sweep(sweep: Sweep) -> None:
    say(subtitle(sweep.problem), "dim")
    say()
    for key in sweep.variants:
        print_table(key_table(sweep, key))
        if sweep.has_vss:
            print_table(vss_table(sweep, key))
    for sentence in answers(sweep):
        say(sentence, "bold")
    for notice in notices(sweep):
        say(notice, "yellow")


def sweep_fields(sweep: Sweep) -> dict[str, Any]:
    variants = [variant for each in sweep.variants.values() for variant in each]
    switches = [
        {"key": key, "from": before.value, "to": after.value, "tie": _is_tie(after)}
        for key in sweep.variants
        for before, after in sweep.switches(key)
    ]
    return {
        "format_version": 1,
        "status": sweep.status,
        "case": sweep.problem.case.name,
        "tree": sweep.problem.tree.spec,
        "maximised": sweep.problem.objective,
        "base": plan_fields(sweep.base),
        "points": [row | plan_fields(v.plan) for row, v in zip(records(sweep.table), variants, strict=True)],
        "switches": switches,
        "notices": notices(sweep),
    }
