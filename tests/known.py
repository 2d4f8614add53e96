"""Where the cases with known answers are."""

import json
from pathlib import Path

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
SHARED_DATA = ROOT.parent / "shared" / "data"
"""Other people's files. A test that needs one skips where the folder is absent."""


def folder(name):
    bundled = ROOT / "scenarios" / "examples" / name
    return bundled if bundled.is_dir() else CASES / name


def expected(name):
    return json.loads((CASES / name / "expected.json").read_text())
