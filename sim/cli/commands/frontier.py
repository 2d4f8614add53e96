"""`fleethorizon frontier`."""

from typing import Annotated, Any

import typer

from sim.cli.shared import options
from sim.cli.shared.flags import with_options
from sim.cli.shared.shell import INFEASIBLE, Interruption, print_json, tell


@with_options(without=("objective", "confidence"))
def command(
    case: options.CaseArgument,
    tree: options.TreeOption = options.DEFAULT_TREE,
    against: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="What the floor is on: cash (the worst case), cvar, reserve or roce. May be repeated.",
            show_default="cash",
        ),
    ] = None,
    confidence: Annotated[
        list[float] | None,
        typer.Option(
            parser=options.share,
            metavar="SHARE",
            help="Add a curve for CVaR at this level; may be repeated. With --cvar-floor, its level.",
        ),
    ] = None,
    points: Annotated[int, typer.Option(metavar="N", help="Points from no floor to the tightest.")] = 10,
    floor: Annotated[
        list[str] | None,
        typer.Option(metavar="LEVEL", help="A floor to try instead, such as -20M or 150%. May be repeated."),
    ] = None,
    jobs: options.JobsOption = None,
    *,
    chosen: Any,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Trace how much profit a floor on cash, CVaR or ROCE costs, up to the tightest that can be met."""
    options.check_out(out, overwrite, case, tree)
    read_floor = options.share if against == ["roce"] else options.dollars
    floors, levels = [read_floor(text) for text in floor or ()], confidence or []
    if levels and "cvar_floor" in chosen:
        chosen["confidence"] = levels.pop(0)

    from optim.analysis.frontiers import frontier
    from sim.cli.shared.solving import open_case, progress_line
    from sim.report.frontier.text import frontier_fields, frontier_sheets, print_frontier

    company = open_case(case)
    with Interruption() as interruption, progress_line() as progress:
        result = frontier(
            company,
            tree,
            against=against or (),  # type: ignore[arg-type]
            confidences=levels,
            points=points,
            floors=floors,
            jobs=jobs,
            progress=progress,
            **chosen,
        )
    if as_json:
        print_json(frontier_fields(result) | {"interrupted": interruption.happened})
    else:
        print_frontier(result)
    if out:
        from sim.report.frontier.page import frontier_page
        from sim.report.shared.output import write_output

        write_output(out, frontier_sheets(result), lambda: frontier_page(result))
        tell(f"Wrote {out}")
    interruption.exit_if_happened()
    if result.status != "feasible":
        raise typer.Exit(INFEASIBLE)
