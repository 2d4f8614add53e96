"""Studies from Python: `simulate` for a notebook, `run_study` for a study file."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from optim.processes.workers import Workers
from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError
from scenarios.core.inputs import guarding_inputs
from sim.study.design import Study, design_study
from sim.study.estimate import Estimate, estimate
from sim.study.manifest import digest, manifest_of
from sim.study.progress import Reporter
from sim.study.result import StudyResult, result_of
from sim.study.running import complete, open_workers
from sim.study.sameness import Claims
from sim.study.settings import DEFAULT_POLICIES, read_settings
from sim.study.store import REPORT, Store, claim, joined_store
from sim.study.tables import write_tables

RESULTS_FOLDER = Path("runs", "out")


@guarding_inputs()
def simulate(
    case: str | Path | Case = "liner",
    policies: Any = DEFAULT_POLICIES,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: bool = True,
    same_policies: bool = False,
    **settings: Any,
) -> StudyResult:
    """Compare policies on the same sampled markets.

    A policy is a tree or a name as on the command line, a Tree, or your own function or class. Give one, a
    list, or a mapping from names to policies. `settings` are the keys of a study file, such as `years`,
    `replications`, `seed`, `gap`, `market` and `rules`. With `out` the study is saved there and can be
    resumed. `same_policies` vouches that your own policies decide as they did when their results were saved.
    """
    study = load_design(
        case=case, policies=() if policies is DEFAULT_POLICIES else _listed(policies), **settings
    )
    return run_design(
        study,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        overwrite=overwrite,
        progress=progress,
        same_policies=same_policies,
    )


@guarding_inputs()
def run_study(
    file: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: bool = True,
    same_policies: bool = False,
    **settings: Any,
) -> StudyResult:
    """As `simulate`, from a study file. `settings` override its keys, and `policies` add to its own."""
    study = load_design(file, **settings | {"policies": _listed(settings.get("policies", ()))})
    return run_design(
        study,
        jobs=jobs,
        scheduler=scheduler,
        out=out,
        overwrite=overwrite,
        progress=progress,
        same_policies=same_policies,
    )


def load_design(file: str | Path | None = None, **settings: Any) -> Study:
    return design_study(read_settings(file, settings), Path(file).parent if file else Path())


def run_design(
    study: Study,
    *,
    jobs: int | None,
    scheduler: str | None,
    out: str | Path | None,
    overwrite: bool,
    progress: bool,
    same_policies: bool = False,
) -> StudyResult:
    """Without `out`, the ledgers wait in a temporary folder for as long as the result is in use."""
    if jobs is not None and jobs < 1:
        raise InputError(Fault(f"The number of jobs is {jobs}.", "Give 1 or more, or None for every core."))
    reporter = Reporter(progress)
    with open_workers(jobs, scheduler, reporter) as workers:
        folder = Path(tempfile.mkdtemp(prefix="fleethorizon-") if out is None else out).expanduser()
        with claim(
            folder, manifest_of(study), _claims(study, same_policies), reporter.notify, overwrite=overwrite
        ) as store:
            if out is not None:
                return _run_and_write(study, store, workers, reporter, overwrite)
            weakref.finalize(store, shutil.rmtree, folder, ignore_errors=True)
            complete(study, store, workers, reporter)
            return result_of(store)


def _run_and_write(
    study: Study, store: Store, workers: Workers, reporter: Reporter, overwrite: bool
) -> StudyResult:
    from sim.report.study.page import study_page  # Plotly is slow to import.

    try:
        complete(study, store, workers, reporter)
        result = result_of(store)
        write_tables(result)
        study_page(result).write(result.folder / REPORT)
    except (KeyboardInterrupt, OSError):
        command = "The same command without --overwrite" if overwrite else "The same command"
        reporter.notify(f"What has finished is saved in {store.folder}. {command} resumes from there.")
        raise
    return result


def try_design(
    study: Study,
    *,
    jobs: int | None,
    scheduler: str | None,
    out: Path,
    overwrite: bool,
    same_policies: bool = False,
) -> Estimate:
    """Check the folder and the workers too, and time each policy. Writes nothing."""
    reporter = Reporter(shown=True)
    with tempfile.TemporaryDirectory() as empty, open_workers(jobs, scheduler, reporter) as workers:
        store = joined_store(
            Path(empty) if overwrite else out,
            manifest_of(study),
            _claims(study, same_policies),
            reporter.notify,
        )
        return estimate(study, store, workers, reporter)


def default_folder(study: Study, file: Path | None, *, overridden: bool) -> Path:
    """A study file's own name, or else a name that differs for each study, so that none is refused."""
    stem = re.sub(r"[^\w-]+", "-", file.stem if file else study.case.name).strip("-") or "study"
    if file and not overridden:
        return RESULTS_FOLDER / stem
    early = [replace(c, definition=c.evidence.early) if c.evidence else c for c in study.contenders]
    folders = []
    for manifest in map(manifest_of, (study, replace(study, contenders=tuple(early)))):
        arms = sorted(manifest.arm_digest(arm.variant, arm.policy) for arm in manifest.arms)
        folders.append(RESULTS_FOLDER / f"{stem}-{digest(arms)[:8]}")
    # Release dd8e7ed named the folder by less than the whole policy.
    return folders[1] if folders[1].is_dir() and not folders[0].is_dir() else folders[0]


def _claims(study: Study, same_policies: bool) -> Claims:
    return Claims({c.name: c.evidence for c in study.contenders if c.evidence}, same_policies)


def _listed(policies: Any) -> list[Any]:
    if isinstance(policies, Mapping) and "policy" not in policies:
        return [
            {**(policy if isinstance(policy, Mapping) else {"policy": policy}), "name": name}
            for name, policy in policies.items()
        ]
    is_one = isinstance(policies, str | Mapping) or not isinstance(policies, Iterable)
    return [policies] if is_one else list(policies)
