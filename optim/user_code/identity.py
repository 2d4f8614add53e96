"""A digest of all that a user's policy or rule can reach: its code, its data, and the user's code that it
calls.

It is made from the objects in memory, as those are what runs. Comments and addresses are left out.
"""

import copyreg
import dis
import hashlib
import importlib.util
import os
import random
import re
import sys
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path
from types import BuiltinMethodType, CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from optim.user_code.modules import is_users, is_users_file

_PLAIN = (type(None), bool, int, float, complex, bytes, range, type(...), type(NotImplemented))
_READING = re.compile(r"read|load|fromfile|fromtxt|Excel|connect", re.IGNORECASE)
_WRITING_MODE = re.compile(r"[awx][bt]?")
_LOG = re.compile(r"(\b|_)logs?(\b|_)", re.IGNORECASE)
_KEPT_DUNDERS = ("__slots__", "__pydantic_fields__")
_GENERATORS = [getattr(draw, "__self__", None) for draw in (random.random, np.random.rand)]
_BOUND = (MethodType, BuiltinMethodType)
_LARGEST_FILE = 200_000_000


class Reach:
    """`modules` and `files` are the user's that were reached. `loose` if some of it is in no file.

    `import_folders` hold the user's modules that are imported only once the code runs.
    """

    def __init__(self) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.files: set[Path] = set()
        self.loose = False
        self.import_folders: dict[Path, None] = {}
        self._texts: set[str] = set()
        self._written: set[str] = set()
        self._reads = False
        self._known: dict[int, tuple[Any, str]] = {}
        self._depth = 0
        self._imported: set[str] = set()

    def digest(self, policy: Any) -> str:
        """Raises whatever an object raises that cannot be taken apart."""
        return _hashed(self._of(policy), *self._data_files())

    def follow_imports(self) -> None:
        """Add to `files` what they import or read as they load, though only a constant may be left of it."""
        for module in list(self.modules.values()):
            if (file := Path(module.__file__ or "")).suffix == ".py":
                source = compile(file.read_bytes(), "", "exec", dont_inherit=True)
                self._of((source, *self._imports(source, module.__package__)))
        list(self._data_files())

    def _of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if type(value) is str or isinstance(value, os.PathLike):
            self._texts.add(text := os.fspath(value))
            return repr(text)
        if id(value) not in self._known:
            # What leads back to itself is known by its depth. Keeping the value keeps its id its own.
            self._known[id(value)] = value, f"cycle {self._depth}"
            self._depth += 1
            self._known[id(value)] = value, _hashed(*self._parts(value))
            self._depth -= 1
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[str]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *map(self._of, value)]
        if kind in (set, frozenset):
            return ["set", *sorted(map(self._of, value))]
        if kind in (dict, MappingProxyType):
            return ["dict", *(self._of(part) for item in list(value.items()) for part in item)]
        if kind is np.ndarray and not value.dtype.hasobject:
            return [str(value.dtype), str(value.shape), hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, ModuleType):
            return self._module(value)
        if isinstance(value, type):
            return self._class(value)
        if kind is FunctionType:
            return self._function(value)
        if kind is CodeType:
            return self._code(value)
        return [kind.__qualname__, *map(self._of, _taken_apart(value))]

    def _module(self, module: ModuleType) -> list[str]:
        is_namespace = not getattr(module, "__file__", None) and hasattr(module, "__path__")
        if not (self._reach(module) or (is_namespace and module.__name__ not in sys.stdlib_module_names)):
            return [module.__name__]
        names = sorted(name for name in vars(module) if not _is_dunder(name))
        return [self._of({name: vars(module)[name] for name in names})]

    def _class(self, kind: type) -> list[str]:
        if not self._is_users(kind.__module__) and "<locals>" not in kind.__qualname__:
            return [kind.__module__.partition(".")[0], kind.__qualname__]
        members = {
            name: member
            for name, member in sorted(vars(kind).items())
            if name in _KEPT_DUNDERS
            or isinstance(member, FunctionType)
            or not name.startswith(("__", "_abc_"))
        }
        return [kind.__name__, self._of(kind.__bases__), self._of(members)]

    def _function(self, function: FunctionType) -> list[str]:
        """A library's is known by its name. What it encloses counts, as a decorator holds the user's."""
        cells = [_content(cell) for cell in function.__closure__ or ()]
        home = function.__globals__.get("__name__", "")
        if not self._is_users(home):
            self._reads |= bool(_READING.search(function.__name__))
            is_made = "<locals>" in function.__code__.co_qualname
            held = [cell for cell in cells if not _is_cache(cell)] if is_made else []
            return [home.partition(".")[0], function.__code__.co_qualname, self._of(held)]
        used = {
            name: function.__globals__[name] for name in _globals_of(function) if name in function.__globals__
        }
        self.loose |= not function.__globals__.get("__file__") and not all(map(_is_library, used.values()))
        settings = (function.__defaults__, function.__kwdefaults__, vars(function), cells, used)
        imports = self._imports(function.__code__, function.__globals__.get("__package__"))
        return [
            function.__code__.co_qualname,
            self._of(function.__code__),
            *map(self._of, settings),
            *imports,
        ]

    def _code(self, code: CodeType) -> list[str]:
        # Disassembling is slow, and most code has no mode among its constants.
        steps = dis.get_instructions(code) if any(map(_is_writing_mode, code.co_consts)) else ()
        texts = [step.argval for step in steps if step.opname == "LOAD_CONST"]
        modes = [_is_writing_mode(text) for text in texts]
        self._written.update(
            text for text, is_mode in zip(texts, modes[1:], strict=False) if is_mode and isinstance(text, str)
        )
        self._reads |= any(map(_READING.search, code.co_names)) or (
            "open" in code.co_names and not any(modes)
        )
        shape = (code.co_argcount, code.co_kwonlyargcount, code.co_varnames, code.co_names, code.co_freevars)
        return [code.co_code.hex(), code.co_exceptiontable.hex(), repr(shape), self._of(code.co_consts)]

    def _imports(self, code: CodeType, package: str | None) -> Iterator[str]:
        """The source of the user's modules that are imported only once the code runs."""
        for name in _imported_by(code):
            for top in dict.fromkeys([name.partition(".")[0], (package or "").partition(".")[0]]):
                spec = _spec_of(top) if top and top not in self._imported else None
                self._imported.add(top)
                folders = spec.submodule_search_locations if spec else None
                if not spec or not is_users_file(spec.origin or next(iter(folders or ()), None), top):
                    continue
                files = [file for folder in folders or () for file in sorted(Path(folder).rglob("*.py"))]
                self.import_folders[Path(next(iter(folders or ()), spec.origin or "")).parent] = None
                for file in files or [Path(spec.origin or "")]:
                    self.files.add(file)
                    source = compile(file.read_bytes(), "", "exec", dont_inherit=True)
                    yield self._of(source)
                    yield from self._imports(source, None)

    def _data_files(self) -> Iterator[str]:
        """Where the code reads files, those that its texts name: here, or beside its modules."""
        texts = [
            text for text in sorted(self._texts - self._written) if 0 < len(text) < 1000 and "\0" not in text
        ]
        folders = [Path(), *sorted({file.parent for file in self.files})] if self._reads else []
        listing = cache(_names_in)

        def named(text: str) -> list[Path]:
            """A large package has thousands of texts, so the disk is asked only about likely ones."""
            first = re.split(r"[/\\]", text, maxsplit=1)[0].casefold()
            # No listing holds a root, and macOS may list an accented name in another Unicode form.
            is_unlisted = first in ("", ".", "..") or first.endswith(":") or not first.isascii()
            return [folder / text for folder in folders if is_unlisted or first in listing(folder)]

        for _ in range(2):  # A path may be put together from the names of folders.
            inner = [path for text in texts if text.strip("./\\") for path in named(text)]
            folders = list(dict.fromkeys([*folders, *filter(os.path.isdir, inner)]))
        for text in texts:
            for path in dict.fromkeys(map(Path.resolve, filter(os.path.isfile, named(text)))):
                if (
                    path.suffix != ".py"
                    and not _LOG.search(path.name)
                    and path.stat().st_size <= _LARGEST_FILE
                ):
                    self.files.add(path)
                    yield hashlib.sha256(path.read_bytes()).hexdigest()

    def _is_users(self, name: str) -> bool:
        """Code from a notebook, or from a module that is no longer loaded, is the user's too."""
        module = sys.modules.get(name)
        return module is None or self._reach(module) or name == "__main__"

    def _reach(self, module: ModuleType) -> bool:
        if is_own := is_users(module):
            self.modules[module.__name__] = module
            self.files.add(Path(module.__file__ or ""))
        return is_own


def _names_in(folder: Path) -> set[str]:
    try:
        return {entry.name.casefold() for entry in folder.iterdir()}
    except OSError:
        return set()


def _hashed(*parts: str) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _taken_apart(value: Any) -> list[Any]:
    """What pickle would store of an object, and the function inside a wrapper that it stores by name."""
    # What the whole process shares is not the policy's, which seeds its own draws.
    if any(value is shared for shared in (sys.stdout, sys.stderr, *_GENERATORS)):
        return []
    if any(getattr(value, "__self__", None) is shared for shared in _GENERATORS if isinstance(value, _BOUND)):
        return [value.__name__]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if type(value).__name__.endswith(("_descriptor", "_tuplegetter")):
        return []
    if type(value).__name__ in ("dict_keys", "dict_values", "dict_items"):
        return list(value)
    reducer = copyreg.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced, getattr(value, "__wrapped__", None)]
    parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
    if len(parts) > 2 and isinstance(parts[2], dict):
        members = {name: getattr(type(value), str(name), None) for name in parts[2]}
        parts[2] = {k: v for k, v in parts[2].items() if not isinstance(members[k], cached_property)} or None
    return parts


def _content(cell: Any) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _is_cache(value: Any) -> bool:
    return type(value).__module__ == "weakref"


def _is_library(value: Any) -> bool:
    """Whether it is a module, class or function that is not the user's."""
    name = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", None)
    is_code = isinstance(value, ModuleType | type | FunctionType)
    return is_code and name != "__main__" and name in sys.modules and not is_users(sys.modules[name])


def _is_writing_mode(constant: Any) -> bool:
    return isinstance(constant, str) and bool(_WRITING_MODE.fullmatch(constant))


def _arguments(code: CodeType, *operations: str) -> Iterator[str]:
    """Those of the operations, here and in nested code. Code that has none of them is not disassembled."""
    if any(dis.opmap[name] in code.co_code[::2] for name in operations):
        yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _arguments(constant, *operations)


def _globals_of(function: FunctionType) -> list[str]:
    names = set(_arguments(function.__code__, "LOAD_GLOBAL", "LOAD_NAME"))
    return sorted(name for name in names if not _is_dunder(name))


def _is_dunder(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _imported_by(code: CodeType) -> list[str]:
    return sorted(set(_arguments(code, "IMPORT_NAME")))


def _spec_of(name: str) -> Any:
    try:
        return importlib.util.find_spec(name)
    except (ImportError, ValueError):
        return None
