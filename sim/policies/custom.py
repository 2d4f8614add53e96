"""Users' own policies: a function or a class, made into a `Policy`."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import cloudpickle

from optim.user_code.modules import importing_from
from optim.user_code.packing import by_value
from scenarios.case.terms import Terms
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import Decision, State
from sim.policies.evidence import Evidence
from sim.world.policy import Choice, Policy

_FORMS = "Give a function (state, terms) -> decisions, or a class with such a method named decide."


class _Adopted(Policy):
    """A function, or an object that has `decide` and perhaps `enter`. It may import from `folders`."""

    def __init__(self, source: Any, options: Mapping[str, Any], folders: list[Path]) -> None:
        self._importing = functools.partial(importing_from, folders) if folders else nullcontext
        if inspect.isclass(source):
            with self._importing():
                source, options = source(**options), {}
        self._decide: Callable[..., Iterable[Decision] | Choice] = getattr(source, "decide", source)
        self._enter: Callable[..., Iterable[str]] = getattr(source, "enter", super().enter)
        self._options = options
        inspect.signature(self._decide).bind("state", "terms", **options)

    def decide(self, state: State, terms: Terms) -> Iterable[Decision] | Choice:
        with self._importing():
            return _worked_out(self._decide(state, terms, **self._options))

    def enter(self, state: State, terms: Terms) -> Iterable[str]:
        with self._importing():
            return _worked_out(self._enter(state, terms))


def _worked_out(answer: Any) -> Any:
    """A generator's code runs only when it is read."""
    return list(answer) if inspect.isgenerator(answer) else answer


def pack(name: str, source: Any, options: Mapping[str, Any], evidence: Evidence) -> bytes:
    """The policy as bytes, after a check that it can be made. Every replication unpacks a fresh copy."""
    try:
        packed = by_value((source, dict(options), list(evidence.import_folders)), source, evidence.modules)
        unpack(packed)
    except Exception as error:
        raise InputError(Fault(f"The policy '{name}' cannot be used: {error}.", _FORMS)) from None
    return packed


def unpack(packed: bytes) -> Policy:
    return _Adopted(*cloudpickle.loads(packed))
