"""A user's rule as a value: it equals another only if it is the same code and data, and it can be sent."""

import inspect
import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from optim.user_code.identity import Reach
from optim.user_code.modules import REFERENCE, found_object, importing_from, split_options
from optim.user_code.packing import by_value
from scenarios.core.errors import Fault, InputError

_FORM = "Give a function of one year, or name it as module:function."


@dataclass(frozen=True)
class Rule:
    """`identity` is a digest of all that the function can reach. `packed` is the function for a worker."""

    name: str
    identity: str
    function: Callable[[Any], object] = field(compare=False, repr=False)
    folders: tuple[Path, ...] = field(default=(), compare=False, repr=False)
    packed: bytes | None = field(default=None, compare=False, repr=False)

    def __call__(self, year: Any) -> object:
        if not self.folders:
            return self.function(year)
        with importing_from(list(self.folders)):
            return self.function(year)

    def wrote(self, file: str) -> bool:
        return file == getattr(getattr(_innermost(self.function), "__code__", None), "co_filename", None)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.packed is None:
            raise InputError(Fault(f"The rule '{self.name}' cannot be sent to a worker.", "Use one job."))
        return _received, (self.name, self.identity, self.folders, self.packed)


def _received(name: str, identity: str, folders: tuple[Path, ...], packed: bytes) -> Rule:
    return Rule(name, identity, cloudpickle.loads(packed), folders, packed)


def rule_fault(name: str, year: int, message: str) -> InputError:
    return InputError(Fault(f"The rule '{name}' cannot be used in {year}. {message}"))


def read_rules(given: Any, folders: Sequence[Path] = (Path(),)) -> tuple[Rule, ...]:
    """From one or more functions, or texts such as `module:function cap=2M`.

    Modules are looked for in `folders`.
    """
    rules: list[Rule] = []
    for entry in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        taken = [rule.name for rule in rules]
        if isinstance(entry, Rule):
            rules.append(entry)
        elif isinstance(entry, str):
            reference, options = split_options(entry)
            if not REFERENCE.fullmatch(reference):
                raise InputError(Fault(f"'{entry}' names no rule.", _FORM))
            with found_object(reference, folders, "rule") as function:
                rules.append(
                    _rule(partial(function, **options) if options and callable(function) else function, taken)
                )
        else:
            rules.append(_rule(entry, taken))
    return tuple(rules)


def _rule(function: Any, taken: list[str]) -> Rule:
    inner = _innermost(function)
    stem = str(getattr(inner, "__name__", type(inner).__name__)).replace("<lambda>", "rule")
    try:
        inspect.signature(function).bind("year")
    except (TypeError, ValueError) as error:
        raise InputError(Fault(f"The rule '{stem}' cannot be called with a year: {error}.", _FORM)) from None
    names = [stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2))]
    reach = Reach()
    try:
        identity = reach.digest(function)
    except Exception:  # What cannot be compared is never taken for anything else.
        identity = uuid.uuid4().hex
    try:
        packed = by_value(function, inner, reach.modules.values())
    except Exception:  # It still serves in this process.
        packed = None
    name = next(name for name in names if name not in taken)
    return Rule(name, identity, function, tuple(reach.import_folders), packed)


def _innermost(function: Any) -> Any:
    return _innermost(function.func) if isinstance(function, partial) else function
