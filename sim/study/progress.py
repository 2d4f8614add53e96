"""Telling the user how a study is getting on, on standard error."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from sim.output.formats import plural
from sim.output.terminal import console

_LOG_SECONDS = 30


class Forecast:
    """The time left, from each policy's own pace, as policies differ a hundredfold in cost."""

    def __init__(self, tasks: Mapping[Any, int], workers: int) -> None:
        self.workers = workers
        self.total = sum(tasks.values())
        self.on_change: Callable[[], None] = lambda: None
        self._tasks = tasks
        self._done: Counter[Hashable] = Counter()
        self._seconds: defaultdict[Hashable, float] = defaultdict(float)

    @property
    def done(self) -> int:
        return self._done.total()

    def record(self, policy: Hashable, seconds: float) -> None:
        self._done[policy] += 1
        self._seconds[policy] += seconds
        self.on_change()

    def seconds_left(self) -> float | None:
        """None until every policy has been timed."""
        if len(self._done) < len(self._tasks):
            return None
        work = sum(self._seconds[key] / done * (self._tasks[key] - done) for key, done in self._done.items())
        return work / max(1, min(self.workers, self.total - self.done))

    def __str__(self) -> str:
        left = self.seconds_left()
        return "estimating the time left" if left is None else f"about {duration(left)} left"


class Reporter:
    """A bar with the time left in a terminal, and a line now and then in a log or a notebook."""

    def __init__(self, shown: bool) -> None:
        self._screen = console(stderr=True)
        self._screen.quiet = not shown

    def notify(self, message: str) -> None:
        self._screen.print(message, soft_wrap=True)

    @contextmanager
    def watching(self, title: str, forecast: Forecast) -> Iterator[None]:
        if not forecast.total or self._screen.quiet:
            yield
        elif self._screen.is_terminal:
            columns = (
                BarColumn(24),
                MofNCompleteColumn(),
                TimeElapsedColumn(),
                TextColumn("{task.description}"),
            )
            with Progress(title, *columns, console=self._screen, transient=True, refresh_per_second=2) as bar:
                task = bar.add_task(str(forecast), total=forecast.total)
                forecast.on_change = lambda: bar.update(
                    task, completed=forecast.done, description=str(forecast)
                )
                yield
        else:
            forecast.on_change = self._log(title, forecast)
            yield

    def _log(self, title: str, forecast: Forecast) -> Callable[[], None]:
        told = time.monotonic()

        def tell_now_and_then() -> None:
            nonlocal told
            if time.monotonic() - told >= _LOG_SECONDS and forecast.done < forecast.total:
                told = time.monotonic()
                self.notify(f"{title}: {forecast.done}/{forecast.total}, {forecast}")

        self.notify(f"{title}: 0/{forecast.total}")
        return tell_now_and_then


def duration(seconds: float) -> str:
    if seconds < 90:
        return plural(max(round(seconds), 1), "second")
    return plural(round(seconds / 60), "minute") if seconds < 2 * 3600 else f"{seconds / 3600:.1f} hours"
