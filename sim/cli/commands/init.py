"""`fleethorizon init`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.core.bundled import example_names
from sim.cli.shared import options
from sim.cli.shared.shell import command_line, print_json, tell


def command(
    destination: Annotated[
        Path, typer.Argument(metavar="PATH", help="A new folder, or a workbook if it ends in .xlsx.")
    ] = Path("my-case"),
    example: Annotated[
        str, typer.Option(metavar="NAME", help=f"Where to start: {', '.join(example_names())}.")
    ] = "liner",
    as_json: options.JsonOption = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")] = False,
) -> None:
    """Write an example case to edit, as a folder or as one Excel workbook, with units and notes."""
    from sim.api.examples import write_example

    files = write_example(destination, example, overwrite=overwrite)
    if others := sorted(str(file) for file in destination.glob("*.csv") if file not in files):
        tell(f"Also there, and left as they were: {', '.join(others)}. A case reads a table by its name.")
    if as_json:
        print_json({"path": str(destination), "example": example, "files": list(map(str, files))})
        return
    where = "Each heading has a note" if files == [destination] else "README.md there explains each column"
    print(f"Wrote the example '{example}' to {destination}. {where}.")
    print("Its figures are synthetic. Replace them with your own, and then run:")
    print(f"  fleethorizon check {command_line([str(destination)])}")
