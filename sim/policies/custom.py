"""Users' own policies: sent to workers by value, so no disk need be shared."""

import functools
import inspect
import io
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from optim.user_code.modules import importing_from, is_users
from scenarios.case.terms import Terms
from scenarios.core.errors import Fault, InputError
from scenarios.core.state import Decision, State
from sim.policies.evidence import Evidence
from sim.world.policy import Choice, Policy

_CACHED: Any = type(functools.cache(len))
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
    """The policy as bytes, after a check that it can be made. Every replication unpacks a fresh copy.

    A distant module of the user's that cannot be sent is left to be imported.
    """
    near = _neighbours(inspect.getmodule(source))
    for sent in ([*near, *evidence.modules], near):
        try:
            with _pickled_by_value(sent), io.BytesIO() as file:
                _Pickler(file).dump((source, dict(options), list(evidence.import_folders)))
                packed = file.getvalue()
            unpack(packed)
        except Exception as error:
            fault = Fault(f"The policy '{name}' cannot be used: {error}.", _FORMS)
        else:
            return packed
    raise InputError(fault)


class _Pickler(cloudpickle.Pickler):
    """Sends a function under `functools.cache` by value too, where pickle would send its name."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _CACHED) and _is_sent(value.__module__):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _is_sent(module: str) -> bool:
    return module == "__main__" or module in cloudpickle.list_registry_pickle_by_value()


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def unpack(packed: bytes) -> Policy:
    return _Adopted(*cloudpickle.loads(packed))


def _neighbours(module: ModuleType | None) -> list[ModuleType]:
    """The user's modules that have been imported from this one's folder, itself included."""
    if module is None or not is_users(module):
        return []
    folder = Path(module.__file__ or "").parent
    loaded = [other for other in list(sys.modules.values()) if is_users(other)]
    return [other for other in loaded if Path(other.__file__ or "").is_relative_to(folder)]


@contextmanager
def _pickled_by_value(modules: Iterable[ModuleType]) -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in modules if module.__name__ not in {*already, "__main__"}}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
