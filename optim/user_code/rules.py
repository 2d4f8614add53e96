"""A user's rule as a value, which can be known again and sent to a worker."""

import inspect
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from optim.errors import ModelError
from optim.user_code.identity import Reach
from optim.user_code.modules import REFERENCE, found_object, importing_from, split_options
from optim.user_code.packing import by_value
from scenarios.core.errors import Fault, InputError

UNKNOWN = "unknown"
"""Begins the identity of a rule that holds something which cannot be compared."""
_FORM = "Give a function of one year, or name it as module:function."


@dataclass(frozen=True)
class Rule:
    """`identity` is a digest of all that the function can reach. `packed` is the function for a worker.

    Each `reading` of a function is a rule of its own, so that no compiled year outlives a change that the
    digest cannot see, such as one in the environment.
    """

    name: str
    identity: str
    reading: str
    function: Callable[[Any], object] = field(compare=False, repr=False)
    folders: tuple[Path, ...] = field(default=(), compare=False, repr=False)
    packed: bytes | None = field(default=None, compare=False, repr=False)

    def __call__(self, year: Any) -> None:
        """What it prints goes to standard error, as standard output may be JSON."""
        importing = importing_from(list(self.folders)) if self.folders else nullcontext()
        with importing, redirect_stdout(sys.stderr):
            answer = self.function(year)
            parts = list(answer) if isinstance(answer, list | tuple | set | Iterator) else [answer]
        if inspect.iscoroutine(answer):
            answer.close()
        if any(part is not None for part in parts):
            raise ModelError(
                f"It returns something ({type(answer).__name__}), which would be ignored. Pass a condition "
                "to year.require and a cost to year.charge. If it makes a rule, give the rule that it makes."
            )

    def wrote(self, file: str) -> bool:
        return file == getattr(getattr(_innermost(self.function), "__code__", None), "co_filename", None)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.packed is None:
            raise InputError(Fault(f"The rule '{self.name}' cannot be sent to a worker.", "Use one job."))
        return _received, (self.name, self.identity, self.reading, self.folders, self.packed)


def _received(name: str, identity: str, reading: str, folders: tuple[Path, ...], packed: bytes) -> Rule:
    return Rule(name, identity, reading, cloudpickle.loads(packed), folders, packed)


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
                rules.append(_rule(function, options, taken))
        else:
            rules.append(_rule(entry, {}, taken))
    return tuple(rules)


def _rule(source: Any, options: Mapping[str, Any], taken: list[str]) -> Rule:
    """A class whose objects can be called takes the options in its constructor, as a policy's does."""
    inner = _innermost(source)
    stem = str(getattr(inner, "__name__", type(inner).__name__)).replace("<lambda>", "rule")
    try:
        if inspect.isclass(source) and "__call__" in dir(source):
            source, options = source(**options), {}
        inspect.signature(source).bind("year", **options)
    except Exception as error:
        known = list(inspect.signature(source).parameters)[1:] if inspect.isfunction(source) else []
        remedy = f"Its options are {', '.join(known)}." if known else _FORM
        raise InputError(Fault(f"The rule '{stem}' cannot be called with a year: {error}.", remedy)) from None
    function = partial(source, **options) if options else source
    names = [stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 2))]
    reach = Reach()
    try:
        identity = reach.digest(function)
    except Exception:  # What cannot be compared is never taken for anything else.
        identity = f"{UNKNOWN} {uuid.uuid4().hex}"
    try:
        packed = by_value(function, inner, reach.modules.values())
    except Exception:  # It still serves in this process.
        packed = None
    name = next(name for name in names if name not in taken)
    return Rule(name, identity, uuid.uuid4().hex, function, tuple(reach.import_folders), packed)


def _innermost(function: Any) -> Any:
    return _innermost(function.func) if isinstance(function, partial) else function
