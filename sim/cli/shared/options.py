"""Arguments and options that several commands share, so that each means the same everywhere."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import scenarios.core.amounts as amounts
from scenarios.core.errors import Fault, InputError
from scenarios.core.inputs import protect_case
from sim.output.files import refuse_to_overwrite

DEFAULT_TREE = "20,20"
DEFAULT_GAP = 0.001
DEFAULT_CONFIDENCE = 0.95
OUT_KINDS = (".html", ".xlsx", ".csv")


def _parser(read: Callable[[str | float], float]) -> Callable[[str | float], float]:
    """Typer shows a parser's own message only for its own kind of error."""

    def parse(text: str | float) -> float:
        try:
            return read(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None

    return parse


dollars, share = _parser(amounts.dollars), _parser(amounts.share)


def check_out(out: Path | None, overwrite: bool, case: str | None = None, *trees: str) -> None:
    """Refuse a bad `--out` before the work, so that the user does not wait for the refusal."""
    if out is None:
        return
    if out.is_dir() or out.suffix.lower() not in OUT_KINDS:
        remedy = f"Give a file name that ends in {' or '.join(OUT_KINDS)}."
        raise InputError(Fault("Results cannot be written to this kind of file.", remedy, str(out)))
    if case is not None:
        protect_case(case, *trees)
    refuse_to_overwrite(out, overwrite)


def _floor(flag: str, meaning: str) -> typer.models.OptionInfo:
    return typer.Option(flag, parser=dollars, metavar="DOLLARS", help=meaning)


CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A folder, a workbook, or a bundled case such as liner.")
]
TreeOption = Annotated[
    str,
    typer.Option(
        "--tree",
        metavar="SPEC",
        help="The futures: market bins for each year (20,20), flat:N, mean:N, fan:N or a .csv file.",
    ),
]
ObjectiveOption = Annotated[
    str,
    typer.Option(
        "--objective",
        metavar="NAME",
        help="What to maximise: profit, roce, or roce-operating (which leaves out the cost of newbuilds).",
    ),
]
CashFloorOption = Annotated[
    float | None, _floor("--cash-floor", "Least cash flow in any year of any scenario, such as -50M.")
]
CvarFloorOption = Annotated[
    float | None, _floor("--cvar-floor", "Least mean of each year's worst cash flows; see --confidence.")
]
ReserveFloorOption = Annotated[
    float | None, _floor("--reserve-floor", "Least cash balance, so that good years pay for bad ones.")
]
ConfidenceOption = Annotated[
    float,
    typer.Option(
        "--confidence",
        parser=share,
        metavar="SHARE",
        help="At 0.95, CVaR is the mean of the worst 5% of a year's cash flows.",
    ),
]
MethodOption = Annotated[
    str,
    typer.Option(
        "--method", metavar="NAME", help="auto, extensive or decomposition; for ROCE also charnes-cooper."
    ),
]
GapOption = Annotated[
    float,
    typer.Option(
        "--gap",
        parser=share,
        metavar="SHARE",
        help="Stop when proven this close to the best: 0.001 or 0.1%. 0 is exact.",
    ),
]
AbsGapOption = Annotated[
    float,
    typer.Option(
        "--abs-gap",
        parser=dollars,
        metavar="DOLLARS",
        help="Also stop when proven within this many dollars of the best.",
    ),
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option(
        "--time-limit", metavar="SECONDS", help="Stop then, with the best answer so far and its gap."
    ),
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", metavar="N", min=1, help="Processes to run at once.")
]
SeedOption = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="Seed of the random draws.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, with money in dollars.")]
OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Also write a .html, .xlsx or .csv file.")
]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace what --out names, if it exists.")]
