"""Words and units that the reports of `frontier`, `evaluate` and `sweep` share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from optim.methods.ratio import FREE_NEWBUILDS
from optim.program.differences import Difference
from optim.program.problem import Problem
from optim.program.results import Plan
from sim.output import formats
from sim.report.shared.wording import ROCE_MEANING, floors, sample_fields, sampled_words

_OBJECTIVE_NAMES = {"profit": "NPV", "roce": "ROCE", "roce-operating": "Operating ROCE"}


@dataclass(frozen=True)
class Unit:
    """Dollars, or a ratio shown in percent. A difference of ratios is in percentage points."""

    is_ratio: bool

    @classmethod
    def of(cls, problem: Problem) -> "Unit":
        return cls(problem.objective != "profit")

    @property
    def scale(self) -> float:
        return 100.0 if self.is_ratio else 1 / formats.MILLION

    def heading(self, name: str) -> str:
        return f"{name} {'%' if self.is_ratio else '$M'}"

    def step_heading(self, name: str) -> str:
        return f"{name} {'points' if self.is_ratio else '$M'}"

    def cell(self, value: float | None) -> str:
        return formats.number(None if value is None else value * self.scale, 2)

    def words(self, value: float | None) -> str:
        return formats.percent(value) if self.is_ratio else formats.money(value)

    def step_words(self, value: float | None) -> str:
        return f"{self.cell(value)} points" if self.is_ratio else formats.money(value)

    def span_words(self, gap: Difference) -> str:
        """A range too wide for its value to mean much is given without it."""
        value, low, high = map(self.step_words, (gap.value, gap.low, gap.high))
        if gap.high is None:
            return "an unknown amount" if gap.is_tie else f"at least {low}"
        if low == high or gap.is_exact:
            return value
        between = f"between {low} and {high}"
        return between if gap.high > 2 * gap.low else f"{value} ({between})"

    def value_cell(self, gap: Difference | None, sign: int = 1) -> str:
        if gap is None or gap.is_unknown:
            return formats.UNKNOWN
        return "tie" if gap.is_tie else self.cell(sign * gap.value)

    def range_cell(self, gap: Difference | None, sign: int = 1) -> str:
        """Empty where the difference is exact."""
        if gap is None or gap.is_exact:
            return ""
        ends = [self.cell(sign * gap.low), "?" if gap.high is None else self.cell(sign * gap.high)]
        return " to ".join(dict.fromkeys(ends[::sign]))


TIE_CAPTION = "Range is what the solver's gaps leave open. A difference whose range reaches 0 is a tie."


def without_empty(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    return frame if (frame[column] != "").any() else frame.drop(columns=column)


def ratio_notices(problem: Problem) -> list[str]:
    if problem.objective == "profit":
        return []
    return [ROCE_MEANING, *[FREE_NEWBUILDS] * (problem.objective == "roce-operating")]


def objective_name(problem: Problem) -> str:
    return _OBJECTIVE_NAMES[problem.objective]


def subtitle(problem: Problem) -> str:
    tree = problem.tree
    size = f"{formats.plural(tree.years, 'year')}, {formats.plural(tree.scenarios, 'scenario')}"
    return "; ".join(
        filter(
            None,
            [
                f"{problem.case.name}, tree {tree.spec}",
                size,
                floors(problem.limits),
                formats.rule_words(rule.name for rule in problem.rules),
            ],
        )
    )


def solve_notices(plans: Iterable[Plan | None]) -> list[str]:
    solved = [plan for plan in plans if plan]
    paths = max((plan.sampled_paths or 0 for plan in solved), default=0)
    sampled = f"{sampled_words(paths)} Gaps and ranges allow for each value's 95% interval."
    return [sampled] * bool(paths) + _cut_short(solved)


def _cut_short(solved: list[Plan]) -> list[str]:
    if any(plan.interrupted for plan in solved):
        return [
            "The search was interrupted. These are the best plans found until then, so look at their gaps."
        ]
    if any(plan.timed_out for plan in solved):
        return ["The time limit ended some solves early, so look at their gaps. It applies to each solve."]
    return []


def plan_fields(plan: Plan) -> dict[str, Any]:
    """The fields that `plan --json` gives under the same names."""
    figures = (
        "status",
        "objective",
        "bound",
        "gap",
        "npv",
        "net_assets",
        "value_added",
        "irr",
        "roce",
        "reason",
    )
    decisions = [
        {"action": d.action, "class": d.ship_class, "built": d.built, "count": d.count}
        | ({"years": d.years} if d.years else {})
        for d in plan.decisions
    ]
    return {name: getattr(plan, name) for name in figures} | sample_fields(plan) | {"decisions": decisions}
