"""Users' own policies: found by `module:object`, and sent to workers by value, so no disk need be shared."""

import hashlib
import importlib
import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from scenarios.economics import Terms
from scenarios.errors import Fault, InputError, suggest
from scenarios.state import Decision, State
from sim.policies.policy import Choice, Policy

_OWN_PACKAGES = ("sim", "optim", "scenarios")
_FORMS = "Give a function (state, terms) -> decisions, or a class with such a method named decide."


class _Adopted(Policy):
    """A function, or an object that has `decide` and perhaps `enter`."""

    def __init__(self, source: Any, options: Mapping[str, Any]) -> None:
        if inspect.isclass(source):
            source, options = source(**options), {}
        self._decide: Callable[..., Iterable[Decision] | Choice] = getattr(source, "decide", source)
        self._enter: Callable[..., Iterable[str]] = getattr(source, "enter", super().enter)
        self._options = options
        inspect.signature(self._decide).bind("state", "terms", **options)

    def decide(self, state: State, terms: Terms) -> Iterable[Decision] | Choice:
        return self._decide(state, terms, **self._options)

    def enter(self, state: State, terms: Terms) -> Iterable[str]:
        return self._enter(state, terms)


def find_object(reference: str, folders: Sequence[Path]) -> Any:
    """What `module:object` or `path/to/module.py:object` names. This runs the module's code."""
    place, _, name = reference.rpartition(":")
    if place.endswith(".py"):
        folders, place = [(folder / place).parent for folder in folders], Path(place).stem
    try:
        with _importable(folders):
            module = importlib.import_module(place)
    except Exception as error:
        absent = isinstance(error, ModuleNotFoundError) and place.startswith(error.name or "")
        remedy = "Put the module in the working folder or beside the study file." if absent else ""
        message = f"The policy '{reference}' cannot be loaded: {type(error).__name__}: {error}."
        raise InputError(Fault(message, remedy)) from None
    if not hasattr(module, name):
        names = [known for known, value in vars(module).items() if callable(value) and known[0] != "_"]
        raise InputError(Fault(f"The module '{place}' has no '{name}'.", suggest(name, names)))
    return getattr(module, name)


def pack(name: str, source: Any, options: Mapping[str, Any]) -> bytes:
    """The policy as bytes, after a check that it can be made. Every replication unpacks a fresh copy."""
    try:
        with _pickled_by_value(_neighbours(inspect.getmodule(source))):
            packed: bytes = cloudpickle.dumps((source, dict(options)))
        unpack(packed)
    except Exception as error:
        raise InputError(Fault(f"The policy '{name}' cannot be used: {error}.", _FORMS)) from None
    return packed


def unpack(packed: bytes) -> Policy:
    return _Adopted(*cloudpickle.loads(packed))


def code_digest(source: Any) -> str:
    """Changes when the policy's code or settings do, so that old and new results are never mixed."""
    code = source if inspect.isclass(source) or inspect.isfunction(source) else type(source)
    module = inspect.getmodule(code)
    try:
        text = inspect.getsource(module if module and module.__name__ != "__main__" else code)
    except (OSError, TypeError):
        return hashlib.sha256(cloudpickle.dumps(source)).hexdigest()
    cells = [cell.cell_contents for cell in getattr(source, "__closure__", None) or ()]
    settings = (
        [] if source is code else [getattr(source, key, None) for key in ("__dict__", "args", "keywords")]
    )
    place = getattr(getattr(code, "__code__", None), "co_firstlineno", 0) if "<" in code.__name__ else 0
    return hashlib.sha256(repr((text, code.__qualname__, place, cells, settings)).encode()).hexdigest()


def _neighbours(module: ModuleType | None) -> list[ModuleType]:
    """The user's modules that have been imported from this one's folder, itself included."""
    if module is None or not _is_users(module):
        return []
    folder = Path(module.__file__ or "").parent
    loaded = [other for other in list(sys.modules.values()) if _is_users(other)]
    return [other for other in loaded if Path(other.__file__ or "").is_relative_to(folder)]


def _is_users(module: ModuleType) -> bool:
    names = getattr(module, "__dict__", {})
    file, name = names.get("__file__"), names.get("__name__", "")
    if not isinstance(file, str) or sys.modules.get(name) is not module:
        return False
    package = name.partition(".")[0]
    installed = "site-packages" in file or "dist-packages" in file or package in sys.stdlib_module_names
    return not installed and package not in _OWN_PACKAGES


@contextmanager
def _importable(folders: Sequence[Path]) -> Iterator[None]:
    usual = sys.path[:]
    sys.path[:0] = [str(folder.resolve()) for folder in folders]
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path[:] = usual


@contextmanager
def _pickled_by_value(modules: Iterable[ModuleType]) -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in modules if module.__name__ not in already}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
