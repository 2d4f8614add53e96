"""Lessons as a file: NumPy's .npz, with plain arrays and one text of JSON."""

import io
import json
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from optim.options import FLOOR_KINDS, RiskLimits
from optim.user_code.rules import UNKNOWN, Rule
from optim.whole_life.course import Course
from optim.whole_life.training import Lessons
from optim.whole_life.worth import Worth
from scenarios.case.schema import Case
from scenarios.core.errors import Fault, InputError
from scenarios.core.files import write_bytes
from scenarios.core.limits import MAX_POLICY_BYTES

FORMAT_VERSION = 1
_DAMAGE = (ValueError, TypeError, KeyError, EOFError, AttributeError, zipfile.BadZipFile, zlib.error)


def write_lessons(lessons: Lessons, path: Path) -> None:
    write_bytes(path, pack_lessons(lessons))


def pack_lessons(lessons: Lessons) -> bytes:
    course = lessons.course
    about = {
        "format_version": FORMAT_VERSION,
        "case": course.case.name,
        "fingerprint": course.case.fingerprint,
        "rules": rule_identities(course.rules),
        "choices": course.choices,
        "estimates": lessons.estimates,
        "had_phantoms": lessons.had_phantoms,
        "states": _state_names(course),
    }
    arrays: dict[str, Any] = {"about": np.array(json.dumps(about))}
    for year, worth in enumerate(lessons.worths, 1):
        arrays |= {f"cuts_{year}": worth.cuts, f"trials_{year}": worth.trials}
    # As `np.savez_compressed` writes it, which takes far longer over little more compression.
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.save(entry, array, allow_pickle=False)
    return packed.getvalue()


def read_lessons(path: Path, case: Case, rules: tuple[Rule, ...]) -> Lessons:
    """Raises InputError unless they were learnt on this case, under these rules."""

    def fault(message: str, remedy: str = "Train it again.") -> InputError:
        return InputError(Fault(message, remedy, str(path)))

    if not path.is_file():
        raise fault("There is no such file.", "Check the path.")
    try:
        arrays = _arrays(path)
        about = json.loads(arrays["about"].item())
        if about["format_version"] != FORMAT_VERSION:
            message = f"This policy has format version {about['format_version']}, not {FORMAT_VERSION}."
            raise fault(message, "Use the version of fleethorizon that wrote it.")
        if about["fingerprint"] != case.fingerprint:
            raise fault(
                f"This policy was trained on '{about['case']}', with other figures than '{case.name}'."
            )
        if about["rules"] != rule_identities(rules):
            then = (
                f"the rules {', '.join(about['rules'])} as they were then" if about["rules"] else "no rules"
            )
            raise fault(f"This policy was trained under {then}.", "Give the same, or train it again.")
        choices = dict(about["choices"])
        limits = RiskLimits(**{kind: choices.pop(kind) for kind in FLOOR_KINDS if kind in choices})
        course = Course(case, rules=rules, limits=limits, **choices)
        if about["states"] != _state_names(course):
            raise fault("This policy was trained on a model with other states.")
        worths = (_worth(arrays, year, len(names), course) for year, names in enumerate(about["states"], 1))
        *earlier, latest = map(float, about["estimates"])
        return Lessons(course, tuple(worths), (*earlier, latest), bool(about["had_phantoms"]))
    except InputError:
        raise
    except _DAMAGE:
        raise fault("This is not a trained policy, or it is damaged.") from None


def resumed_lessons(path: Path, course: Course) -> Lessons:
    """Those that an earlier run of this very course left. Raises InputError if that is not certain."""
    lessons = read_lessons(path, course.case, course.rules)
    doubt = f"another training, with {lessons.course.choices}" * (lessons.course.choices != course.choices)
    for name in (name for name, identity in rule_identities(course.rules).items() if identity == UNKNOWN):
        doubt = f"a training under the rule '{name}', which cannot be shown to be unchanged"
    if doubt:
        raise InputError(Fault(f"This holds {doubt}.", "Choose another name, or delete it.", str(path)))
    return lessons


def _arrays(path: Path) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_POLICY_BYTES:
            raise ValueError("It is too large.")
        return {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }


def _worth(arrays: dict[str, np.ndarray], year: int, parts: int, course: Course) -> Worth:
    cuts, trials = (arrays[f"{name}_{year}"].astype(float) for name in ("cuts", "trials"))
    fits = cuts.shape[:-1] == (1 + parts, len(course.grid().markets)) and trials.shape[1:] == (parts,)
    if not (fits and np.isfinite(cuts).all() and np.isfinite(trials).all() and Worth(cuts, trials).is_known):
        raise ValueError("The cuts do not fit the model.")
    return Worth(cuts, trials)


def rule_identities(rules: Sequence[Rule]) -> dict[str, str]:
    """A rule that cannot be compared goes by its name alone."""
    return {rule.name: UNKNOWN if rule.identity.startswith(UNKNOWN) else rule.identity for rule in rules}


def _state_names(course: Course) -> list[list[str]]:
    """What each slope is of, in years 1 … T."""
    later = course.formulation().models[1:]
    return [[json.dumps(label) for label in model.state] for model in later]
