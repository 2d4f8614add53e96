"""The difference between two solves, with the range that their bounds allow."""

import math
from dataclasses import dataclass

from optim.program.results import Plan

_ROUNDING = 1e-8
"""Of the objectives. The solver's tolerances leave about this much between two solves of one problem."""


@dataclass(frozen=True)
class Difference:
    """How much more one problem's optimum is than a narrower one's, in the objective's unit.

    `value` compares the plans found. The true difference lies from `low` to `high`, which allow for the
    solver's gaps and for sampling; `high` is None where no bound was proven.
    """

    value: float
    low: float
    high: float | None

    @property
    def is_exact(self) -> bool:
        return self.high is not None and self.high - self.low <= 1e-6 * max(1.0, self.value)

    @property
    def is_tie(self) -> bool:
        """The true difference may be none at all."""
        return self.low <= 0

    @property
    def is_unknown(self) -> bool:
        """It may be a tie, or any amount."""
        return self.is_tie and self.high is None

    def figures(self, name: str) -> dict[str, float | bool | None]:
        return {
            name: self.value,
            f"{name}_low": self.low,
            f"{name}_high": self.high,
            f"{name}_tie": self.is_tie,
        }


def figures_of(gap: Difference | None, name: str) -> dict[str, float | bool | None]:
    """The four columns of a difference in a table. They are empty where there is none."""
    return gap.figures(name) if gap else dict.fromkeys(Difference(0, 0, 0).figures(name))


def spanning(value: float, low: float, high: float | None, scale: float) -> Difference:
    """A difference that cannot be negative, between objectives of about `scale`."""
    low = low if low > _ROUNDING * abs(scale) else 0.0
    value = max(value, low)
    return Difference(value, low, None if high is None else max(value, high))


def difference(wide: Plan, narrow: Plan, reached: float | None = None) -> Difference | None:
    """None unless both plans exist. Every plan of `narrow`'s problem must be feasible for `wide`'s.

    `reached` is the most that any plan for `wide`'s problem is known to earn, if that is not `wide`.
    """
    if wide.objective is None or narrow.objective is None:
        return None
    most = max(wide.objective - wide.half_width, -math.inf if reached is None else reached)
    low = 0.0 if narrow.bound is None else most - narrow.bound
    high = None if wide.bound is None else wide.bound - narrow.objective + narrow.half_width
    return spanning(wide.objective - narrow.objective, low, high, most)
