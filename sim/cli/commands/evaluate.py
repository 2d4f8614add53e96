"""`fleethorizon evaluate`."""

from typing import Annotated, Any

import typer

from sim.cli.shared import options
from sim.cli.shared.flags import with_options
from sim.cli.shared.shell import print_json, tell


@with_options()
def command(
    case: options.CaseArgument,
    tree: options.TreeOption = options.DEFAULT_TREE,
    propose: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PLAN", help='Price a plan for today, such as "order 3" or "sell SHIP". May be repeated.'
        ),
    ] = None,
    stability: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SPEC", help="Plan on this tree too, and value that on --tree. May be repeated."
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Seeds for each fan in --stability.")] = 5,
    evpi: Annotated[bool, typer.Option(help="Measure EVPI, which takes a solve for each scenario.")] = True,
    samples: Annotated[
        int, typer.Option(metavar="N", help="Estimate EVPI from this many scenarios if there are more.")
    ] = 400,
    seed: options.SeedOption = 0,
    jobs: options.JobsOption = None,
    *,
    chosen: Any,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Measure what the stochastic plan is worth: VSS, EVPI, stability, and the cost of your own plan."""
    options.check_out(out, overwrite, case, tree, *(stability or ()))

    from optim.analysis.evaluation import evaluate
    from sim.cli.shared.solving import open_case, progress_line
    from sim.report.evaluation.text import evaluation_fields, evaluation_sheets, print_evaluation

    company = open_case(case)
    with progress_line() as progress:
        result = evaluate(
            company,
            tree,
            propose=propose or (),
            stability=stability or (),
            seeds=seeds,
            evpi=evpi,
            samples=samples,
            seed=seed,
            jobs=jobs,
            progress=progress,
            **chosen,
        )
    if as_json:
        print_json(evaluation_fields(result))
    else:
        print_evaluation(result)
    if out:
        from sim.report.evaluation.page import evaluation_page
        from sim.report.shared.output import write_output

        write_output(out, evaluation_sheets(result), lambda: evaluation_page(result))
        tell(f"Wrote {out}")
