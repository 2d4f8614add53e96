"""A user's code as bytes. It is sent to workers by value, so no disk need be shared."""

import functools
import inspect
import io
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from optim.user_code.modules import is_users

_CACHED: Any = type(functools.cache(len))


def by_value(value: Any, code: Any, reached: Iterable[ModuleType]) -> bytes:
    """With the modules beside `code`'s, and those `reached`. One that cannot be sent is imported."""
    near = _neighbours(inspect.getmodule(code))
    try:
        return _pickled(value, [*near, *reached])
    except Exception:
        return _pickled(value, near)


def _pickled(value: Any, modules: list[ModuleType]) -> bytes:
    with _pickled_by_value(modules), io.BytesIO() as file:
        _Pickler(file).dump(value)
        cloudpickle.loads(packed := file.getvalue())
    return packed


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
