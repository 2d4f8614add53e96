"""`fleethorizon plan`."""

from typing import Annotated

import typer

from sim.cli.shared import options
from sim.cli.shared.shell import INFEASIBLE, Interruption, print_json, tell, tell_of_no_plan


def command(
    case: options.CaseArgument,
    tree: options.TreeOption = options.DEFAULT_TREE,
    objective: options.ObjectiveOption = "profit",
    compare: Annotated[
        bool | None,
        typer.Option(
            help="With ROCE, also find the profit plan and the return on its extra capital.",
            show_default="on, unless --json",
        ),
    ] = None,
    cash_floor: options.CashFloorOption = None,
    cvar_floor: options.CvarFloorOption = None,
    confidence: options.ConfidenceOption = options.DEFAULT_CONFIDENCE,
    reserve_floor: options.ReserveFloorOption = None,
    method: options.MethodOption = "auto",
    gap: options.GapOption = options.DEFAULT_GAP,
    abs_gap: options.AbsGapOption = 0.0,
    time_limit: options.TimeLimitOption = None,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Say what to order, buy, sell and scrap this year, with the expected fleet and cash."""
    options.check_out(out, overwrite, case, tree)

    from optim.program.problem import Effort, Problem, RiskLimits
    from scenarios.core.state import opening_state
    from scenarios.futures.specs import build_tree
    from sim.cli.shared.solving import open_case
    from sim.output.formats import plural
    from sim.output.terminal import working
    from sim.report.plan.briefing import brief
    from sim.report.plan.terminal import print_plan
    from sim.report.plan.words import why_no_plan

    effort = Effort(method=method, gap=gap, abs_gap=abs_gap, time_limit=time_limit)  # type: ignore[arg-type]
    limits = RiskLimits(
        cash_floor=cash_floor, cvar_floor=cvar_floor, confidence=confidence, reserve_floor=reserve_floor
    )
    company = open_case(case)
    problem = Problem(company, build_tree(company, tree), opening_state(company), objective, limits)  # type: ignore[arg-type]
    warnings = list(company.notices)

    scenarios = plural(problem.tree.scenarios, "scenario")
    with Interruption() as interruption, working(f"Planning for {scenarios}. Ctrl-C stops."):
        briefing = brief(problem, effort, compare=not as_json if compare is None else compare)
    if as_json:
        print_json(briefing.fields() | {"warnings": warnings, "interrupted": interruption.happened})
    if not briefing.has_plan:
        tell_of_no_plan(briefing.plan.status, why_no_plan(briefing.plan))
        interruption.exit_if_happened()
        raise typer.Exit(INFEASIBLE)
    if not as_json:
        print_plan(briefing)
    if out:
        from sim.report.plan.page import plan_page
        from sim.report.shared.output import write_output

        write_output(out, briefing.sheets(), lambda: plan_page(briefing, warnings))
        tell(f"Wrote {out}")
    interruption.exit_if_happened()
