"""All that steers a solve. The keywords, the flags and a policy's options are all made from `Options`."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypedDict, TypeVar, get_args

from scenarios.core.amounts import dollars, share
from scenarios.core.errors import Fault, InputError, suggest

MethodName = Literal[
    "auto",
    "extensive",
    "decomposition",
    "charnes-cooper",
    "charnes-cooper-power",
    "charnes-cooper-pattern",
    "charnes-cooper-sos1",
]
Linearisation = Literal["anti-symmetry", "power", "pattern", "SOS1"]
LINEARISATIONS: dict[str, Linearisation] = {
    "charnes-cooper": "anti-symmetry",
    "charnes-cooper-power": "power",
    "charnes-cooper-pattern": "pattern",
    "charnes-cooper-sos1": "SOS1",
}
"""The methods that solve ROCE as one Charnes–Cooper model, and how each keeps ships whole in it."""
Objective = Literal["profit", "roce", "roce-operating"]
"""`roce-operating` leaves the cost of newbuilds out of the ratio's numerator."""
FloorKind = Literal["cash_floor", "cvar_floor", "reserve_floor"]
FLOOR_KINDS: tuple[FloorKind, ...] = get_args(FloorKind)
NO_FLOOR = -1e13
"""A floor that keeps its place in the model, but that no plan comes near."""
_OUT_OF_REACH = 1e15
_READERS = {"DOLLARS": dollars, "SHARE": share}
_Call = TypeVar("_Call", bound=Callable[..., Any])


def _option(default: Any, written_as: str, meaning: str) -> Any:
    """`written_as` is NAME, DOLLARS, SHARE, SECONDS or N: how a flag or a policy's option is read."""
    return field(default=default, metadata={"written_as": written_as, "meaning": meaning})


def _read_amounts(options: Any) -> None:
    """A sum or a share may be text, such as -5M or 95%, as on the command line."""
    for each in fields(options):
        read, value = _READERS.get(each.metadata["written_as"]), getattr(options, each.name)
        if read and isinstance(value, str):
            try:
                object.__setattr__(options, each.name, read(value))
            except ValueError as error:
                raise InputError(Fault(f"{each.name}: {error}")) from None


@dataclass(frozen=True, kw_only=True)
class RiskLimits:
    """Floors, in dollars, on each node's cash flow, on each year's CVaR of it, and on the cash balance."""

    cash_floor: float | None = _option(
        None, "DOLLARS", "Least cash flow in any year of any scenario, such as -50M."
    )
    cvar_floor: float | None = _option(
        None, "DOLLARS", "Least mean of each year's worst cash flows; see --confidence."
    )
    confidence: float = _option(
        0.95, "SHARE", "At 0.95, CVaR is the mean of the worst 5% of a year's cash flows."
    )
    reserve_floor: float | None = _option(
        None,
        "DOLLARS",
        "Least cash balance, so that good years pay for bad ones. Default: the case's min_balance.",
    )

    def __post_init__(self) -> None:
        _read_amounts(self)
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

    def with_least_balance(self, default: float | None) -> "RiskLimits":
        return self.with_floor("reserve_floor", default) if self.reserve_floor is None else self

    def with_all_floors(self, floor: float) -> "RiskLimits":
        return replace(self, **dict.fromkeys(self.floors, floor))


@dataclass(frozen=True, kw_only=True)
class Effort:
    """A solve ends when either gap is met, or at the time limit."""

    method: MethodName = _option(
        "auto",
        "NAME",
        "auto, extensive or decomposition. For ROCE also the slower charnes-cooper (with anti-symmetry), "
        "charnes-cooper-power, charnes-cooper-pattern or charnes-cooper-sos1.",
    )
    gap: float = _option(
        0.001, "SHARE", "Stop when proven this close to the best: 0.001 or 0.1%. 0 is exact."
    )
    abs_gap: float = _option(0.0, "DOLLARS", "Also stop when proven within this many dollars of the best.")
    time_limit: float | None = _option(None, "SECONDS", "Stop then, with the best answer so far and its gap.")

    def __post_init__(self) -> None:
        _read_amounts(self)
        _require_choice("method", self.method, get_args(MethodName))
        for name, gap in (("gap", self.gap), ("absolute gap", self.abs_gap)):
            if not 0 <= gap < math.inf:
                raise InputError(Fault(f"The {name} is {gap:g}.", "Give a number that is 0 or more."))
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(Fault(f"The time limit is {self.time_limit:g}.", "Give more than 0 seconds."))


@dataclass(frozen=True, kw_only=True)
class Options(Effort, RiskLimits):
    """The question, and how hard to work on it."""

    objective: Objective = _option(
        "profit",
        "NAME",
        "What to maximise: profit, roce, or roce-operating (which leaves out the cost of newbuilds).",
    )
    rules: Sequence[Any] = _option(
        (), "MODULE:FUNCTION", "A rule of your own, which may be repeated. This runs its code."
    )

    def __post_init__(self) -> None:
        Effort.__post_init__(self)
        RiskLimits.__post_init__(self)
        _require_choice("objective", self.objective, get_args(Objective))

    @property
    def effort(self) -> Effort:
        return Effort(**{each.name: getattr(self, each.name) for each in fields(Effort)})

    @property
    def limits(self) -> RiskLimits:
        return RiskLimits(**{each.name: getattr(self, each.name) for each in fields(RiskLimits)})


class OptionKeywords(TypedDict, total=False):
    """`Options` as keywords, for type checkers."""

    objective: Objective
    rules: Sequence[Any]
    cash_floor: float | None
    cvar_floor: float | None
    confidence: float
    reserve_floor: float | None
    method: MethodName
    gap: float
    abs_gap: float
    time_limit: float | None


def takes_options(function: _Call) -> _Call:
    """Show each option in the signature of a function that ends in `**options`, for `help`."""
    signature = inspect.signature(function)
    keywords = (
        inspect.Parameter(
            each.name, inspect.Parameter.KEYWORD_ONLY, default=each.default, annotation=each.type
        )
        for each in fields(Options)
    )
    *own, rest = signature.parameters.values()
    function.__signature__ = signature.replace(parameters=[*own, *keywords, rest])  # type: ignore[attr-defined]
    return function


def _require_choice(name: str, choice: str, valid: tuple[str, ...]) -> None:
    if choice not in valid:
        raise InputError(Fault(f"There is no {name} '{choice}'.", suggest(choice, valid)))
