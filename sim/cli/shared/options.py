"""Arguments and options that several commands share, so that each means the same everywhere."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import scenarios.core.amounts as amounts
from scenarios.core.errors import Fault, InputError
from scenarios.core.files import refuse_to_overwrite
from scenarios.core.inputs import protect_case

DEFAULT_TREE = "20,20"
OUT_KINDS = (".html", ".xlsx", ".csv")
MODEL_KINDS = (".lp", ".mps")


def _parser(read: Callable[[str | float], float]) -> Callable[[str | float], float]:
    """Typer shows a parser's own message only for its own kind of error."""

    def parse(text: str | float) -> float:
        try:
            return read(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return parse


dollars, share = _parser(amounts.dollars), _parser(amounts.share)


def check_out(
    out: Path | None,
    overwrite: bool,
    case: str | None = None,
    *trees: str,
    kinds: tuple[str, ...] = OUT_KINDS,
) -> None:
    """Refuse a bad `--out` before the work, so that the user does not wait for the refusal."""
    if out is None:
        return
    if out.is_dir() or out.suffix.lower() not in kinds:
        remedy = f"Give a file name that ends in {' or '.join(kinds)}."
        raise InputError(Fault("Results cannot be written to this kind of file.", remedy, str(out)))
    if case is not None:
        protect_case(case, *trees)
    refuse_to_overwrite(out, overwrite)


CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A folder, a workbook, or a bundled case such as liner.")
]
TreeOption = Annotated[
    str,
    typer.Option(
        "--tree",
        metavar="SPEC",
        help="The futures: bins for each year (20,20), long:12x7, flat:N, mean:N, fan:N or a .csv file.",
    ),
]
JobsOption = Annotated[int | None, typer.Option("--jobs", metavar="N", min=1, help="Cores to use at once.")]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed of the random draws.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, with money in dollars.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Also write a .html, .xlsx or .csv file.")
]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace what --out names, if it exists.")]
