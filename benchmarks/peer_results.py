"""What a run of a solver ended with, and the check that all runs were on one model."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from optim.solver.gaps import relative_gap

OURS = "fleethorizon"
_NOISE = 1e-6
"""The solvers' tolerances, as a share of the objective."""


@dataclass(frozen=True)
class Run:
    """Money is in millions. None is unknown."""

    case: str
    tree: str
    asked_gap: float
    solver: str
    seconds: float
    process_seconds: float
    megabytes: float
    building: float | None = None
    objective: float | None = None
    bound: float | None = None
    has_failed: bool = False

    @property
    def question(self) -> tuple[str, str, float]:
        return self.case, self.tree, self.asked_gap

    @property
    def gap(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @property
    def is_solved(self) -> bool:
        return self.gap is not None and self.gap <= self.asked_gap + _NOISE

    @property
    def gap_text(self) -> str:
        return "unknown" if self.gap is None else f"{self.gap:.3%}"

    @property
    def time_text(self) -> str:
        return self._at_least(f"{self.seconds:,.{1 if self.seconds < 100 else 0}f}")

    def ratio_text(self, runs: list["Run"]) -> str:
        """Its time over ours, on the same question."""
        ours = [run for run in runs if (run.solver, run.question) == (OURS, self.question) and run.is_solved]
        if not ours:
            return ""
        ratio = self.seconds / ours[0].seconds
        return self._at_least(f"{ratio:,.{0 if ratio >= 10 or ratio == 1 else 1}f}×")

    def _at_least(self, figure: str) -> str:
        return "failed" if self.has_failed else figure if self.is_solved else f"> {figure}"


def faults(runs: list[Run]) -> Iterator[str]:
    """On one model, no solver's plan can earn more than another's proven bound."""
    yield from (f"On {run.case}, {run.solver} failed." for run in runs if run.has_failed)
    for one, other in permutations(runs, 2):
        if one.question != other.question or one.objective is None or other.bound is None:
            continue
        if one.objective > other.bound + _NOISE * abs(other.bound):
            yield (
                f"On {one.case}, {one.solver}'s plan earns {one.objective:,.3f}, "
                f"above {other.solver}'s bound of {other.bound:,.3f}."
            )
