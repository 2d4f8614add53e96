"""Writing results so that nothing is lost."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from scenarios.core.errors import Fault, InputError
from scenarios.core.inputs import input_at

_TRIES = 5
"""A virus scanner or an indexer holds a new file for a moment. A spreadsheet holds it until it is closed."""


def refuse_input(path: Path) -> None:
    if (protected := input_at(path)) is not None:
        what = "one of the inputs" if path.exists() else "a name that the case would read as an input"
        link = "" if protected.absolute() == path.absolute() or not path.exists() else f", {protected}"
        remedy = "Choose another name for the results: not even --overwrite replaces an input."
        raise InputError(Fault(f"This is {what}{link}.", remedy, str(path)))


def refuse_to_overwrite(path: Path, overwrite: bool) -> None:
    """Call before the work, so that the user does not wait for a refusal."""
    refuse_input(path)
    if path.exists() and not overwrite:
        raise InputError(
            Fault("This exists already.", "Choose another name, or pass --overwrite.", str(path))
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` in one step, and only if the block ends well."""
    refuse_input(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        _put_in_place(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def _put_in_place(scratch: Path, path: Path) -> None:
    """Windows does not let a file be replaced while it is open, so the result is then kept beside it."""
    for attempt in range(_TRIES):
        time.sleep(0.05 * attempt)
        with suppress(PermissionError):
            scratch.replace(path)
            return
    names = (path.with_stem(f"{path.stem} ({number})") for number in count(2))
    spare = next(name for name in names if not name.exists())
    scratch.rename(spare)
    message = f"This cannot be replaced, as when it is open in Excel. The new one is saved as '{spare.name}'."
    raise InputError(Fault(message, "Close it before the next run.", str(path)))


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)
