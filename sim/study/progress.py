"""Telling the user how a study is getting on, on standard error."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from sim.report.formats import plural
from sim.report.terminal import console

_LOG_SECONDS = 30


class Reporter:
    """A bar with the time left in a terminal or a notebook, and a line now and then in a log."""

    def __init__(self, shown: bool) -> None:
        self._screen = console(stderr=True)
        self._screen.quiet = not shown

    def notify(self, message: str) -> None:
        self._screen.print(message, soft_wrap=True)

    @contextmanager
    def stage(self, title: str, total: int) -> Iterator[Callable[[], None]]:
        """Yields the function to call as each of `total` tasks ends."""
        if not total or self._screen.quiet:
            yield lambda: None
        elif self._screen.is_terminal:
            columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), TextColumn("left")
            # Policies differ a hundredfold in cost, so the speed is taken over the whole run.
            bar = Progress(
                title, *columns, console=self._screen, speed_estimate_period=math.inf, transient=True
            )
            with bar:
                task = bar.add_task(title, total=total)
                yield lambda: bar.advance(task)
        else:
            yield self._log(title, total)

    def _log(self, title: str, total: int) -> Callable[[], None]:
        started = told = time.monotonic()
        done = 0

        def advance() -> None:
            nonlocal done, told
            done += 1
            if (now := time.monotonic()) - told >= _LOG_SECONDS and done < total:
                told = now
                left = (now - started) * (total - done) / done
                self.notify(f"{title}: {done}/{total}, about {duration(left)} left")

        self.notify(f"{title}: 0/{total}")
        return advance


def duration(seconds: float) -> str:
    if seconds < 90:
        return plural(max(round(seconds), 1), "second")
    return plural(round(seconds / 60), "minute") if seconds < 2 * 3600 else f"{seconds / 3600:.1f} hours"
