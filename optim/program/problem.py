"""The question put to the renewal model, and how hard to work on it."""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

from scenarios.case.schema import Case
from scenarios.case.terms import Terms
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.state import Decision, State
from scenarios.markets.tree import Node, Tree

MethodName = Literal["auto", "extensive", "decomposition", "charnes-cooper"]
Objective = Literal["profit", "roce", "roce-operating"]
"""`roce-operating` leaves the cost of newbuilds out of the ratio's numerator."""
FloorKind = Literal["cash_floor", "cvar_floor", "reserve_floor"]
FLOOR_KINDS: tuple[FloorKind, ...] = get_args(FloorKind)
NO_FLOOR = -1e13
"""A floor that keeps its place in the model, but that no plan comes near."""
_OUT_OF_REACH = 1e15


@dataclass(frozen=True, kw_only=True)
class RiskLimits:
    """Floors, in dollars, on each node's cash flow, on each year's CVaR of it, and on the cash balance."""

    cash_floor: float | None = None
    cvar_floor: float | None = None
    confidence: float = 0.95
    reserve_floor: float | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.confidence < 1:
            remedy = "Give a share from 0 up to but not including 1, such as 0.95."
            raise InputError(Fault(f"The confidence is {self.confidence:g}.", remedy))
        for kind in FLOOR_KINDS:
            if (floor := getattr(self, kind)) is not None and not math.isfinite(floor):
                raise InputError(Fault(f"The {kind.replace('_', ' ')} is {floor}.", "Give it in dollars."))

    @property
    def floors(self) -> dict[FloorKind, float]:
        """The floors that are set. One such as −1e18, meant as none, is cut to what the solver can hold."""
        given = {kind: getattr(self, kind) for kind in FLOOR_KINDS if getattr(self, kind) is not None}
        return {kind: min(max(floor, NO_FLOOR), _OUT_OF_REACH) for kind, floor in given.items()}

    def with_floor(self, kind: FloorKind, floor: float | None) -> "RiskLimits":
        return replace(self, **{kind: floor})  # type: ignore[arg-type]

    def with_all_floors(self, floor: float) -> "RiskLimits":
        return replace(self, **dict.fromkeys(self.floors, floor))


@dataclass(frozen=True, kw_only=True)
class Effort:
    """A solve ends when either gap is met, or at the time limit. `abs_gap` is in dollars."""

    method: MethodName = "auto"
    gap: float = 0.001
    abs_gap: float = 0.0
    time_limit: float | None = None

    def __post_init__(self) -> None:
        _require_choice("method", self.method, get_args(MethodName))
        for name, gap in (("gap", self.gap), ("absolute gap", self.abs_gap)):
            if not 0 <= gap < math.inf:
                raise InputError(Fault(f"The {name} is {gap:g}.", "Give a number that is 0 or more."))
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(Fault(f"The time limit is {self.time_limit:g}.", "Give more than 0 seconds."))


@dataclass(frozen=True)
class Proposal:
    """What must be done today. Each entry fixes the total of one action over the cohorts that it matches.

    In an entry, an empty `ship_class` matches every class and a `built` of 0 every year. If `complete`,
    nothing else is done today.
    """

    decisions: tuple[Decision, ...]
    complete: bool = True


@dataclass(frozen=True)
class Problem:
    """Plan from `state` over `tree`.

    With `operate_root` this year is still to be sailed, so the plan also says which optional trades to enter
    now; `state.cash_flow` then holds only the instalments paid. With `late_orders` an order may arrive after
    the tree's last year. `min_roce` asks for the most profit at that return or better. With `foresight` each
    scenario decides by itself.
    """

    case: Case
    tree: Tree
    state: State
    objective: Objective = "profit"
    limits: RiskLimits = RiskLimits()
    proposal: Proposal | None = None
    min_roce: float | None = None
    operate_root: bool = False
    late_orders: bool = False
    foresight: bool = False

    def __post_init__(self) -> None:
        _require_choice("objective", self.objective, get_args(Objective))

    def terms(self, node: Node) -> Terms:
        return Terms(self.case, self.state.year + node.year, node.multipliers)


def _require_choice(name: str, choice: str, valid: tuple[str, ...]) -> None:
    if choice not in valid:
        raise InputError(Fault(f"There is no {name} '{choice}'.", suggest(choice, valid)))
