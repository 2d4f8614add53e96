"""The trained policy, as users get it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import Any

from optim.options import RiskLimits
from optim.user_code.rules import read_rules
from optim.whole_life.course import POINTS, Course
from optim.whole_life.deciding import Decider
from optim.whole_life.storage import read_lessons, resumed_lessons, write_lessons
from optim.whole_life.training import MOST_PASSES, Lessons, next_leg
from scenarios.case.load import load_case
from scenarios.case.schema import Case, opening_state
from scenarios.case.terms import Terms
from scenarios.core.files import refuse_to_overwrite
from scenarios.core.state import Decision, State


class TrainedPolicy:
    """Knows what to do in every year of its horizon, in any market and with any fleet.

    `optim.train` makes one. It can be given to `sim.simulate` as a policy.
    """

    def __init__(self, lessons: Lessons) -> None:
        self._lessons = lessons

    @classmethod
    def load(cls, path: str | Path, case: Case | str | Path, rules: Sequence[Any] = ()) -> "TrainedPolicy":
        """The file holds arrays and a fingerprint, but neither case nor code, so give those again."""
        return cls(read_lessons(Path(path).expanduser(), load_case(case), read_rules(rules)))

    def save(self, path: str | Path, *, overwrite: bool = False) -> None:
        """As an .npz file."""
        refuse_to_overwrite(Path(path).expanduser(), overwrite)
        write_lessons(self._lessons, Path(path).expanduser())

    @property
    def years(self) -> range:
        """The calendar years in which it decides."""
        return self._lessons.course.calendar

    @property
    def today(self) -> State:
        """The company as the case states it. `dataclasses.replace` makes other states of it."""
        return opening_state(self._lessons.course.case)

    @property
    def passes(self) -> int:
        return self._lessons.passes

    def decide(self, state: State | None = None, terms: Terms | None = None) -> tuple[Decision, ...]:
        """The deals, contracts and repayments with which to end `state.year`; by default today's.

        Prices are those of the state's status and regime, unless other `terms` are given.
        """
        return self._decider.step(state or self.today, terms, sails=False)[0].decisions

    def enter(self, state: State, terms: Terms | None = None) -> tuple[str, ...]:
        """The optional trades to enter before `state.year` is sailed."""
        return self._decider.step(state, terms, sails=True)[0].enter

    def __repr__(self) -> str:
        years, name = self.years, self._lessons.course.case.name
        return f"<TrainedPolicy for '{name}', {years[0]} to {years[-1]}: {self.passes} passes>"

    def __reduce__(self) -> tuple[Any, ...]:
        return TrainedPolicy, (self._lessons,)

    @cached_property
    def _decider(self) -> Decider:
        return Decider(self._lessons)


def lessons_of(policy: TrainedPolicy) -> Lessons:
    return policy._lessons


def train(
    case: Case | str | Path,
    years: int = 15,
    *,
    rules: Sequence[Any] = (),
    cash_floor: float | None = None,
    reserve_floor: float | None = None,
    points: int = POINTS,
    passes: int | None = None,
    out: str | Path | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> TrainedPolicy:
    """Train one policy for the most profit over `years`. The same arguments always give the same policy.

    The market's status has `points` grid points. Without a number of `passes`, training ends when it gains
    little. With `out`, it is saved there as it goes, and the same call goes on from there after Ctrl-C.
    `progress` is called with a title, the passes done and the most that there may be.
    """
    company = load_case(case)
    limits = RiskLimits(cash_floor=cash_floor, reserve_floor=reserve_floor)
    limits = limits.with_least_balance(company.settings.min_balance)
    lessons = Lessons(
        Course(company, _plain(years), read_rules(rules), limits, _plain(points), _plain(passes))
    )
    path = None if out is None else Path(out).expanduser()
    if path and path.exists():
        lessons = resumed_lessons(path, lessons.course)
    while not lessons.is_finished:
        if progress:
            progress("Training", lessons.passes, passes or MOST_PASSES)
        lessons = next_leg(lessons)
        if path:
            write_lessons(lessons, path)
    if progress:
        progress("Training", lessons.passes, lessons.passes)
    return TrainedPolicy(lessons)


def _plain(number: Any) -> Any:
    """NumPy's whole numbers would not go into a file's JSON."""
    return int(number) if isinstance(number, Integral) else number
