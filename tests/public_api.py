"""Describe the public calls and commands in plain data, without annotations or module paths.

At a release, `python -m tests.public_api > tests/cases/released-api.json` records what later ones must keep.
"""

import importlib
import inspect
import json
from operator import attrgetter
from pathlib import Path

import typer

PACKAGES = ("scenarios", "optim", "sim")
METHODS = (
    "optim.Schedule.frame",
    "sim.Policy.decide",
    "sim.Policy.enter",
    "sim.StudyResult.ledger",
    "sim.StudyResult.summary",
    "sim.StudyResult.variant",
)
"""Those that the manual shows."""
REQUIRED = "required"


def find(name):
    package, _, rest = name.partition(".")
    return attrgetter(rest)(importlib.import_module(package))


def spelt(default):
    return f"default path {default.as_posix()}" if isinstance(default, Path) else f"default {default!r}"


def parameters(call):
    """Each parameter's kind, position and default. Callers never name `*args` or `**keywords`."""
    try:
        signature = inspect.signature(call)
    except ValueError:  # An exception with no constructor of its own.
        return {}
    described = {}
    for position, (name, parameter) in enumerate(signature.parameters.items()):
        kind = parameter.kind.description
        if parameter.kind is parameter.VAR_KEYWORD:
            described["**"] = kind
        elif parameter.kind is parameter.VAR_POSITIONAL:
            described["*"] = f"{kind} {position}"
        else:
            place = "" if parameter.kind is parameter.KEYWORD_ONLY else f" {position}"
            default = REQUIRED if parameter.default is parameter.empty else spelt(parameter.default)
            described[name] = f"{kind}{place}, {default}"
    return described


def flags(command):
    """The same for a command: its arguments by position, and each spelling of its flags."""
    described, position = {}, 0
    for parameter in command.params:
        default = REQUIRED if parameter.required else spelt(parameter.default)
        if parameter.param_type_name == "argument":
            described[f"argument {position}"] = f"value, {default}"
            position += 1
            continue
        kind = "switch" if parameter.is_flag else "repeated value" if parameter.multiple else "value"
        described |= dict.fromkeys(parameter.opts, f"{kind}, {default}")
        described |= dict.fromkeys(parameter.secondary_opts, f"{kind} off, {default}")
    return described


def commands():
    from sim.cli import build_app

    program = typer.main.get_command(build_app())
    return {"fleethorizon": program} | {f"fleethorizon {name}": c for name, c in program.commands.items()}


def breaches(released, present):
    """The changes that would break a caller: to a released parameter, or a new one that must be given."""
    changed = [
        f"{name} was {was}, and is {present.get(name, 'gone')}"
        for name, was in released.items()
        if present.get(name) != was
    ]
    added = [name for name, now in present.items() if name not in released and now.endswith(REQUIRED)]
    return changed + [f"{name} is new and required" for name in added]


if __name__ == "__main__":
    names = [f"{package}.{name}" for package in PACKAGES for name in importlib.import_module(package).__all__]
    calls = {name: parameters(find(name)) for name in (*names, *METHODS) if callable(find(name))}
    print(json.dumps({"calls": calls, "commands": {n: flags(c) for n, c in commands().items()}}, indent=1))
