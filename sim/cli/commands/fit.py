"""`fleethorizon fit`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.core.files import refuse_to_overwrite
from scenarios.core.inputs import protect, protect_case
from sim.cli.shared import options
from sim.cli.shared.shell import command_line, print_json, tell


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="A .csv file or a workbook with dates and a freight index or rate."
        ),
    ],
    column: Annotated[
        str | None, typer.Option(metavar="HEADING", help="The column to fit, if there are several.")
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet to read, if several hold a history.")
    ] = None,
    series: Annotated[
        str | None, typer.Option(metavar="NAME", help="The series to fit, if several are stacked.")
    ] = None,
    values: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A history of a ship's value, to fit its effect too.")
    ] = None,
    values_column: Annotated[
        str | None, typer.Option(metavar="HEADING", help="The column of values; in FILE, without --values.")
    ] = None,
    values_sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of values.")] = None,
    logarithmic: Annotated[
        bool, typer.Option("--log", help="Equal ratios are equal steps of status: for a history with a boom.")
    ] = False,
    first_year: Annotated[int | None, typer.Option(metavar="YEAR", help="Leave out earlier years.")] = None,
    last_year: Annotated[int | None, typer.Option(metavar="YEAR", help="Leave out later years.")] = None,
    case: Annotated[
        str,
        typer.Option("--case", metavar="CASE", help="The path begins in the year after this case's start."),
    ] = "liner",
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For market.toml, path.csv and fit.html. Default: NAME-fit."),
    ] = None,
    as_json: options.JsonOption = False,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Turn a freight or charter history into the market's constants and effects, and a path to replay."""
    folder = out or Path(f"{file.stem}-fit")
    block, path, page = (folder / name for name in ("market.toml", "path.csv", "fit.html"))
    protect(file, *filter(None, [values]))
    protect_case(case)
    for written in (block, path, page):
        refuse_to_overwrite(written, overwrite)

    from scenarios.case.load import load_case
    from scenarios.history.fit import fit_market
    from sim.report.fit.page import fit_page
    from sim.report.fit.text import fit_fields, print_fit, write_fit

    settings = load_case(case).settings
    fit = fit_market(
        file,
        column=column,
        logarithmic=logarithmic,
        first_year=first_year,
        last_year=last_year,
        sheet=sheet,
        series=series,
        values=values,
        values_column=values_column,
        values_sheet=values_sheet,
    )
    write_fit(fit, block, path, settings)
    fit_page(fit).write(page)
    for notice in fit.notices:
        tell(notice)
    if as_json:
        print_json(fit_fields(fit) | {"files": {"market": str(block), "path": str(path), "page": str(page)}})
    else:
        print_fit(fit)
    replay = ["--case", case, "--market-path", str(path), "--years", str(len(fit.years))]
    tell(f"\nWrote {folder}: market.toml for your case, fit.html, and path.csv. To replay these years:")
    tell(f"  fleethorizon replicate {command_line(replay)}")
