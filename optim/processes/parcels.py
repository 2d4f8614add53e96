"""What many tasks have in common, such as a policy's cuts, is packed once, and unpacked once a worker."""

import threading
import uuid
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import cloudpickle

Content = TypeVar("Content")
_MOST_BYTES = 100_000_000
"""Of the parcels that a worker keeps open, as they were packed."""
_open: dict[str, tuple["Parcel[Any]", int]] = {}
_opening = threading.Lock()


class Parcel(Generic[Content]):
    """Its content must not change. It is packed only if it leaves this process."""

    def __init__(self, content: Content) -> None:
        self.content, self.name = content, uuid.uuid4().hex

    @cached_property
    def packed(self) -> bytes:
        return bytes(cloudpickle.dumps(self.content))

    def __reduce__(self) -> tuple[Any, ...]:
        return opened, (self.name, self.packed)


class Errand(NamedTuple):
    """A task that is little more than its parcel, which a cluster sends only to a worker that lacks it."""

    parcel: Parcel[Any]
    detail: Any


def still_open(name: str) -> Parcel[Any] | None:
    with _opening:
        return _open[name][0] if name in _open else None


def opened(name: str, packed: bytes) -> Parcel[Any]:
    with _opening:
        if name not in _open:
            while _open and sum(size for _, size in _open.values()) + len(packed) > _MOST_BYTES:
                del _open[next(iter(_open))]
            _open[name] = Parcel(cloudpickle.loads(packed)), len(packed)
        return _open[name][0]
