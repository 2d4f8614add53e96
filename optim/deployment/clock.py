"""The time that a solve has left."""

import math
import time
from dataclasses import dataclass, field

from optim.processes.interrupt import is_interrupted


@dataclass(frozen=True)
class Clock:
    """Without a limit only an interrupt ends it, so that results do not depend on the machine."""

    limit: float | None = None
    started: float = field(default_factory=time.monotonic)

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def left(self) -> float:
        if is_interrupted():
            return 0.0
        return math.inf if self.limit is None else max(0.0, self.limit - self.elapsed())

    def check(self) -> None:
        if not self.left():
            raise TimeoutError("The time limit has passed.")

    def share(self, fraction: float) -> "Clock":
        """A clock for this fraction of the time left."""
        return Clock(None if self.limit is None else fraction * self.left())
