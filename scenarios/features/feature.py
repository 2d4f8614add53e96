"""What a feature can declare. Its rows are in the file of the same name in `optim.model`."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Protocol

from scenarios.core.records import CaseLike
from scenarios.core.state import Cohort, Contract, Decision, Due, State
from scenarios.features.reading import Reading
from scenarios.markets.status import Multipliers

MILLION = 1e6
THOUSAND = 1e3
"""Inside the model, money is in millions and cargo in thousands, or the solver's tolerances fail."""

Quantity = Any
"""A number in a simulation, and a linear expression in the model."""


@dataclass(frozen=True)
class BaseTerms:
    """One calendar year in one market. Each feature adds its prices and limits as methods, in dollars.

    `overrides` replace single prices and limits, by the label of the deal or of the limit.
    """

    case: CaseLike
    year: int
    multipliers: Multipliers
    overrides: Mapping["Label", float] = field(default_factory=dict)

    def multiplier(self, name: str) -> float:
        return self.multipliers.get(name, 1.0)

    def multiplier_of(self, name: str, part: str) -> float:
        """The general multiplier, times that of one class or trade."""
        return self.multiplier(name) * self.multiplier(f"{name}:{part}")


class Label(NamedTuple):
    """Names a variable, a row, or a part of the state. It lapses in a plan that never has its `cohort`."""

    kind: str
    cohort: Cohort | None = None
    detail: Any = None


@dataclass(frozen=True, kw_only=True)
class Action:
    """A decision on whole ships of one cohort, at the end of a year.

    `change` is the ships gained for each one. `limit` and `instalments` name the column and the key that hold
    them. A `new` ship joins in its build year, and any other comes or goes next year. If `is_forced`, it is
    done to every ship of the cohort.

    One that gains none turns a ship into one of the `targets` of its class. Its `price` and `why_not` then
    take a `to_class` too.
    """

    name: str
    past: str
    count: str
    account: str
    change: int
    price: Callable[..., float]
    why_not: Callable[..., str]
    limit: str | None = None
    instalments: str | None = None
    new: bool = False
    is_forced: Callable[[Any, int, Cohort], bool] = lambda case, year, cohort: False
    targets: Callable[[Any, str], Sequence[str | None]] = lambda case, ship_class: (None,)

    @property
    def sign(self) -> int:
        """That of its price in net investment."""
        return self.change or 1

    def into(self, to_class: str | None) -> "Action":
        if to_class is None:
            return self
        bound: dict[str, Any] = {
            n: partial(getattr(self, n), to_class=to_class) for n in ("price", "why_not")
        }
        return replace(self, **bound)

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


def label_of(decision: Decision) -> Label:
    """The column of a decision."""
    if decision.built is None:
        return Label(decision.action, None, (decision.ship_class, decision.years, decision.row))
    return Label(decision.action, decision.cohort, decision.to_class or decision.row)


def offer_label(offer: Decision) -> Label:
    """The limit on a contract's column."""
    return Label("offer", None, (offer.action, offer.row))


def decision_of(label: Label, count: int = 0) -> Decision:
    if label.cohort is None:
        ship_class, years, row = label.detail
        return Decision(label.kind, ship_class, None, count, years, row)
    if isinstance(label.detail, str):
        return Decision(label.kind, *label.cohort, count, to_class=label.detail)
    return Decision(label.kind, *label.cohort, count, row=label.detail)


@dataclass(frozen=True, kw_only=True)
class ContractAction:
    """A decision on whole ships that moves none, but fixes cash for this year and later ones.

    `offers` are those of a calendar year, each with the most that may be taken. `dues` is the cash for one
    ship, at most `reach` years ahead, and is reported under `account`. It begins a contract of its own name,
    or `ends` one of another kind; such a one follows from other deals, and is listed apart from them.
    `settle` gives a policy's decisions of this action their rows, and adds those that it must take.
    `change` is the ships that it puts at the company's disposal.
    """

    name: str
    count: str
    account: str
    offers: Callable[[Any, int], Iterable[Decision]]
    dues: Callable[[Any, Decision], Sequence[Due]]
    reach: Callable[[Any], int]
    settle: Callable[[Any, State, Sequence[Decision]], Iterable[Decision]]
    change: int = 0
    lapses: bool = False
    ends: str = ""

    def figures(self, case: CaseLike) -> list[str]:
        """What a year's deals pay out after 0, 1, … years. A case with no offer has none."""
        reach = self.reach(case)
        return [f"{self.name}:{wait}" for wait in range(reach + 1 if reach else 0)]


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
    chooses it. `eases` is the direction in which a change can only help, for a part that is a limit.

    Where a part is a whole number of ships that a calendar year sails with, `counts_as` names their sort.
    """

    name: str
    opening: Callable[[Opening, Label], float | None]
    eases: float = 0.0
    counts_as: Callable[[Label, int], Hashable | None] = lambda label, year: None


class Dealing(Protocol):
    """A year's deals. A limit is written on this, so that the model and the simulator keep the same one."""

    @property
    def usual_terms(self) -> Any: ...
    @property
    def deals(self) -> Mapping[tuple[str, Cohort], Quantity]: ...
    @property
    def conversions(self) -> Mapping[tuple[Cohort, Cohort], Quantity]:
        """Ships that turn from one cohort into another. They are not among the `deals`."""

    @property
    def contract_deals(self) -> Mapping[Label, Quantity]: ...

    def had(self, label: Label) -> Quantity:
        """A part of the state as the year began."""

    @property
    def owned(self) -> Mapping[Cohort, Quantity]: ...
    @property
    def investment(self) -> Quantity:
        """Net, at full prices, in millions."""

    def symbol(self, read: Callable[[Any], float], *, unit: float = 1.0) -> Quantity:
        """What `read` gives for this year's terms, divided by `unit`."""


class Stated(NamedTuple):
    """A limit's `name` in the case, the class `whose` it is, and the model's `unit` for it.

    To override one that `is_lasting` changes every year, and not today alone.
    """

    name: str
    whose: str | None = None
    unit: float = 1.0
    is_lasting: bool = False


class Limit(NamedTuple):
    """`amount` <= `most`. `breach` says how a policy broke it. One that is `implied` needs no row."""

    label: Label
    amount: Quantity
    most: Quantity
    breach: Callable[[float, float], str]
    implied: bool = False
    stated: Stated | None = None


def stated_limit(
    year: Dealing,
    label: Label,
    stated: Stated,
    amount: Quantity,
    most: Callable[[Any], float],
    breach: Callable[[float, float], str],
) -> Limit:
    """One that a company could have changed, and that the terms can override."""
    size = year.symbol(lambda terms: terms.overrides.get(label, most(terms)), unit=stated.unit)
    return Limit(label, amount, size, breach, stated=stated)


@dataclass(frozen=True, kw_only=True)
class Feature:
    """One thing that a company can do or must obey. Its columns, keys and terms are classes beside this.

    `accounts` are operating cash, and the reports show those that are `itemised` by themselves. `financing`
    names the other cash that its `contracts`, which the company begins with, may pay. `end_values` count in
    the NPV at the horizon, for each ship, but are no cash.

    `multipliers` are those that a market may set, some of them `by_class` or `by_trade` too. `quotes` are
    further ones that follow from a case and a status. `own_multipliers` take their names from the case.

    `check` sees the tables as they are read. `warnings` and `doubts` see today's terms: every command gives
    the former, and `check` alone the latter. `caveats` say what a case takes on trust from the package.
    `shortfalls` has the kinds of row that a fleet can be too small for, each with the words for its detail,
    the amount and the market.
    """

    name: str
    has_rows: bool = True
    actions: tuple[Action, ...] = ()
    contract_actions: tuple[ContractAction, ...] = ()
    contracts: Callable[[Any], Iterable[Contract]] = lambda case: ()
    limits: tuple[Callable[[Dealing], Iterable[Limit]], ...] = ()
    accounts: tuple[str, ...] = ()
    itemised: Mapping[str, str] = field(default_factory=dict)
    financing: tuple[str, ...] = ()
    end_values: Mapping[str, Callable[[Any, Cohort], float]] = field(default_factory=dict)
    figures: tuple[Figure, ...] = ()
    states: tuple[StateKind, ...] = ()
    multipliers: tuple[str, ...] = ()
    by_class: tuple[str, ...] = ()
    by_trade: tuple[str, ...] = ()
    own_multipliers: Callable[[Any], Iterable[str]] = lambda case: ()
    quotes: Callable[[Any, float], Multipliers] | None = None
    check: Callable[[Reading], None] = lambda reading: None
    warnings: Callable[[Any], Iterable[str]] = lambda terms: ()
    caveats: Callable[[Any], Iterable[str]] = lambda case: ()
    doubts: Callable[[Any], Iterable[str]] = lambda terms: ()
    shortfalls: Mapping[str, Callable[[Any, float, str], str]] = field(default_factory=dict)
