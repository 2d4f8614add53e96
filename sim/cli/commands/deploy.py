"""`fleethorizon deploy`."""

import time
from typing import Annotated, Any

import typer

from sim.cli.shared import options
from sim.cli.shared.flags import flag_of, writes_failed_model
from sim.cli.shared.shell import Interruption, print_json, tell

GapFlag: Any = flag_of("gap")
TimeLimitFlag: Any = flag_of("time_limit")


@writes_failed_model
def command(
    instance: Annotated[
        str,
        typer.Argument(metavar="INSTANCE", help="A folder, a workbook, or the bundled example atlantic."),
    ],
    method: Annotated[
        str,
        typer.Option("--method", metavar="NAME", help="auto, or the arc or path model of Borander et al."),
    ] = "auto",
    gap: GapFlag = 1e-4,
    time_limit: TimeLimitFlag = 60.0,
    node_limit: Annotated[
        int | None,
        typer.Option(
            "--node-limit",
            metavar="N",
            help="With auto, stop after N nodes. Unlike a time limit, it repeats.",
        ),
    ] = None,
    speed_points: Annotated[
        int | None,
        typer.Option(
            "--speed-points", metavar="N", help="With arc or path, points on the fuel curve; 3 if not given."
        ),
    ] = None,
    path_rules: Annotated[
        str | None,
        typer.Option(
            "--path-rules",
            metavar="RULES",
            help="With path, drop unlikely paths: A, B, C or D, or the most ballast share, ballast miles and "
            "waiting days, such as 0.4,10500,10.",
        ),
    ] = None,
    no_pricing: Annotated[
        bool,
        typer.Option(
            "--no-pricing",
            help="With arc or path, give HiGHS the model written out in full. Only small instances end.",
        ),
    ] = False,
    as_json: options.JsonOption = False,
    out: options.OutOption = None,
    overwrite: options.OverwriteOption = False,
) -> None:
    """Say which ship sails which voyage, when and how fast."""
    started = time.monotonic()
    options.check_out(out, overwrite, instance)

    from optim.deployment.deploying import deploy
    from scenarios.deployment.load import load_instance
    from sim.output.formats import plural
    from sim.output.terminal import working
    from sim.report.schedule.terminal import print_schedule
    from sim.report.schedule.text import schedule_fields, schedule_sheets

    loaded = load_instance(instance)
    for notice in loaded.notices:
        tell(notice)
    if time_limit is not None and time_limit > 0:
        # The user's wait includes loading, but a short limit should still leave time to search.
        time_limit = max(time_limit - (time.monotonic() - started), time_limit / 2)
    voyages = plural(len(loaded.voyages), "voyage")
    with Interruption() as interruption, working(f"Scheduling {voyages}. Ctrl-C stops."):
        schedule = deploy(
            loaded,
            method=method,  # type: ignore[arg-type]
            gap=gap,
            time_limit=time_limit,
            node_limit=node_limit,
            speed_points=speed_points,
            path_rules=path_rules,
            pricing=not no_pricing,
        )
    if as_json:
        for notice in schedule.notices:
            tell(notice)
        print_json(schedule_fields(schedule) | {"interrupted": interruption.happened})
    else:
        print_schedule(schedule)
    if out:
        from sim.report.schedule.page import schedule_page
        from sim.report.shared.output import write_output

        write_output(out, schedule_sheets(schedule), lambda: schedule_page(schedule))
        tell(f"Wrote {out}")
    interruption.exit_if_happened()
