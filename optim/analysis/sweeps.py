"""How profit and today's decision change with one number of the case at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, Literal, NamedTuple, Unpack

import pandas as pd

from optim.analysis.evaluation import Evaluation, against_the_means
from optim.analysis.plan_figures import describe_decisions, totals
from optim.analysis.revaluation import revaluation, revalues_fleet
from optim.analysis.solving import (
    CaseSource,
    Progress,
    SolveQueue,
    TreeSource,
    best_of,
    committed_to,
    same_decisions,
    status_of,
)
from optim.options import Effort, OptionKeywords, takes_options
from optim.planning.solve import pose, solve_in_full
from optim.processes.interrupt import is_interrupted
from optim.program.differences import Difference, difference, figures_of
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.case.change import change
from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError

_Place = tuple[str, float]
"""A key and one of its values."""


@dataclass(frozen=True)
class Variant:
    """The best plan with `key` at `value`, and what the unchanged case's decisions would earn there.

    `held` is what the decisions of the value before would earn, where they differ. `revaluation` is the
    part of the NPV that is only a new value on the company's own ships, where the key gives them one.
    `evaluation` sets the plan against planning on the means, if the VSS was asked for and there is a plan.
    """

    key: str
    value: float
    plan: Plan
    kept: Plan | None
    held: Plan | None = None
    revaluation: float | None = None
    evaluation: Evaluation | None = None

    @property
    def vss_range(self) -> Difference | None:
        return self.evaluation.vss_range if self.evaluation else None

    @property
    def regret(self) -> Difference | None:
        """The cost of deciding as for the unchanged case. None where that is not feasible."""
        return difference(self.plan, self.kept) if self.kept else None

    @property
    def switch_gain(self) -> Difference | None:
        """What it earns to decide otherwise than at the value before."""
        return difference(self.plan, self.held) if self.held else None


@dataclass(frozen=True, repr=False)
class Sweep:
    """`base` is the plan for the unchanged case. Each key's variants are in order of value."""

    problem: Problem
    base: Plan
    variants: Mapping[str, tuple[Variant, ...]]
    has_vss: bool = False

    @property
    def status(self) -> Literal["feasible", "infeasible", "unknown"]:
        """Not `feasible` if no value has a plan."""
        return status_of([variant.plan for variants in self.variants.values() for variant in variants])

    def switches(self, key: str) -> list[tuple[Variant, Variant]]:
        """The neighbouring values between which the plans found decide differently today."""
        return [
            (before, after)
            for before, after in pairwise(self.variants[key])
            if describe_decisions(before.plan) != describe_decisions(after.plan)
        ]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each variant. `changes` marks a decision that differs from the row before."""
        return pd.DataFrame(
            {
                "key": key,
                "value": variant.value,
                "status": variant.plan.status,
                "objective": variant.plan.objective,
                "bound": variant.plan.bound,
                "gap": variant.plan.gap,
                "npv": variant.plan.npv,
                "roce": variant.plan.roce,
                **figures_of(variant.regret, "regret"),
                **totals(variant.plan),
                "today": describe_decisions(variant.plan),
                "changes": any(after is variant for _, after in self.switches(key)),
                "reason": variant.plan.reason,
                **figures_of(variant.switch_gain, "switch_gain"),
                "revaluation": variant.revaluation,
                "value_added": variant.plan.value_added,
                "irr": variant.plan.irr,
                **(_vss_figures(variant) if self.has_vss else {}),
            }
            for key, variants in self.variants.items()
            for variant in variants
        )

    def __repr__(self) -> str:
        keys = ", ".join(f"{key} ({len(self.switches(key))} changes of decision)" for key in self.variants)
        return f"<Sweep of '{self.problem.case.name}' on '{self.problem.tree.spec}': {keys}>"


def _vss_figures(variant: Variant) -> dict[str, Any]:
    found = variant.evaluation
    on_tree = found and (found.mean_value or found.on_means)
    return {
        **figures_of(variant.vss_range, "vss"),
        "mean_value": on_tree and on_tree.objective,
        "mean_value_status": on_tree and on_tree.status,
        "mean_value_today": found and describe_decisions(found.on_means),
        "mean_value_reason": on_tree and on_tree.reason,
    }


@takes_options
def sweep(
    case: CaseSource,
    tree: TreeSource,
    vary: Mapping[str, Sequence[float]],
    *,
    vss: bool = False,
    jobs: int | None = 1,
    progress: Progress | None = None,
    **options: Unpack[OptionKeywords],
) -> Sweep:
    """Plan for each value of each key in `vary`, such as {"fuel_price": [400, 600]}, the rest unchanged.

    A tree given as a spec is built anew for each value. With `vss`, each value gets its VSS as in `evaluate`.
    The other keywords are those of `plan`.
    """
    problem, effort = pose(case, tree, options)
    problems = _changed_problems(problem, tree, vary, options)
    solver = SolveQueue(effort, jobs, progress)
    base, variants = solve_variants(problem, problems, solver)
    variants |= _with_held(variants, problems, base, solver)
    if vss and not is_interrupted():
        variants |= _with_vss(variants, problems, solver)
    by_key = {key: tuple(v for v in variants.values() if v.key == key) for key in vary}
    return Sweep(problem, base, by_key, vss)


def solve_variants(
    problem: Problem, problems: Mapping[_Place, Problem], solver: SolveQueue, base: Plan | None = None
) -> tuple[Plan, dict[_Place, Variant]]:
    """The plan for `problem`, unless that is given as `base`, and each variant with its decisions kept."""
    effort = solver.effort
    task = partial(_solve_and_revalue, base=problem.case, effort=effort)
    others = {place: each for place, each in problems.items() if each != problem}
    solved = solver.map("Planning", task, [*([] if base else [problem]), *others.values()])
    unchanged = _Solved(base, None) if base else solved.pop(0)
    base = unchanged.plan
    found = dict.fromkeys(problems, unchanged) | dict(zip(others, solved, strict=True))

    kept: dict[_Place, _Solved] = {}
    if base.objective is not None:
        kept = {place: each for place, each in found.items() if each.plan.objective is not None}
        differing = [place for place, each in kept.items() if not same_decisions(each.plan, base)]
        fixed = [committed_to(problems[place], base.decisions) for place in differing]
        kept |= zip(differing, solver.map("Valuing the unchanged decision", task, fixed), strict=True)

    def variant(key: str, value: float) -> Variant:
        (plan, revalued), rival = found[key, value], kept.get((key, value))
        if rival and (regret := difference(plan, rival.plan)) and _is_whim(regret, plan):
            plan, revalued = best_of(replace(plan, objective=None), [rival.plan], effort), rival.revaluation
        if revalued is None and plan.objective is not None and key in revaluing:
            revalued = 0.0
        return Variant(key, value, plan, rival.plan if rival else None, revaluation=revalued)

    revaluing = {key for (key, _), each in problems.items() if revalues_fleet(each.case, problem.case)}
    return base, {place: variant(*place) for place in problems}


class _Solved(NamedTuple):
    plan: Plan
    revaluation: float | None


def _solve_and_revalue(problem: Problem, base: Case, effort: Effort) -> _Solved:
    if is_interrupted():  # Even a solve with no time left builds its model, and many may be waiting.
        reason = "It was interrupted before this was solved."
        return _Solved(Plan(status="unknown", method="", seconds=0.0, reason=reason, interrupted=True), None)
    plan, tally = solve_in_full(problem, effort)
    return _Solved(plan, revaluation(tally, base) if tally and revalues_fleet(problem.case, base) else None)


def _with_held(
    variants: Mapping[_Place, Variant], problems: Mapping[_Place, Problem], base: Plan, solver: SolveQueue
) -> dict[_Place, Variant]:
    """The variants at which the decision changes, each with the decision before it valued there."""
    earlier = {
        (after.key, after.value): before.plan
        for before, after in pairwise(variants.values())
        if before.key == after.key
        and None not in (before.plan.objective, after.plan.objective)
        and not same_decisions(before.plan, after.plan)
    }
    held = {place: variants[place].kept for place, plan in earlier.items() if same_decisions(plan, base)}
    rest = {
        place: committed_to(problems[place], plan.decisions)
        for place, plan in earlier.items()
        if not held.get(place)
    }
    held |= zip(rest, solver.solve_all("Testing each change of decision", [*rest.values()]), strict=True)
    return {place: replace(variants[place], held=plan) for place, plan in held.items()}


def _with_vss(
    variants: Mapping[_Place, Variant], problems: Mapping[_Place, Problem], solver: SolveQueue
) -> dict[_Place, Variant]:
    planned = {place: each.plan for place, each in variants.items() if each.plan.objective is not None}
    found = against_the_means([problems[place] for place in planned], [*planned.values()], solver)
    return {place: replace(variants[place], evaluation=e) for place, e in zip(planned, found, strict=True)}


def _is_whim(regret: Difference, plan: Plan) -> bool:
    """A decision that earns no more than the unchanged one is the solver's whim, not a change."""
    return regret.value <= 1e-9 * abs(plan.objective or 0.0)


def _changed_problems(
    problem: Problem, tree: TreeSource, vary: Mapping[str, Sequence[float]], options: OptionKeywords
) -> dict[_Place, Problem]:
    """All of them before any is solved, so that every bad value is reported at once."""
    faults = [] if vary else [Fault("There is nothing to vary.", "Name a key and its values.")]
    problems = {}
    for key, values in vary.items():
        if len(values) == 0 or not all(map(math.isfinite, values)):
            faults.append(Fault(f"'{key}' needs values that are numbers.", "Give one or more."))
            continue
        for value in sorted(set(map(float, values))):
            try:
                changed = change(problem.case, {key: int(value) if value.is_integer() else value})
                problems[key, value], _ = pose(changed, tree, options | {"rules": problem.rules})
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return problems
