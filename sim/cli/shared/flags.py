"""Flags that are added to commands: one for each of `optim.options.Options`, and those of every command."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import Field, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from optim.errors import SolverError
from optim.options import Options
from optim.processes.log import show_log
from scenarios.core.files import replacing
from sim.cli.shared.options import MODEL_KINDS, check_out, dollars, share
from sim.cli.shared.shell import tell

Command = Callable[..., None]
_READ_AS: dict[str, tuple[Any, Any]] = {
    "NAME": (str, None),
    "DOLLARS": (float, dollars),
    "SHARE": (float, share),
    "SECONDS": (float, None),
    "N": (int, None),
}
_VERBOSE = typer.Option("--verbose", help="Show what each solve is doing, on standard error.")
_FAILED = typer.Option(
    "--failed-model", metavar="FILE", help="If HiGHS fails, write that model as .lp or .mps."
)


def flag_of(option: str) -> Any:
    """The annotation of a parameter that takes this option. One that holds several is repeated."""
    field: Field[Any] = Options.__dataclass_fields__[option]
    written_as, meaning = field.metadata["written_as"], field.metadata["meaning"]
    if field.default == ():
        return Annotated[list[str] | None, typer.Option(f"--{option[:-1]}", metavar=written_as, help=meaning)]
    kind, parser = _READ_AS[written_as]
    flag = typer.Option(f"--{option.replace('_', '-')}", parser=parser, metavar=written_as, help=meaning)
    return Annotated[kind | None if field.default is None else kind, flag]


def with_options(*, without: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Give a command a flag for each option, where its parameter `chosen` stands. That gets their values."""
    offered = [field for field in fields(Options) if field.name not in without]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            given = {field.name: arguments.pop(field.name) for field in offered}
            command(chosen={name: value for name, value in given.items() if value is not None}, **arguments)

        flags = [
            _parameter(field.name, flag_of(field.name), None if field.default == () else field.default)
            for field in offered
        ]
        return writes_failed_model(_with_parameters(run, flags, instead_of="chosen"))

    return decorate


def writes_failed_model(command: Command) -> Command:
    @functools.wraps(command)
    def run(failed_model: Path | None, **arguments: Any) -> None:
        check_out(failed_model, arguments["overwrite"], kinds=MODEL_KINDS)
        try:
            command(**arguments)
        except SolverError as error:
            if failed_model and error.program is not None:
                with replacing(failed_model) as scratch:
                    error.write_model(scratch)
                tell(f"Wrote the model that failed to {failed_model}")
            raise

    return _with_parameters(run, [_parameter("failed_model", Annotated[Path | None, _FAILED], None)])


def with_verbose(command: Command) -> Command:
    @functools.wraps(command)
    def run(verbose: bool, **arguments: Any) -> None:
        end = show_log() if verbose else None
        try:
            command(**arguments)
        finally:
            if end:
                end()

    return _with_parameters(run, [_parameter("verbose", Annotated[bool, _VERBOSE], False)])


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _with_parameters(command: Command, added: list[inspect.Parameter], instead_of: str = "") -> Command:
    """Typer reads a command's flags from its signature."""
    signature = inspect.signature(command)
    own = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in signature.parameters.values()]
    place = next((place for place, each in enumerate(own) if each.name == instead_of), len(own))
    own[place : place + 1] = added
    command.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in own}
    return command
