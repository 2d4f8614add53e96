"""A study's warnings: what was left out, and what keeps its figures from meaning what they seem to."""

from collections.abc import Mapping
from typing import Any

from optim.methods.ratio import FREE_NEWBUILDS
from scenarios.core.risk import is_below
from scenarios.futures.fan import fan_sizes
from scenarios.futures.specs import is_lattice
from sim.output.formats import listing, money, plural
from sim.study.frames import StudyFrames
from sim.study.summary import Summary, worst_cvar
from sim.study.verdict import names

_MOST_FAILURES_TOLD, _ENOUGH_TO_TELL = 5, 10

Definitions = Mapping[str, Mapping[str, Any]]


def study_warnings(result: StudyFrames) -> list[str]:
    warnings = []
    if result.missing:
        warnings.append(
            f"The study is not complete: {plural(result.missing, 'simulation')} still to run. "
            "The same command resumes it."
        )
    return warnings + early_warnings(result.manifest, result.definitions)


def early_warnings(manifest: Mapping[str, Any], definitions: Definitions) -> list[str]:
    """Those that are known before the study is run."""
    doubts = (doubt for each in manifest.get("variants", {}).values() for doubt in each.get("doubts", ()))
    has_factors = manifest.get("market") == "factors"
    return [*dict.fromkeys(doubts), *_policy_warnings(definitions, has_factors=has_factors)]


def _policy_warnings(definitions: Definitions, *, has_factors: bool) -> list[str]:
    operating = [name for name, each in definitions.items() if each.get("objective") == "roce-operating"]
    return [
        *_plans_for_another_market(definitions, has_factors),
        *([f"{names(operating)}: {FREE_NEWBUILDS}"] if operating else []),
    ]


def _plans_for_another_market(definitions: Definitions, has_factors: bool) -> list[str]:
    trees = {name: each.get("policy", "") for name, each in definitions.items()}
    if has_factors:
        strays = [
            name for name, tree in trees.items() if tree.startswith(("to-end", "trained")) or is_lattice(tree)
        ]
        planned = "the status of [market] alone, while the simulation draws the factors of [fan]"
        remedy = "A fan such as fan:20 plans on the simulated market."
    else:
        strays = [name for name, tree in trees.items() if fan_sizes(tree) is not None]
        planned = "a fan, drawn from the factors of [fan], while the simulation draws the status of [market]"
        remedy = "Draw the factors with --market factors, or plan on a lattice such as 20,20."
    if not strays:
        return []
    return [
        f"{names(strays)} {'plans' if len(strays) == 1 else 'plan'} on {planned}. A floor that holds in the "
        f"plan can break here, and a poor result may be that mismatch. {remedy}"
    ]


def _worst_at_once(summary: Summary) -> list[str]:
    """Then a floor limits today's deals, and the study says little of what it does in bad markets."""
    study, baseline = summary.study, summary.policies[:1]
    floored = any("cash_floor" in each or "cvar_floor" in each for each in study.definitions.values())
    yearly = summary.compared(study.yearly[study.yearly.policy.isin(baseline)])
    if not floored or yearly.empty or len(summary.values) < _ENOUGH_TO_TELL:
        return []
    at_once = (yearly.year[yearly.groupby("replication").cash_flow.idxmin()] == study.start_year).sum()
    if 2 * at_once <= len(summary.values):
        return []
    return [
        f"The worst year of {names(baseline)} is {study.start_year} in {at_once} of {len(summary.values)} "
        "markets. That year has deals but no earnings, so a floor on cash flow mostly limits today's deals. "
        "Check opening_cash, and whether ships are paid for in instalments."
    ]


def _shed_capital(summary: Summary) -> list[str]:
    study, yearly = summary.study, summary.compared(summary.study.yearly)
    ratios = [
        name for name in summary.lived if study.definitions[name].get("objective", "profit") != "profit"
    ]
    if not (sellers := [name for name in ratios if yearly.sales[yearly.policy == name].any()]):
        return []
    return [
        f"{names(sellers)}: a return on capital rises when ships are sold and others chartered, even where "
        "that loses money. Compare the values, and the ships chartered in."
    ]


def _missed_cvar(summary: Summary) -> list[str]:
    """A floor on CVaR can be broken only by the markets together."""
    warnings = []
    for policy in summary.policies if len(summary.values) else ():
        definition = summary.study.definitions[policy]
        if "cvar_floor" in definition:
            yearly = summary.compared(summary.study.yearly)
            floor, reached = (
                definition["cvar_floor"],
                worst_cvar(yearly[yearly.policy == policy], definition["confidence"]),
            )
            if is_below(reached, floor):
                warnings.append(
                    f"{names([policy])} plans for a CVaR of {money(floor)}, but in these markets it was "
                    f"{money(reached)}."
                )
    return warnings


def _within_gaps(summary: Summary) -> list[str]:
    if not summary.within_gaps:
        return []
    return [
        f"{names([summary.best])} leads {names(summary.within_gaps)} by less than the solver's gaps, which "
        "is a tie. A smaller --gap may tell them apart."
    ]


def _made_noisier(summary: Summary) -> list[str]:
    if not summary.is_adjusted or len(summary.values) < _ENOUGH_TO_TELL:
        return []
    adjusted, plain = summary.values.std(), summary.plain_values.std()
    noisier = adjusted.index[adjusted > 1.1 * plain + 1e-4 * summary.values.mean().abs()]
    if noisier.empty:
        return []
    return [
        f"The adjusted values of {names(noisier)} vary more than the plain ones, as they can for a policy "
        "that strays far from the trained one. Its intervals still hold, but are wider than they need be."
    ]


def variant_warnings(summary: Summary) -> list[str]:
    """All that keeps the figures from being those of the whole study, solved as asked."""
    warnings = _failures(summary) + _left_out(summary) + _missed_cvar(summary) + _within_gaps(summary)
    warnings += _made_noisier(summary) + _worst_at_once(summary) + _shed_capital(summary)
    if summary.study.manifest.get("adjust") and not (summary.is_adjusted or summary.values.empty):
        warnings.append(
            "Not every replication has an adjusted value, so the plain values are compared. Running the "
            "study again, with this variant in it, works them out, unless the training fails."
        )
    if not summary.values.empty and (stopped := int(summary.table.timed_out.sum())):
        warnings.append(
            f"A time limit stopped {plural(stopped, 'solve')}, so a new run may give other values."
        )
    return warnings


def _failures(summary: Summary) -> list[str]:
    failures = summary.study.failures
    told = [
        f"{names([str(policy)])} failed in {plural(len(rows), 'replication')} "
        f"({listing(map(str, rows.replication))}). The first error: {rows.error.iloc[0]}"
        for policy, rows in failures.groupby("policy", sort=False)
    ]
    if len(told) > _MOST_FAILURES_TOLD:
        rest = failures.policy.unique()[_MOST_FAILURES_TOLD - 1 :]
        told[_MOST_FAILURES_TOLD - 1 :] = [f"{names(rest, len(rest))} also failed in some replications."]
    return told


def _left_out(summary: Summary) -> list[str]:
    if summary.values.empty:
        return []
    study, warnings = summary.study, []
    if absent := [policy for policy in study.policies if policy not in summary.policies]:
        warnings.append(f"Not compared, as too few replications finished: {names(absent, len(absent))}.")
    tried = {*study.results.replication, *study.failures.replication}
    if dropped := len(tried) - len(summary.values):
        bias = "" if study.failures.empty else " If those were the hardest markets, the means flatter."
        warnings.append(
            f"The figures rest on the {plural(len(summary.values), 'replication')} that every policy shown "
            f"finished, and leave out {dropped}.{bias}"
        )
    return warnings
