"""The command line. Each module of `commands` holds one command and imports its library only when run."""

import importlib
import pkgutil
from typing import Annotated

import typer

from sim.cli import commands
from sim.cli.shared.flags import with_verbose
from sim.cli.shared.shell import guarded

_FIRST_STEPS = ["init", "check", "fit", "tree", "plan", "replicate", "report"]
"""Help lists these in the order that a new user meets them, and then the rest."""


def build_app(*names: str) -> typer.Typer:
    """The named commands, or else all of them."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=not names,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Plain help answers in half the time.
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    if not names:
        app.callback(epilog="Try: fleethorizon plan liner --tree 20,20")(_program)
    for name in names or _all_commands():
        command = importlib.import_module(f"{commands.__name__}.{name}").command
        app.command(name, short_help=(command.__doc__ or "").partition("\n")[0])(
            with_verbose(guarded(command))
        )
    return app


def _all_commands() -> list[str]:
    found = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    return sorted(found, key=[*_FIRST_STEPS, *found].index)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"fleethorizon {version('fleethorizon')}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """What to order, buy, sell and scrap this year, and which way of planning does best."""


def main() -> None:
    build_app()(prog_name="fleethorizon")
