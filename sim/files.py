"""Writing results so that nothing is lost."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scenarios.errors import Fault, InputError


def refuse_to_overwrite(path: Path, overwrite: bool) -> None:
    """Call before the work, so that the user does not wait for a refusal."""
    if path.exists() and not overwrite:
        raise InputError(
            Fault("This exists already.", "Choose another name, or pass --overwrite.", str(path))
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` in one step, and only if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
