"""`fleethorizon plan`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from scenarios.core.files import replacing
from sim.cli.shared import options
from sim.cli.shared.flags import with_options
from sim.cli.shared.shell import INFEASIBLE, Interruption, print_json, tell, tell_of_no_plan


@with_options()
def command(
    case: options.CaseArgument,
    tree: options.TreeOption = options.DEFAULT_TREE,
    compare: Annotated[
        bool | None,
        typer.Option(
            help="With ROCE, also find the profit plan and the return on its extra capital.",
            show_default="on, unless --json",
        ),
    ] = None,
    *,
    chosen: Any,
    explain: Annotated[
        bool, typer.Option("--explain", help="Also give the alternatives, walk-away prices and signposts.")
    ] = False,
    stress: Annotated[
        bool, typer.Option("--stress", help="Also move each main assumption to a low and a high.")
    ] = False,
    jobs: options.JobsOption = None,
    market_path: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also live through these yearly statuses, planning each year."),
    ] = None,
    write_model: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="First write the extensive form as .lp or .mps, in millions."),
    ] = None,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Say what to order, buy, sell and scrap this year, with the expected fleet and cash."""
    options.check_out(out, overwrite, case, tree, *([str(market_path)] if market_path else []))
    options.check_out(write_model, overwrite, kinds=options.MODEL_KINDS)

    from optim.planning.solve import pose
    from optim.processes.threads import on_threads
    from sim.cli.shared.solving import open_case
    from sim.cli.shared.what_ifs import print_what_ifs, with_what_ifs
    from sim.output.formats import plural
    from sim.output.terminal import working
    from sim.report.plan.briefing import brief
    from sim.report.plan.terminal import print_plan
    from sim.report.plan.words import why_no_plan
    from sim.study.replay import design_replay

    company = open_case(case)
    problem, effort = pose(company, tree, chosen)
    replay = design_replay(problem, effort, market_path) if market_path else None
    if write_model:
        from optim.planning import export

        with replacing(write_model) as scratch:
            export.write_model(problem, scratch)
        tell(f"Wrote {write_model}")
    warnings = list(company.notices)

    scenarios = plural(problem.tree.scenarios, "scenario")
    with Interruption() as interruption:
        with working(f"Planning for {scenarios}. Ctrl-C stops."), on_threads(jobs):
            compare = not as_json if compare is None else compare
            briefing = brief(problem, effort, compare=compare, explain=explain)
        briefing = with_what_ifs(briefing, effort, stress=stress, jobs=jobs, replay=replay)
    if as_json:
        print_json(briefing.fields() | {"warnings": warnings, "interrupted": interruption.happened})
    if not briefing.has_plan:
        tell_of_no_plan(briefing.plan.status, why_no_plan(briefing.plan))
        interruption.exit_if_happened()
        raise typer.Exit(INFEASIBLE)
    if not as_json:
        print_plan(briefing)
        print_what_ifs(briefing)
    if out:
        from sim.report.plan.page import plan_page
        from sim.report.plan.paper_sheets import paper_sheets
        from sim.report.shared.output import write_output

        write_output(out, briefing.sheets() | paper_sheets(briefing), lambda: plan_page(briefing, warnings))
        tell(f"Wrote {out}")
    interruption.exit_if_happened()
