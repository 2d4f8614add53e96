"""`fleethorizon report`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.core.inputs import protect
from sim.cli.shared import options
from sim.cli.shared.shell import print_json, tell


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a study, finished or not.")],
    replication: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="The replication to follow year by year.", show_default="a typical one"
        ),
    ] = None,
    as_json: options.JsonOption = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A .html, .xlsx or .csv file to write.", show_default="DIR/report.html"
        ),
    ] = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Summarise a study, and write its report as one page that works offline."""
    from scenarios.futures.lookup import holds_input
    from sim.study.store import MANIFEST, REPORT, TABLES

    protect(*(folder / name for name in (MANIFEST, *TABLES)))
    if out and out.is_file() and holds_input(out):  # A study does not record where its inputs were.
        protect(out)
    options.check_out(out, overwrite)

    from sim.report.shared.output import write_output
    from sim.report.study.fields import summary_fields
    from sim.report.study.page import study_page
    from sim.report.study.terminal import print_summary
    from sim.study.result import load_study
    from sim.study.summary import study_sheets

    result = load_study(folder)
    # The folder's own report is drawn from the results alone, so renewing it loses nothing.
    path = out or folder / REPORT
    write_output(path, study_sheets(result), lambda: study_page(result, replication))
    tell(f"Wrote {path}")
    if as_json:
        print_json(summary_fields(result) | {"report": str(path)})
    else:
        print_summary(result)
