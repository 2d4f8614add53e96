"""Whether today's decision stands when each main assumption is wrong, one at a time."""

from dataclasses import dataclass
from typing import Literal, Unpack

import pandas as pd

from optim.analysis.assumptions import HORIZON, Assumption, Omission, Side, main_assumptions
from optim.analysis.plan_figures import describe_decisions
from optim.analysis.solving import CaseSource, Progress, SolveQueue, TreeSource, lack_of
from optim.analysis.sure_profits import opened_by
from optim.analysis.sweeps import Variant, solve_variants
from optim.options import OptionKeywords, takes_options
from optim.planning.solve import pose
from optim.program.differences import Difference, figures_of
from optim.program.problem import Problem
from optim.program.results import Plan

StressVerdict = Literal["holds", "tie", "changes", "infeasible", "too short", "no plan", "unknown"]


@dataclass(frozen=True)
class Strain:
    """One assumption at its low or its high, and what becomes of today's decision there."""

    assumption: Assumption
    side: Side
    variant: Variant
    verdict: StressVerdict
    warnings: tuple[str, ...]

    @property
    def cost(self) -> Difference | None:
        """Of keeping to today's decision, against the best plan there."""
        return self.variant.regret

    @property
    def is_comparable(self) -> bool:
        """Whether its value can be set beside the plan's."""
        return self.assumption.key != HORIZON

    @property
    def reason(self) -> str:
        if self.verdict == "too short":
            return "An order or a charter of today's would reach past this horizon."
        return (self.variant.kept or self.variant.plan).reason


@dataclass(frozen=True, repr=False)
class StressTest:
    """`base` is the plan for the case as it is. `left_out` has what this tree cannot show, and why."""

    problem: Problem
    base: Plan
    strains: tuple[Strain, ...]
    left_out: tuple[Omission, ...]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each assumption's low and high, with `value` and `planned` in `unit`.

        `npv` is that of the best plan there, which does `today`. `kept_npv` is with today's decision kept,
        and `cost` the difference in the objective, from `cost_low` to `cost_high`. The `verdict` on today's
        decision is `holds`, `tie`, `changes` or `infeasible`; or the horizon is `too short` for it, there is
        `no plan` at all, or the answer is `unknown`.
        """
        return pd.DataFrame(map(self._row, self.strains))

    def _row(self, strain: Strain) -> dict[str, object]:
        each, plan, kept = strain.assumption, strain.variant.plan, strain.variant.kept
        return {
            "key": each.key,
            "assumption": each.name,
            "side": strain.side,
            "value": strain.variant.value,
            "planned": each.planned,
            "unit": each.unit,
            "quoted_for": each.subject,
            "verdict": strain.verdict,
            "npv": plan.npv,
            "kept_npv": kept.npv if kept else None,
            "comparable": strain.is_comparable,
            **figures_of(strain.cost, "cost"),
            "today": describe_decisions(plan),
            "status": plan.status,
            "objective": plan.objective,
            "kept_objective": kept.objective if kept else None,
            "bound": plan.bound,
            "gap": plan.gap,
            "reason": strain.reason,
            "note": " ".join(filter(None, (each.note, *strain.warnings))),
        }

    def __repr__(self) -> str:
        holding = sum(strain.verdict == "holds" for strain in self.strains)
        name, spec = self.problem.case.name, self.problem.tree.spec
        return f"<StressTest of '{name}' on '{spec}': the decision holds in {holding} of {len(self.strains)}>"


@takes_options
def stress(
    case: CaseSource,
    tree: TreeSource,
    *,
    base: Plan | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
    **options: Unpack[OptionKeywords],
) -> StressTest:
    """Plan with each main assumption at a low and a high, and value today's decision there.

    `base` spares a solve: it is what `plan` gave for the same case, tree and options. The other keywords are
    those of `plan`, and a time limit applies to each solve. Raises InfeasibleError if the case has no plan.
    """
    problem, effort = pose(case, tree, options)
    solver = SolveQueue(effort, jobs, progress)
    return stress_plan(problem, base or solver.require("Planning the case as it is", problem), solver)


def stress_plan(problem: Problem, base: Plan, solver: SolveQueue) -> StressTest:
    """`base` is the plan for `problem`."""
    if base.objective is None:
        raise lack_of(base)
    assumptions, left_out = main_assumptions(problem)
    moves = [(each, side, move) for each in assumptions for side, move in each.moves.items()]
    problems = {(each.key, move.value): move.problem for each, _, move in moves}
    _, variants = solve_variants(problem, problems, solver, base)
    strains = []
    for each, side, (value, changed) in moves:
        variant, warnings = variants[each.key, value], opened_by(changed, problem) * (each.key != HORIZON)
        strains.append(Strain(each, side, variant, _verdict(variant, changed, base), tuple(warnings)))
    return StressTest(problem, base, tuple(strains), tuple(left_out))


def _verdict(variant: Variant, changed: Problem, base: Plan) -> StressVerdict:
    if variant.plan.objective is None:
        return "no plan" if variant.plan.status == "infeasible" else "unknown"
    if variant.kept and variant.kept.status == "infeasible":
        reach = max((d.years or (d.built or 0) - changed.state.year for d in base.decisions), default=0)
        return "too short" if variant.key == HORIZON and reach > changed.tree.years else "infeasible"
    if variant.regret is None or variant.regret.is_unknown:
        return "unknown"
    if not variant.regret.is_tie:
        return "changes"
    if any(_is_cut_short(plan) for plan in (variant.plan, variant.kept) if plan):
        return "unknown"  # To have found nothing better in a hurry proves little.
    return "holds" if set(variant.plan.decisions) == set(base.decisions) else "tie"


def _is_cut_short(plan: Plan) -> bool:
    return plan.status != "optimal" and (plan.timed_out or plan.interrupted)
