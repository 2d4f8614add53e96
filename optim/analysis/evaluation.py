"""What the stochastic plan is worth: against averages, foresight, other trees and the user's own plans."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import pandas as pd

from optim.analysis.foresight import LEAST_SAMPLES, Foresight, wait_and_see
from optim.analysis.plan_figures import describe_decisions
from optim.analysis.proposals import read_proposal
from optim.analysis.solving import (
    CaseSource,
    Progress,
    SolveQueue,
    TreeSource,
    best_of,
    committed_to,
    same_decisions,
)
from optim.analysis.stability import Trial, run_trials, stability_table, trial_table, trial_trees
from optim.options import Effort, OptionKeywords, takes_options
from optim.planning.solve import pose
from optim.program.differences import Difference, difference
from optim.program.problem import Problem
from optim.program.results import Plan
from scenarios.core.errors import Fault, InputError

_SECONDS_ON_THE_MEANS = 120.0


@dataclass(frozen=True, repr=False)
class Evaluation:
    """Values are in the objective's unit: dollars of NPV, or the ratio.

    `on_means` is the plan for each year's mean multipliers, with what it promises. `mean_value` is what its
    decisions for today earn on the whole tree, or None if there is no such plan. Either can be infeasible,
    and then there is no VSS. `best` is the stochastic plan, which a `rival` can beat within its gap.
    """

    problem: Problem
    best: Plan
    on_means: Plan
    mean_value: Plan | None
    foresight: Foresight | None
    proposals: Mapping[str, Plan]
    trials: tuple[Trial, ...]

    def cost_of(self, plan: Plan | None) -> Difference | None:
        """What a plan with some of today's decisions fixed loses against the best."""
        leader = self.rival or self.best
        return (
            None
            if plan is None
            else difference(self.best, plan, (leader.objective or 0.0) - leader.half_width)
        )

    @property
    def rival(self) -> Plan | None:
        """The best of the other plans on the tree, if it earns more than `best`."""
        valued = [plan for plan in _plans_on_tree(self) if plan.objective is not None]
        leader = max(valued, key=lambda plan: plan.objective or 0.0)
        return None if leader is self.best else leader

    @property
    def is_mean_plan_unsure(self) -> bool:
        return self.on_means.status != "optimal"

    @property
    def vss_range(self) -> Difference | None:
        loss = self.cost_of(self.mean_value)
        if loss and self.is_mean_plan_unsure:
            return Difference(loss.value, 0.0, None)  # Planning on the means may well decide otherwise.
        return loss

    @property
    def evpi_range(self) -> Difference | None:
        return self.foresight.gain_over(self.best) if self.foresight else None

    @property
    def vss(self) -> float | None:
        """The value of the stochastic solution."""
        return self.vss_range.value if self.vss_range else None

    @property
    def evpi(self) -> float | None:
        """The expected value of perfect information."""
        return self.evpi_range.value if self.evpi_range else None

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan. `difference` is from the stochastic plan, and lies from `low` to `high`."""
        rows = []
        if self.foresight:
            seen, gain = self.foresight, self.evpi_range
            value = None if gain is None else (self.best.objective or 0.0) + gain.value
            rows.append(_row("with foresight", value, gain, +1, "depends on the scenario", seen.reason))
        rows.append(_row("stochastic", self.best.objective, None, 0, describe_decisions(self.best), ""))
        fixed = [("mean-value", self.mean_value or self.on_means, self.on_means, self.vss_range)]
        fixed += [
            (f"proposed: {text}", plan, plan, self.cost_of(plan)) for text, plan in self.proposals.items()
        ]
        for name, plan, chosen, cost in fixed:
            reason = plan.reason if plan.objective is None else ""
            rows.append(_row(name, plan.objective, cost, -1, describe_decisions(chosen), reason))
        return pd.DataFrame(rows).astype(dict.fromkeys(("objective", "difference", "low", "high"), float))

    @property
    def trial_table(self) -> pd.DataFrame:
        return trial_table(self.trials, self.best)

    @property
    def stability(self) -> pd.DataFrame:
        return stability_table(self.trial_table)

    def __repr__(self) -> str:
        style = ",.0f" if self.problem.objective == "profit" else ".4f"

        def shown(gap: Difference | None) -> str:
            if gap is None or gap.is_exact:
                return "unknown" if gap is None else format(gap.value, style)
            high = "unknown" if gap.high is None else format(gap.high, style)
            return f"{gap.low:{style}} to {high}{' (a tie)' if gap.is_tie else ''}"

        vss, evpi = shown(self.vss_range), shown(self.evpi_range)
        case, tree = self.problem.case, self.problem.tree
        return f"<Evaluation of '{case.name}' on '{tree.spec}': VSS {vss}, EVPI {evpi}>"


def _row(
    name: str, objective: float | None, gap: Difference | None, sign: int, today: str, reason: str
) -> dict[str, Any]:
    signed = [
        None if x is None else sign * x + 0.0 for x in ((gap.value, gap.low, gap.high) if gap else [None] * 3)
    ]
    low, high = signed[1:] if sign > 0 else signed[:0:-1]
    return {
        "plan": name,
        "objective": objective,
        "difference": signed[0],
        "low": low,
        "high": high,
        "today": today,
        "reason": reason,
        "tie": gap.is_tie if gap else None,
    }


@takes_options
def evaluate(
    case: CaseSource,
    tree: TreeSource,
    *,
    propose: str | Sequence[str] = (),
    stability: str | Sequence[str] = (),
    seeds: int = 5,
    evpi: bool = True,
    samples: int = 400,
    seed: int = 0,
    jobs: int | None = 1,
    progress: Progress | None = None,
    **options: Unpack[OptionKeywords],
) -> Evaluation:
    """Measure VSS and EVPI on `tree`, the cost of each plan in `propose`, and the `stability` of other trees.

    EVPI is estimated from `samples` scenarios, drawn with `seed`, where the tree has more. Each fan in
    `stability` is tried with `seeds` seeds. The other keywords are those of `plan`.
    """
    _check(seeds, samples)
    problem, effort = pose(case, tree, options)
    solver = SolveQueue(effort, jobs, progress)
    proposed = {text: replace(problem, proposal=read_proposal(text, problem)) for text in _each(propose)}
    other_trees = trial_trees(problem, _each(stability), seeds)

    best = solver.require("Planning on the whole tree", problem)
    (plain,) = against_the_means([problem], [best], solver)
    proposals = dict(zip(proposed, solver.solve_all("Valuing proposals", [*proposed.values()]), strict=True))
    trials = run_trials(problem, solver, best, other_trees)
    foresight = wait_and_see(problem, solver, best, samples, seed) if evpi else None
    return _settled(replace(plain, foresight=foresight, proposals=proposals, trials=trials), effort)


def against_the_means(
    problems: Sequence[Problem], plans: Sequence[Plan], solver: SolveQueue
) -> list[Evaluation]:
    """The VSS alone of each problem, given its stochastic plan."""
    # Plans that are all but equal on the means can be far apart on the tree, so only the best one will do.
    limit = solver.effort.time_limit or _SECONDS_ON_THE_MEANS
    exact = replace(solver, effort=Effort(gap=0.0, time_limit=limit))
    means = exact.solve_all("Planning on the means", [replace(p, tree=p.tree.mean_path()) for p in problems])
    valued = {at: plans[at] for at, plan in enumerate(means) if plan.objective is not None}
    differing = [at for at in valued if not same_decisions(means[at], plans[at])]
    fixed = [committed_to(problems[at], means[at].decisions) for at in differing]
    valued |= zip(differing, solver.solve_all("Valuing the mean-value plan", fixed), strict=True)
    return [
        _settled(Evaluation(problem, plans[at], means[at], valued.get(at), None, {}, ()), solver.effort)
        for at, problem in enumerate(problems)
    ]


def _settled(evaluation: Evaluation, effort: Effort) -> Evaluation:
    """Solves that do the same today must not differ by their gaps alone."""
    best, mean_value, found = evaluation.best, evaluation.mean_value, _plans_on_tree(evaluation)

    def settled(plan: Plan) -> Plan:
        alike = [other for other in found if plan.objective is not None and same_decisions(plan, other)]
        return best_of(plan, alike, effort, [best.bound])

    return replace(
        evaluation,
        best=settled(best),
        mean_value=mean_value and settled(mean_value),
        proposals={text: settled(plan) for text, plan in evaluation.proposals.items()},
        trials=tuple(
            replace(t, out_of_sample=t.out_of_sample and settled(t.out_of_sample)) for t in evaluation.trials
        ),
    )


def _plans_on_tree(evaluation: Evaluation) -> list[Plan]:
    """The stochastic plan, and then each of the others that was valued on its tree."""
    others = (*evaluation.proposals.values(), *(trial.out_of_sample for trial in evaluation.trials))
    return [plan for plan in (evaluation.best, evaluation.mean_value, *others) if plan]


def _each(texts: str | Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


def _check(seeds: int, samples: int) -> None:
    if seeds < 1:
        raise InputError(Fault(f"Stability cannot be tested with {seeds} seeds.", "Ask for 1 or more."))
    if samples < LEAST_SAMPLES:
        raise InputError(
            Fault(f"{samples} samples give no useful interval.", f"Ask for {LEAST_SAMPLES} or more.")
        )
