"""Studies from Python: `simulate` for a notebook, `run_study` for a study file."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scenarios.case.schema import Case
from scenarios.errors import Fault, InputError
from sim.study.design import Study, design_study
from sim.study.estimate import Estimate, estimate
from sim.study.manifest import digest, manifest_of
from sim.study.progress import Reporter
from sim.study.result import StudyResult, result_of
from sim.study.running import complete, open_workers
from sim.study.settings import DEFAULT_POLICIES, read_settings
from sim.study.store import Store, claim, joined_store
from sim.study.tables import write_tables
from sim.study.workers import Workers

RESULTS_FOLDER = Path("runs", "out")


def simulate(
    case: str | Path | Case = "liner",
    policies: Any = DEFAULT_POLICIES,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: bool = True,
    **settings: Any,
) -> StudyResult:
    """Compare policies on the same sampled markets.

    A policy is a tree or a name as on the command line, a Tree, or your own function or class. Give one, a
    list, or a mapping from names to policies. `settings` are the keys of a study file, such as `years`,
    `replications`, `seed`, `gap` and `market_path`. With `out` the study is saved there and can be resumed.
    """
    study = load_design(case=case, policies=_listed(policies), **settings)
    return run_design(study, jobs=jobs, scheduler=scheduler, out=out, overwrite=overwrite, progress=progress)


def run_study(
    file: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: bool = True,
    **settings: Any,
) -> StudyResult:
    """As `simulate`, from a study file. `settings` override its keys, and `policies` add to its own."""
    study = load_design(file, **settings | {"policies": _listed(settings.get("policies", ()))})
    return run_design(study, jobs=jobs, scheduler=scheduler, out=out, overwrite=overwrite, progress=progress)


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
) -> StudyResult:
    """Without `out`, the ledgers wait in a temporary folder for as long as the result is in use."""
    if jobs is not None and jobs < 1:
        raise InputError(Fault(f"The number of jobs is {jobs}.", "Give 1 or more, or None for every core."))
    reporter = Reporter(progress)
    with open_workers(jobs, scheduler, reporter) as workers:
        folder = Path(tempfile.mkdtemp(prefix="fleethorizon-") if out is None else out).expanduser()
        with claim(folder, manifest_of(study), reporter.notify, overwrite=overwrite) as store:
            if out is not None:
                return _run_and_write(study, store, workers, reporter, overwrite)
            weakref.finalize(store, shutil.rmtree, folder, ignore_errors=True)
            complete(study, store, workers, reporter)
            return result_of(store)


def _run_and_write(
    study: Study, store: Store, workers: Workers, reporter: Reporter, overwrite: bool
) -> StudyResult:
    try:
        complete(study, store, workers, reporter)
        result = result_of(store)
        write_tables(result)
    except (KeyboardInterrupt, OSError):
        command = "The same command without --overwrite" if overwrite else "The same command"
        reporter.notify(f"What has finished is saved in {store.folder}. {command} resumes from there.")
        raise
    return result


def try_design(
    study: Study, *, jobs: int | None, scheduler: str | None, out: Path, overwrite: bool
) -> Estimate:
    """Check the folder and the workers too, and time each policy. Writes nothing."""
    reporter = Reporter(shown=True)
    with tempfile.TemporaryDirectory() as empty, open_workers(jobs, scheduler, reporter) as workers:
        store = joined_store(Path(empty) if overwrite else out, manifest_of(study), reporter.notify)
        return estimate(study, store, workers, reporter)


def default_folder(study: Study, file: Path | None, *, overridden: bool) -> Path:
    """A study file's own name, or else a name that differs for each study, so that none is refused."""
    stem = re.sub(r"[^\w-]+", "-", file.stem if file else study.case.name).strip("-") or "study"
    if file and not overridden:
        return RESULTS_FOLDER / stem
    manifest = manifest_of(study)
    arms = sorted(manifest.arm_digest(arm.variant, arm.policy) for arm in manifest.arms)
    return RESULTS_FOLDER / f"{stem}-{digest(arms)[:8]}"


def _listed(policies: Any) -> list[Any]:
    if isinstance(policies, Mapping) and "policy" not in policies:
        return [
            {**(policy if isinstance(policy, Mapping) else {"policy": policy}), "name": name}
            for name, policy in policies.items()
        ]
    is_one = isinstance(policies, str | Mapping) or not isinstance(policies, Iterable)
    return [policies] if is_one else list(policies)
