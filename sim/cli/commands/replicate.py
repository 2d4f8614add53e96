"""`fleethorizon replicate`."""

import signal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sim.cli.shared import options
from sim.cli.shared.flags import flag_of
from sim.cli.shared.shell import FAILED, INFEASIBLE, print_json, tell

if TYPE_CHECKING:
    from sim.study.design import Study
    from sim.study.estimate import Estimate
    from sim.study.result import StudyResult


def _option(flag: str, metavar: str | None, meaning: str, **more: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=meaning, show_default=False, **more)


_FILE = typer.Argument(metavar="STUDY.toml", help="A study file. Flags override it, and policies add to it.")
_CASE = _option("--case", "CASE", "A folder, a workbook, or a bundled case. Default: liner.")
_TREE = _option(
    "--tree",
    "SPEC",
    "Plan each year on this tree: 20,20, flat:N, mean:N, fan:N or a .csv file. Repeat it to compare."
    ' Options follow in the same quotes: "20,20 cash_floor=-50M".',
)
_POLICY = _option(
    "--policy",
    "NAME",
    "trained, bound, hindsight, to-end, replace-at-age, module:object, a saved .npz policy, or a tree.",
)
RulesFlag: Any = flag_of("rules")
_YEARS = _option("--years", "N", "Years to simulate. Default: 15.")
_REPLICATIONS = _option("--replications", "N", "Market paths to sample. Default: 40.")
_SEED = _option("--seed", "N", "Seed of the market paths. Default: 0.")
_GAP = _option("--gap", "SHARE", "Gap of each solve; 0 is exact. Default: 0.1%.", parser=options.share)
_MARKET = _option(
    "--market", "KIND", "Draw the status (the default), or the case's correlated factors: factors."
)
_PATH = _option("--market-path", "FILE", "Replay these statuses (columns year, status).")
_OPERATIONS = _option("--operations", "KIND", "aggregate (the default), or voyage by voyage: voyage.")
_ADJUST = _option("--adjust", None, "Take the market's luck out of the values, as trained and bound do.")
_JOBS = _option("--jobs", "N", "Processes to run at once. Default: one for each core.", min=1)
_SCHEDULER = _option("--scheduler", "ADDRESS", "Run on this Dask scheduler instead.")
_DRY_RUN = _option("--dry-run", None, "Check everything and estimate the time, but write nothing.")
_OUT = _option("--out", "DIR", "Folder to write, or to resume. Default: one under runs/out.")
_OVERWRITE = _option("--overwrite", None, "Delete the folder's results and start afresh.")
_SAME = _option("--same-policies", None, "Resume although your own policies cannot be shown to be unchanged.")


def command(
    file: Annotated[Path | None, _FILE] = None,
    case: Annotated[str | None, _CASE] = None,
    trees: Annotated[list[str] | None, _TREE] = None,
    policies: Annotated[list[str] | None, _POLICY] = None,
    rules: RulesFlag = None,
    years: Annotated[int | None, _YEARS] = None,
    replications: Annotated[int | None, _REPLICATIONS] = None,
    seed: Annotated[int | None, _SEED] = None,
    gap: Annotated[float | None, _GAP] = None,
    market_path: Annotated[Path | None, _PATH] = None,
    operations: Annotated[str | None, _OPERATIONS] = None,
    jobs: Annotated[int | None, _JOBS] = None,
    scheduler: Annotated[str | None, _SCHEDULER] = None,
    dry_run: Annotated[bool, _DRY_RUN] = False,
    out: Annotated[Path | None, _OUT] = None,
    overwrite: Annotated[bool, _OVERWRITE] = False,
    same_policies: Annotated[bool, _SAME] = False,
    as_json: options.JsonOption = False,
    adjust: Annotated[bool, _ADJUST] = False,
    market: Annotated[str | None, _MARKET] = None,
) -> None:
    """Compare ways of planning over many simulated markets."""
    # A batch system ends a job with SIGTERM, which should stop it as cleanly as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    from optim.processes.workers import LocalWorkers

    if scheduler is None:
        LocalWorkers(jobs, tell).get_ready("sim.study.tasks")
    from sim.api.simulating import default_folder, load_design, run_design, try_design
    from sim.study.settings import MAIN_JOB

    flags: dict[str, Any] = {"case": case, "years": years, "seed": seed, "gap": gap}
    flags |= {"market": market, "market_path": market_path, "operations": operations, "rules": rules or None}
    named = [*(trees or ()), *(policies or ())]
    is_main_job = (
        not (named or file or market_path)
        and operations in (None, "aggregate")
        and market in (None, "status")
    )
    study = load_design(
        file,
        policies=MAIN_JOB if is_main_job else named,
        replications=replications,
        adjust=adjust or None,
        **flags,
    )
    folder = out or default_folder(study, file, overridden=any(flag is not None for flag in flags.values()))
    _introduce(study)
    running: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "out": folder, "overwrite": overwrite}
    running["same_policies"] = same_policies
    if dry_run:
        _show_estimate(try_design(study, **running), as_json)
    else:
        _show_result(run_design(study, **running, progress=True), as_json)


def _introduce(study: "Study") -> None:
    from sim.output.formats import plural
    from sim.study.manifest import manifest_of
    from sim.study.notices import early_warnings

    for notice in study.case.notices:
        tell(notice)
    variants = f" in {len(study.variants)} variants" if len(study.variants) > 1 else ""
    size = f"{plural(study.replications, 'replication')} of {plural(study.conditions.years, 'year')}"
    tell(f"{plural(len(study.contenders), 'policy', 'policies')} on {study.case.name}{variants}: {size}.")
    definitions = {contender.name: contender.definition for contender in study.contenders}
    for warning in early_warnings(manifest_of(study).model_dump(), definitions):
        tell(f"Warning: {warning}")
    if study.conditions.market_path and study.replications > 1:
        tell("Every replication replays the same market path, so one would do.")


def _show_result(result: "StudyResult", as_json: bool) -> None:
    from sim.report.study.fields import summary_fields
    from sim.report.study.terminal import print_summary
    from sim.study.store import REPORT

    tell(f"The tables are in {result.folder}, and the report is {result.folder / REPORT}.")
    failures = result.failures
    status = "done" if failures.empty else "failed"
    if len(failures) and (failures.infeasible | failures.unknown).all():
        status = "unknown" if failures.unknown.any() else "infeasible"
    if as_json:
        print_json({**summary_fields(result), "status": status, "out": str(result.folder)})
    else:
        print_summary(result)
    if len(failures):
        first = failures.iloc[0]
        tell(f"Error: {len(failures)} failed; see results.csv. The first, of {first.policy}: {first.error}")
        raise typer.Exit(FAILED if status == "failed" else INFEASIBLE)


def _show_estimate(estimate: "Estimate", as_json: bool) -> None:
    from sim.output.formats import Table, plural
    from sim.output.terminal import print_table, say
    from sim.report.shared.json_rows import json_rows
    from sim.study.progress import duration

    arms = estimate.arms
    failed = arms[arms.error != ""]
    if as_json:
        times = {"seconds": estimate.seconds, "training_seconds": estimate.training}
        print_json({**times, "workers": estimate.workers, "policies": json_rows(arms)})
    else:
        shown = arms.drop(columns=["error"] + ["variant"] * (arms.variant.nunique() == 1))
        shown["seconds"] = [duration(seconds) if seconds > 0 else "" for seconds in arms.seconds]
        headings = {"variant": "Variant", "policy": "Policy", "replications": "To run", "seconds": "One core"}
        print_table(Table(shown.rename(columns=headings)))
        if estimate.training:
            say(f"Training takes about {duration(estimate.training)} of one core besides.")
        if failed.empty:
            time = f"roughly {duration(estimate.seconds)} on {plural(estimate.workers, 'worker')}"
            say(f"The study is sound, and should take {time}. Nothing was written.")
    for arm in failed.itertuples():
        tell(f"Error: {arm.policy}: {arm.error}")
    if len(failed):
        raise typer.Exit(FAILED)
