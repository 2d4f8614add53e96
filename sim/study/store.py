"""A study's folder: a manifest, and a file for each replication, written in one step as it ends."""

import json
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout
from pydantic import ValidationError

from optim.whole_life.course import Course
from scenarios.core.errors import Fault, InputError
from scenarios.core.files import refuse_input, write_bytes, write_text
from sim.study.manifest import Manifest, StoredArm
from sim.study.outcome import FORMAT_VERSION, Replicated, unpack_ledger, unpack_outcome
from sim.study.sameness import Claims, matched
from sim.world.ledger import Entry

MANIFEST = "manifest.json"
REPLICATIONS = "replications"
TABLES = ("results.csv", "yearly.csv", "fleet_mix.csv", "ledger.csv", "cii.csv")
REPORT = "report.html"
TRAINED = "trained"
_LUCK = "luck.json"
_LESSONS = f"{TRAINED}/{'[0-9a-f]' * 16}.npz"
_ELSEWHERE = "Choose another --out, or pass --overwrite to delete those results."


class Adjustment(NamedTuple):
    """The luck of a replication that had this value."""

    value: float
    luck: float


class Store:
    """The replications of the study that `manifest` describes."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder, self.manifest = folder, manifest
        self._arm_folders = {
            (arm.variant, arm.policy): folder / REPLICATIONS / manifest.arm_digest(arm.variant, arm.policy)
            for arm in manifest.arms
        }

    def save(self, arm: tuple[str, str], replication: int, packed: bytes) -> None:
        write_bytes(self._path(arm, replication), packed)

    def packed(self, arm: tuple[str, str], replication: int) -> bytes:
        return self._path(arm, replication).read_bytes()

    def outcome(self, arm: tuple[str, str], replication: int) -> Replicated | None:
        """None if it has not been run, or if its file is damaged, so that it is run again."""
        try:
            return unpack_outcome(self.packed(arm, replication))
        except (FileNotFoundError, ValueError):
            return None

    def is_finished(self, arm: tuple[str, str], replication: int) -> bool:
        outcome = self.outcome(arm, replication)
        return outcome is not None and outcome.failure is None

    def ledger(self, arm: tuple[str, str], replication: int) -> list[Entry]:
        return unpack_ledger(self.packed(arm, replication))

    def lessons_path(self, course: Course) -> Path:
        return self.folder / TRAINED / f"{course.key}.npz"

    def adjustments(self, arm: tuple[str, str]) -> dict[int, Adjustment]:
        """By replication. A damaged file has none, so that they are worked out again."""
        try:
            stored = json.loads((self._arm_folders[arm] / _LUCK).read_bytes())["replications"]
            return {int(number): Adjustment(*map(float, pair)) for number, pair in stored.items()}
        except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
            return {}

    def save_adjustments(self, arm: tuple[str, str], adjustments: Mapping[int, Adjustment]) -> None:
        stored = {"format_version": FORMAT_VERSION, "replications": dict(sorted(adjustments.items()))}
        write_text(self._arm_folders[arm] / _LUCK, json.dumps(stored))

    def adjusted_value(
        self, arm: tuple[str, str], number: int, outcome: Replicated, known: Mapping[int, Adjustment]
    ) -> float | None:
        """The bound has paid for its luck already. `known` are the arm's `adjustments`."""
        value = float(outcome.totals["value"])
        if self.manifest.policies[arm[1]].kind == "bound":
            return value
        return value - known[number].luck if number in known and known[number].value == value else None

    def has_results(self, arm: StoredArm) -> bool:
        return any(self.is_finished((arm.variant, arm.policy), number) for number in range(arm.replications))

    def first_saved(self, policy: str) -> float:
        """When the oldest of a policy's replications was written."""
        folders = (folder for (_, name), folder in self._arm_folders.items() if name == policy)
        return min(file.stat().st_mtime for folder in folders for file in folder.glob("*.json.gz"))

    def _path(self, arm: tuple[str, str], replication: int) -> Path:
        return self._arm_folders[arm] / f"{replication}.json.gz"


def read_store(folder: Path) -> Store:
    path = folder / MANIFEST
    if not path.is_file():
        remedy = "Give the folder that `fleethorizon replicate` wrote."
        raise InputError(Fault(f"There is no study here, as {MANIFEST} is missing.", remedy, str(folder)))
    try:
        fields = json.loads(path.read_bytes())
        if isinstance(fields, dict) and fields.get("format_version", FORMAT_VERSION) != FORMAT_VERSION:
            message = f"This study has format version {fields['format_version']}, not {FORMAT_VERSION}."
            raise InputError(Fault(message, "Use the version of fleethorizon that wrote it.", str(path)))
        return Store(folder, Manifest.model_validate(fields))
    except (json.JSONDecodeError, UnicodeDecodeError, ValidationError, KeyError):
        raise InputError(Fault("This is not a study's manifest.", _ELSEWHERE, str(path))) from None


def joined_store(folder: Path, asked: Manifest, claims: Claims, notify: Callable[[str], None]) -> Store:
    """The folder's study with `asked` added to it, or InputError if they are not the same. Writes nothing."""
    if not folder.is_dir() and (folder.exists() or folder.suffix.lower() in (".csv", ".xlsx", ".html")):
        remedy = "Name a folder. `fleethorizon report DIR --out FILE` then makes a workbook or a page of it."
        raise InputError(Fault("A study is written to a folder, not a file.", remedy, str(folder)))
    if not (folder / MANIFEST).exists():
        if taken := [name for name in (*TABLES, REPORT) if (folder / name).exists()]:
            raise InputError(
                Fault(f"This folder has a {taken[0]} that is no study's.", _ELSEWHERE, str(folder))
            )
        return Store(folder, asked)
    store = read_store(folder)
    stored = store.manifest.only([arm for arm in store.manifest.arms if store.has_results(arm)])
    if not stored.arms:
        return Store(folder, asked)
    asked, faults = matched(asked, stored, claims, store.first_saved, notify)
    if conflicts := list(dict.fromkeys(asked.conflicts(stored))):
        message = f"This folder holds a different study, with {'; '.join(conflicts)}."
        raise InputError(Fault(message, _ELSEWHERE, str(folder)))
    if faults:
        raise InputError(*(replace(fault, file=str(folder)) for fault in faults))
    manifest = asked.added_to(stored)
    for package, now in asked.versions.items():
        if now not in (used := stored.versions.get(package, now).split(" and ")):
            notify(f"Saved replications used {package} {used[-1]}, not {now}. Ties may break differently.")
            used.append(now)
        manifest.versions[package] = " and ".join(used)
    return Store(folder, manifest)


@contextmanager
def claim(
    folder: Path, asked: Manifest, claims: Claims, notify: Callable[[str], None], *, overwrite: bool
) -> Iterator[Store]:
    """Hold the folder for one run. The lock ends with the process, however that ends."""
    for name in (*TABLES, REPORT, MANIFEST, REPLICATIONS, TRAINED):
        refuse_input(folder / name)
    if not overwrite or not folder.is_dir():
        joined_store(folder, asked, claims, lambda _: None)  # Refuse before anything is put in the folder.
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        remedy = "Wait for it to end, or choose another --out."
        raise InputError(Fault("Another run is using this folder.", remedy, str(folder))) from None
    try:
        if overwrite:
            _clear(folder)
        store = joined_store(folder, asked, claims, notify)
        for pattern in (".*.partial.*", f"{TRAINED}/.*.partial.*", f"{REPLICATIONS}/*/.*.partial.*"):
            for leftover in folder.glob(pattern):
                leftover.unlink()
        write_text(folder / MANIFEST, store.manifest.model_dump_json(indent=1))
        yield store
    finally:
        lock.release()


def _clear(folder: Path) -> None:
    """Delete what a study writes, and nothing else."""
    for name in (*TABLES, REPORT):  # First, as one that is open in Excel stops this before anything is lost.
        (folder / name).unlink(missing_ok=True)
    if (folder / MANIFEST).exists() and (folder / REPLICATIONS).is_dir():
        shutil.rmtree(folder / REPLICATIONS)
    for lessons in folder.glob(_LESSONS) if (folder / MANIFEST).exists() else ():
        lessons.unlink()
    (folder / MANIFEST).unlink(missing_ok=True)
