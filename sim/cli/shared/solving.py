"""What the commands that solve share: reading the case, and showing progress."""

from collections.abc import Iterator
from contextlib import contextmanager

from optim.analysis.solving import Progress
from scenarios.case.load import load_case
from scenarios.case.schema import Case
from sim.cli.shared.shell import tell
from sim.output.terminal import console


def open_case(name: str) -> Case:
    case = load_case(name)
    for notice in case.notices:
        tell(notice)
    return case


@contextmanager
def progress_line() -> Iterator[Progress | None]:
    """One line on standard error that goes when the work ends; nothing where that is no terminal."""
    screen = console(stderr=True)
    if not screen.is_terminal:
        yield None
        return
    with screen.status("Starting") as status:
        yield lambda step, done, total: status.update(step if total == 1 else f"{step}: {done} of {total}")
