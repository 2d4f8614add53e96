"""The command line. Each module of `commands` holds one command and imports its library only when run."""

import importlib
import pkgutil

import typer

from sim.cli import commands
from sim.cli.shell import guarded


def build_app(*names: str) -> typer.Typer:
    """The named commands, or else all of them."""
    app = typer.Typer(
        help="What to order, buy, sell and scrap this year, and which way of planning does best.",
        add_completion=False,
        no_args_is_help=not names,
        pretty_exceptions_enable=False,
    )
    for name in names or [module.name for module in pkgutil.iter_modules(commands.__path__)]:
        app.command(name)(guarded(importlib.import_module(f"{commands.__name__}.{name}").command))
    return app


def main() -> None:
    build_app()(prog_name="fleethorizon")
