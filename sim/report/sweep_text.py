"""A sweep in words, tables and JSON."""

from typing import Any

import pandas as pd

from optim.analysis.plan_figures import describe_decisions
from optim.analysis.sweeps import Sweep, Variant
from sim.report import formats
from sim.report.analysis_text import Unit, objective_name, plan_fields, subtitle, time_limit_notices
from sim.report.formats import Table, records
from sim.report.terminal import print_table, say


def value_text(value: float) -> str:
    """Any number of a case, be it a share or the price of a ship."""
    return f"{value:,.10g}"


def answers(sweep: Sweep) -> list[str]:
    found = [f"For the case as it is, today: {describe_decisions(sweep.base)}."]
    for key, variants in sweep.variants.items():
        steps = [f"{value_text(a.value)} and {value_text(b.value)}" for a, b in sweep.switches(key)]
        span = " to ".join(
            dict.fromkeys(value_text(variant.value) for variant in (variants[0], variants[-1]))
        )
        if all(variant.plan.objective is None for variant in variants):
            found.append(f"With {key} at {span} there is no plan.")
        elif not steps:
            found.append(f"With {key} at {span}, today: {describe_decisions(variants[0].plan)}.")
        elif len(steps) == len(variants) - 1 > 2:
            found.append(f"The decision changes at every step of {key} from {span}.")
        else:
            found.append(f"With {key}, the decision changes between {'; '.join(steps)}.")
    return found


def notices(sweep: Sweep) -> list[str]:
    variants = [variant for each in sweep.variants.values() for variant in each]
    found = [
        f"{variant.key} = {value_text(variant.value)}: {variant.plan.reason}"
        for variant in variants
        if variant.plan.objective is None
    ]
    unproven = [
        f"{variant.key} = {value_text(variant.value)}"
        for variant in variants
        if variant.regret and variant.regret.value > 0 and variant.regret.low == 0
    ]
    if unproven:
        found.append(
            f"At {formats.listing(unproven)} the unchanged decision is within the solver's gap "
            "of the one shown. A smaller --gap tells them apart."
        )
    return found + time_limit_notices([sweep.base, *(plan for v in variants for plan in (v.plan, v.kept))])


def key_table(sweep: Sweep, key: str) -> Table:
    unit, variants = Unit.of(sweep.problem), sweep.variants[key]
    value, regret = unit.heading(objective_name(sweep.problem)), unit.step_heading("Regret")

    def regret_text(variant: Variant) -> str:
        if variant.kept and variant.kept.status == "infeasible":
            return "infeasible"
        return unit.cell(variant.regret.value if variant.regret else None)

    changed = {after.value for _, after in sweep.switches(key)}
    told = changed | {variants[0].value}
    frame = pd.DataFrame(
        {
            "Value": variant.value,
            value: variant.plan.objective,
            "Gap": variant.plan.gap,
            regret: regret_text(variant),
            "Today": describe_decisions(variant.plan) if variant.value in told else "as above",
        }
        for variant in variants
    )
    return Table(
        frame,
        {"Value": value_text, value: unit.cell, "Gap": formats.gap, regret: str},
        key,
        "Regret is what it costs there to keep the decision of the unchanged case, if that is feasible.",
        [row for row, variant in enumerate(variants) if variant.value in changed],
    )


def print_sweep(sweep: Sweep) -> None:
    say(subtitle(sweep.problem), "dim")
    say()
    for key in sweep.variants:
        print_table(key_table(sweep, key))
    for sentence in answers(sweep):
        say(sentence, "bold")
    for notice in notices(sweep):
        say(notice, "yellow")


def sweep_fields(sweep: Sweep) -> dict[str, Any]:
    variants = [variant for each in sweep.variants.values() for variant in each]
    switches = [
        {"key": key, "from": before.value, "to": after.value}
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
