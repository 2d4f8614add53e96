"""`fleethorizon sweep`."""

from typing import Annotated

import typer

from sim.cli.shared import options
from sim.cli.shared.shell import INFEASIBLE, print_json, tell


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
    objective: options.ObjectiveOption = "profit",
    cash_floor: options.CashFloorOption = None,
    cvar_floor: options.CvarFloorOption = None,
    confidence: options.ConfidenceOption = options.DEFAULT_CONFIDENCE,
    reserve_floor: options.ReserveFloorOption = None,
    method: options.MethodOption = "auto",
    gap: options.GapOption = options.DEFAULT_GAP,
    abs_gap: options.AbsGapOption = 0.0,
    time_limit: options.TimeLimitOption = None,
    jobs: options.JobsOption = None,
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
            objective=objective,  # type: ignore[arg-type]
            confidence=confidence,
            cash_floor=cash_floor,
            cvar_floor=cvar_floor,
            reserve_floor=reserve_floor,
            method=method,  # type: ignore[arg-type]
            gap=gap,
            abs_gap=abs_gap,
            time_limit=time_limit,
            jobs=jobs,
            progress=progress,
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
