"""What a feature can declare. Its rows are in the file of the same name in `optim.model`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from scenarios.core.records import CaseLike
from scenarios.core.state import Cohort, State
from scenarios.markets.status import Multipliers
from scenarios.tables.records import RecordTable
from scenarios.tables.settings import Document
from scenarios.tables.source import Source

MILLION = 1e6
THOUSAND = 1e3
"""Inside the model, money is in millions and cargo in thousands, or the solver's tolerances fail."""

Quantity = Any
"""A number in a simulation, and a linear expression in the model."""


@dataclass(frozen=True)
class BaseTerms:
    """One calendar year in one market. Each feature adds its prices and limits as methods, in dollars."""

    case: CaseLike
    year: int
    multipliers: Multipliers

    def multiplier(self, name: str) -> float:
        return self.multipliers.get(name, 1.0)


class Label(NamedTuple):
    """Names a variable, a row, or a part of the state. It lapses in a plan that never has its `cohort`."""

    kind: str
    cohort: Cohort | None = None
    detail: Any = None


@dataclass(frozen=True, kw_only=True)
class Action:
    """A decision on whole ships of one cohort, at the end of a year.

    `change` is the ships gained for each one, and so also the sign of its price in net investment. `limit`
    and `instalments` name the column and the key that hold them. A `new` ship joins in its build year, and
    any other comes or goes next year. If `is_forced`, it is done to every ship of the cohort.
    """

    name: str
    past: str
    count: str
    account: str
    change: int
    price: Callable[[Any, Cohort], float]
    why_not: Callable[[Any, int, Cohort], str]
    limit: str | None = None
    instalments: str | None = None
    new: bool = False
    is_forced: Callable[[Any, int, Cohort], bool] = lambda case, year, cohort: False

    @property
    def cost(self) -> str:
        """The figure that holds a year's deals at full prices."""
        return f"cost:{self.name}"

    def is_possible(self, case: CaseLike, year: int, cohort: Cohort) -> bool:
        """Whether it exists for this cohort in this year, whatever the limits and the fleet."""
        return not self.why_not(case, year, cohort)

    def first_year(self, year: int, cohort: Cohort) -> int:
        """The first year in which the fleet afloat shows it."""
        return cohort.built if self.new else year + 1


class Figure(NamedTuple):
    """A yearly quantity that is not cash. One with a `heading` is in the tables of plans and studies.

    The model counts it in this `unit`. One that is `sailed` comes from a year's operations. A table shows
    whole multiples of `shown_in`, or else one decimal.
    """

    name: str
    heading: str = ""
    unit: float = 1.0
    sailed: bool = False
    shown_in: float | None = None


class Opening(NamedTuple):
    """What a plan starts from. `floors` are in dollars."""

    state: State
    terms: Any
    floors: Mapping[Any, float]


class StateKind(NamedTuple):
    """Something that one year hands to the next. `opening` gives it in the model's units, or None if the plan
    chooses it. `eases` is the direction in which a change can only help, for a part that is a limit."""

    name: str
    opening: Callable[[Opening, Label], float | None]
    eases: float = 0.0


class Dealing(Protocol):
    """A year's deals. A limit is written on this, so that the model and the simulator keep the same one."""

    @property
    def usual_terms(self) -> Any: ...
    @property
    def deals(self) -> Mapping[tuple[str, Cohort], Quantity]: ...
    @property
    def owned(self) -> Mapping[Cohort, Quantity]: ...
    @property
    def investment(self) -> Quantity:
        """Net, at full prices, in millions."""

    def symbol(self, read: Callable[[Any], float], *, unit: float = 1.0) -> Quantity:
        """What `read` gives for this year's terms, divided by `unit`."""


class Limit(NamedTuple):
    """`amount` <= `most`. `breach` says how a policy broke it. One that is `implied` needs no row."""

    label: Label
    amount: Quantity
    most: Quantity
    breach: Callable[[float, float], str]
    implied: bool = False


@dataclass
class Reading:
    """A case as it is being read. A check may respell its parts, and leaves its faults in the source."""

    source: Source
    document: Document
    settings: Any
    tables: dict[str, RecordTable[Any]]


@dataclass(frozen=True, kw_only=True)
class Feature:
    """One thing that a company can do or must obey. Its columns, keys and terms are classes beside this.

    `accounts` are operating cash. `end_values` count in the NPV at the horizon, for each ship, but are no
    cash. `multipliers` are those that a market may set. `check` sees the tables as they are read, and
    `warnings` a whole case.
    """

    name: str
    actions: tuple[Action, ...] = ()
    limits: tuple[Callable[[Dealing], Iterable[Limit]], ...] = ()
    accounts: tuple[str, ...] = ()
    end_values: Mapping[str, Callable[[Any, Cohort], float]] = field(default_factory=dict)
    figures: tuple[Figure, ...] = ()
    states: tuple[StateKind, ...] = ()
    multipliers: tuple[str, ...] = ()
    check: Callable[[Reading], None] = lambda reading: None
    warnings: Callable[[Any], Iterable[str]] = lambda case: ()
