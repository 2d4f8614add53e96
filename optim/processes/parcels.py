"""What many tasks have in common, such as a policy's cuts, is packed once, and unpacked once a worker."""

import uuid
from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import cloudpickle

Content = TypeVar("Content")
_MOST_BYTES = 300_000_000
"""Of the parcels that a worker keeps open, as they were packed."""
_open: dict[str, tuple["Parcel[Any]", int]] = {}


class Parcel(Generic[Content]):
    """Its content must not change. It is packed only if it leaves this process."""

    def __init__(self, content: Content) -> None:
        self.content, self.name = content, uuid.uuid4().hex

    @cached_property
    def packed(self) -> bytes:
        return bytes(cloudpickle.dumps(self.content))


class Errand(NamedTuple):
    """A task that is little more than its parcel, which is sent only to a worker that lacks it."""

    parcel: Parcel[Any]
    detail: Any


class ParcelMissing:
    """The answer of a worker that must be sent the errand again, with its parcel."""


class ErrandCall:
    """A function and its errand as they travel: without the parcel."""

    def __init__(self, function: Callable[[Any], Any], errand: Errand) -> None:
        self._function, self._name, self._detail = function, errand.parcel.name, errand.detail

    def __call__(self, packed: bytes | None) -> Any:
        if self._name not in _open:
            if packed is None:
                return ParcelMissing()
            while _open and sum(size for _, size in _open.values()) + len(packed) > _MOST_BYTES:
                del _open[next(iter(_open))]
            _open[self._name] = Parcel(cloudpickle.loads(packed)), len(packed)
        return self._function(Errand(_open[self._name][0], self._detail))
