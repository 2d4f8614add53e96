"""`fleethorizon sweep`."""

from typing import Annotated, Any

import typer

from sim.cli.shared import options
from sim.cli.shared.flags import with_options
from sim.cli.shared.shell import INFEASIBLE, print_json, tell


@with_options()
def command(
    case: options.CaseArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help="A list (fuel_price=400,600), from:to:points (classes.NAME.opex=2M:3M:5), or changes "
            "(fuel_price=-20%:+20%:5). May be repeated; keys vary one at a time.",
        ),
    ],
    tree: options.TreeOption = options.DEFAULT_TREE,
    jobs: options.JobsOption = None,
    *,
    vss: Annotated[
        bool,
        typer.Option("--vss", help="Also give the VSS at each value, for up to two more solves each."),
    ] = False,
    chosen: Any,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Vary a number of the case, and show where today's decision changes."""
    options.check_out(out, overwrite, case, tree)

    from optim.analysis.sweeps import sweep
    from sim.cli.shared.solving import open_case, progress_line
    from sim.cli.shared.sweep_values import read_values
    from sim.report.sweep.text import print_sweep, sweep_fields

    company = open_case(case)
    with progress_line() as progress:
        result = sweep(
            company,
            tree,
            read_values(company, vary),
            vss=vss,
            jobs=jobs,
            progress=progress,
            **chosen,
        )
    if as_json:
        print_json(sweep_fields(result))
    else:
        print_sweep(result)
    if out:
        from sim.report.shared.output import write_output
        from sim.report.sweep.page import sweep_page

        write_output(out, {"sweep": result.table}, lambda: sweep_page(result))
        tell(f"Wrote {out}")
    if result.status != "feasible":
        raise typer.Exit(INFEASIBLE)
