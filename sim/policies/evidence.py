"""What shows that a user's policy is the one whose results are stored."""

import hashlib
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from optim.user_code.identity import Reach


@dataclass(frozen=True)
class Evidence:
    """`identity` is equal for policies that are the same. Where none could be made, `doubt` says why.

    A study of release dd8e7ed holds an `early` definition instead, which covers the policy's own file alone.
    That is enough if it is `early_is_enough`, and the `other_files` are older than the results.
    """

    identity: str
    doubt: str
    modules: tuple[ModuleType, ...]
    import_folders: tuple[Path, ...]
    early: Mapping[str, str]
    early_is_enough: bool
    other_files: tuple[Path, ...]


def evidence_of(source: Any, options: Mapping[str, Any]) -> Evidence:
    walk, doubt, late = Reach(), "", list[Path]()
    try:
        identity = walk.digest((source, dict(sorted(options.items()))))
        late += walk.import_folders
        walk.follow_imports()
    except Exception as error:
        identity, doubt = "unknown", f"{type(error).__name__}: {error}"
    code, own_file, settings = _early_digest(source)
    # Numpy shortens a long array to dots, and a plain object shows only its address.
    is_told = not any(mark in f"{settings}{options!r}" for mark in ("...", " at 0x"))
    is_enough = bool(settings) and is_told and not walk.loose and not doubt
    others = tuple(sorted(walk.files - {own_file}))
    early = {"code": code, "options": repr(options)}
    return Evidence(identity, doubt, tuple(walk.modules.values()), tuple(late), early, is_enough, others)


def _early_digest(source: Any) -> tuple[str, Path | None, str]:
    """The digest as dd8e7ed made it, the file that it covers, and its settings, if they are all."""
    code = source if inspect.isclass(source) or inspect.isfunction(source) else type(source)
    module = inspect.getmodule(code)
    is_file = module is not None and module.__name__ != "__main__"
    try:
        text = inspect.getsource(module if module and is_file else code)
        cells = [cell.cell_contents for cell in getattr(source, "__closure__", None) or ()]
    except (OSError, TypeError, ValueError):
        return "", None, ""
    settings = (
        [] if source is code else [getattr(source, key, None) for key in ("__dict__", "args", "keywords")]
    )
    place = getattr(getattr(code, "__code__", None), "co_firstlineno", 0) if "<" in code.__name__ else 0
    digest = hashlib.sha256(repr((text, code.__qualname__, place, cells, settings)).encode()).hexdigest()
    has_slots = any(vars(kind).get("__slots__") for kind in type(source).__mro__)
    is_whole = source is code or not (has_slots or code.__module__ in ("functools", "builtins"))
    own_file = Path(module.__file__ or "") if module and is_file else None
    return digest, own_file, repr((cells, settings)) if is_whole else ""
