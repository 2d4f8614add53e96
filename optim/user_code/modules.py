"""Finding a user's policy or rule by `module:object`, so that two files of one name stay two."""

import importlib
import importlib.util
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from optim import _imported_at
from scenarios.core.amounts import typed_value
from scenarios.core.errors import Fault, InputError, suggest
from scenarios.core.inputs import protect

_OWN_PACKAGES = ("sim", "optim", "scenarios")
REFERENCE = re.compile(r"(?!(flat|mean|fan):)(.+\.py|[A-Za-z_][\w.]*):[A-Za-z_]\w*", re.IGNORECASE)
_OPTION = re.compile(r"\s+(?:--)?([A-Za-z_][\w-]*)\s*=\s*(\S+)$")


def split_options(text: str) -> tuple[str, dict[str, Any]]:
    """`20,20 cash_floor=-50M` is `20,20`, and one option."""
    text, options = text.strip(), dict[str, Any]()
    while match := _OPTION.search(text):
        options.setdefault(match[1].replace("-", "_"), typed_value(match[2]))
        text = text[: match.start()]
    return text, options


def is_users_file(file: object, name: str) -> bool:
    if not isinstance(file, str) or file.startswith("<frozen"):
        return False
    package = name.partition(".")[0]
    installed = "site-packages" in file or "dist-packages" in file or package in sys.stdlib_module_names
    return not installed and package not in _OWN_PACKAGES


def is_users(module: ModuleType) -> bool:
    names = getattr(module, "__dict__", {})
    name = names.get("__name__", "")
    return sys.modules.get(name) is module and is_users_file(names.get("__file__"), name)


@contextmanager
def found_object(reference: str, folders: Sequence[Path], noun: str) -> Iterator[Any]:
    """What `module:object` or `path/to/module.py:object` names. This runs the module's code.

    Its modules are loaded for this block alone, so that the next policy or call reads its own files.
    """
    place, _, name = reference.rpartition(":")
    files = [folder / place for folder in folders] if place.endswith(".py") else []
    if files and not (files := [file for file in files if file.is_file()][:1]):
        message = f"The {noun} '{reference}' cannot be loaded: there is no such file."
        raise InputError(Fault(message, "Give its path from the working folder or from the study file."))
    with importing_from([folder.resolve() for folder in (*(file.parent for file in files), *folders)]):
        try:
            module = _from_file(files[0]) if files else importlib.import_module(place)
        except Exception as error:
            absent = isinstance(error, ModuleNotFoundError) and place.startswith(error.name or "")
            remedy = "Put the module in the working folder or beside the study file." if absent else ""
            message = f"The {noun} '{reference}' cannot be loaded: {type(error).__name__}: {error}."
            raise InputError(Fault(message, remedy)) from None
        if not hasattr(module, name):
            names = [known for known, value in vars(module).items() if callable(value) and known[0] != "_"]
            raise InputError(Fault(f"The module '{place}' has no '{name}'.", suggest(name, names)))
        protect(*(Path(file) for file in [getattr(module, "__file__", None)] if file))
        yield getattr(module, name)


def _from_file(file: Path) -> ModuleType:
    name = file.stem.replace(".", "_")
    loaded = getattr(sys.modules.get(name), "__file__", None)
    if loaded and Path(loaded).resolve() == file.resolve():
        return sys.modules[name]
    if name in sys.modules or name in sys.stdlib_module_names or name in _OWN_PACKAGES:
        name += "_policy"
    spec = importlib.util.spec_from_file_location(name, file.resolve())
    assert spec is not None and spec.loader is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@contextmanager
def importing_from(folders: list[Path]) -> Iterator[None]:
    """Within this block, an import gives what these folders hold now. Afterwards all is as it was."""
    usual, wrote_bytecode = sys.path[:], sys.dont_write_bytecode
    aside = [name for name in list(sys.modules) if _is_shadowed(name, folders)] + _outdated(folders)
    shadowed = {name: sys.modules.pop(name) for name in dict.fromkeys(aside)}
    before = set(sys.modules)
    sys.path[:0] = map(str, folders)
    # Python takes cached bytecode for current if an edit within the second kept the file's size.
    sys.dont_write_bytecode = True
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path[:], sys.dont_write_bytecode = usual, wrote_bytecode
        new = [name for name in sys.modules if name not in before]
        for name in [name for name in new if _is_from(sys.modules[name], folders)]:
            del sys.modules[name]
        sys.modules.update(shadowed)


def _is_from(module: ModuleType, folders: list[Path]) -> bool:
    names = getattr(module, "__dict__", {})
    # A folder without an __init__.py is a package too.
    places = [names["__file__"]] if names.get("__file__") else list(names.get("__path__", ()))
    is_own = all(is_users_file(place, names.get("__name__", "")) for place in places)
    return is_own and any(Path(place).is_relative_to(folder) for place in places for folder in folders)


def _is_shadowed(name: str, folders: list[Path]) -> bool:
    """Whether a user's module that is loaded already is not what the folders hold under its name."""
    top = name.partition(".")[0]
    module = sys.modules[name]
    if top == "__main__" or not is_users(module):
        return False
    places = (place for folder in folders for place in (folder / top / "__init__.py", folder / f"{top}.py"))
    found = next((place for place in places if place.is_file()), None)
    home = found and (found.parent if found.name == "__init__.py" else found)
    return home is not None and not Path(module.__file__ or "").resolve().is_relative_to(home.resolve())


def _outdated(folders: list[Path]) -> list[str]:
    """The user's loaded modules from these folders, if one's file was saved since this session began."""
    loaded = {
        n: m for n, m in list(sys.modules.items()) if n != "__main__" and is_users(m) and _is_top(m, folders)
    }
    files = (Path(module.__file__ or "") for module in loaded.values())
    return (
        list(loaded) if any(file.exists() and file.stat().st_mtime > _imported_at for file in files) else []
    )


def _is_top(module: ModuleType, folders: list[Path]) -> bool:
    """Whether importing its name from one of the folders leads to its file."""
    places = (folder.joinpath(*module.__name__.split(".")) for folder in folders)
    file = Path(module.__file__ or "").resolve()
    return any(file in (place.with_suffix(".py"), place / "__init__.py") for place in places)
