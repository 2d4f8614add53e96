"""How profit and today's decision change with one number of the case at a time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, Unpack

import pandas as pd

from optim.analysis.plan_figures import describe_decisions, totals
from optim.analysis.solving import (
    CaseSource,
    Difference,
    PlanOptions,
    Progress,
    Solver,
    TreeSource,
    best_of,
    committed_to,
    difference,
    pose,
    same_decisions,
)
from optim.renewal.problem import Problem
from optim.renewal.results import Plan
from scenarios.case.change import change
from scenarios.errors import Fault, InputError


@dataclass(frozen=True)
class Variant:
    """The best plan with `key` at `value`, and what the unchanged case's decisions would earn there."""

    key: str
    value: float
    plan: Plan
    kept: Plan | None

    @property
    def regret(self) -> Difference | None:
        """The cost of deciding as for the unchanged case. None where that is not feasible."""
        return difference(self.plan, self.kept) if self.kept else None


@dataclass(frozen=True, repr=False)
class Sweep:
    """`base` is the plan for the unchanged case. Each key's variants are in order of value."""

    problem: Problem
    base: Plan
    variants: Mapping[str, tuple[Variant, ...]]

    @property
    def status(self) -> Literal["feasible", "infeasible"]:
        """`infeasible` if no value has a plan."""
        plans = [variant.plan for variants in self.variants.values() for variant in variants]
        return "infeasible" if all(plan.objective is None for plan in plans) else "feasible"

    def switches(self, key: str) -> list[tuple[Variant, Variant]]:
        """The neighbouring values between which today's decision changes."""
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
                "regret": variant.regret.value if variant.regret else None,
                **totals(variant.plan),
                "today": describe_decisions(variant.plan),
                "changes": any(after is variant for _, after in self.switches(key)),
                "reason": variant.plan.reason,
            }
            for key, variants in self.variants.items()
            for variant in variants
        )

    def __repr__(self) -> str:
        keys = ", ".join(f"{key} ({len(self.switches(key))} changes of decision)" for key in self.variants)
        return f"<Sweep of '{self.problem.case.name}' on '{self.problem.tree.spec}': {keys}>"


def sweep(
    case: CaseSource,
    tree: TreeSource,
    vary: Mapping[str, Sequence[float]],
    *,
    jobs: int | None = 1,
    progress: Progress | None = None,
    **options: Unpack[PlanOptions],
) -> Sweep:
    """Plan for each value of each key in `vary`, such as {"fuel_price": [400, 600]}, the rest unchanged.

    A tree given as a spec is built anew for each value. The other keywords are those of `plan`.
    """
    problem, effort = pose(case, tree, options)
    problems = _changed_problems(problem, tree, vary, options)
    solver = Solver(effort, jobs, progress)
    others = {place: each for place, each in problems.items() if each.case != problem.case}
    base, *solved = solver.solve_all("Planning", [problem, *others.values()])
    plans = dict.fromkeys(problems, base) | dict(zip(others, solved, strict=True))

    kept: dict[tuple[str, float], Plan] = {}
    if base.objective is not None:
        kept = {place: plan for place, plan in plans.items() if plan.objective is not None}
        differing = [place for place, plan in kept.items() if not same_decisions(plan, base)]
        fixed = [committed_to(problems[place], base.decisions) for place in differing]
        kept |= zip(differing, solver.solve_all("Valuing the unchanged decision", fixed), strict=True)

    def variant(key: str, value: float) -> Variant:
        plan, unchanged = plans[key, value], kept.get((key, value))
        if unchanged is not None and (regret := difference(plan, unchanged)) and _is_tie(regret, plan):
            plan = best_of(replace(plan, objective=None), [unchanged], effort)
        return Variant(key, value, plan, unchanged)

    return Sweep(problem, base, {key: tuple(variant(*p) for p in problems if p[0] == key) for key in vary})


def _is_tie(regret: Difference, plan: Plan) -> bool:
    """A decision that earns no more than the unchanged one is the solver's whim, not a change."""
    return regret.value <= 1e-9 * abs(plan.objective or 0.0)


def _changed_problems(
    problem: Problem, tree: TreeSource, vary: Mapping[str, Sequence[float]], options: PlanOptions
) -> dict[tuple[str, float], Problem]:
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
                problems[key, value], _ = pose(changed, tree, options)
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*dict.fromkeys(faults))
    return problems
