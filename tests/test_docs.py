"""Run each page's `sh` and `python` blocks in order, in an empty folder, and compare what it shows.

A block whose first line is `# file: NAME` is written to that file instead. A `text` block must be part of the
output of the last block that was run. CONTRIBUTING.md has the conventions.
"""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from tests.forked import is_ours, run_forked
from tests.known import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE = re.compile(r"# file: (\S+)\n")
EXIT = re.compile(r"# exits with (\d+)\n\Z")
NEEDS_A_SHELL = re.compile(r"[$`|&;<>()*?~]")
COLD_PAGES = ("explaining.md", "factors.md")
"""These start `fleethorizon` and `python -m sim.replicate` as a user does. The rest skip the imports."""


def has_examples(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return any(language in ("sh", "python", "text") for language, _ in blocks)


def follow(markdown, is_cold=False):
    namespace, output = {}, None
    for language, text in BLOCK.findall(markdown):
        if named := FILE.match(text):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(text[named.end() :], encoding="utf-8")
        elif language == "python":
            output = run_python(text, namespace)
        elif language == "sh":
            output = run_shell(text, is_cold)
        elif language == "text":
            assert output is not None, f"No block that is run comes before this output:\n{text}"
            assert is_excerpt(text, output), f"The page shows:\n{text}\nThe output is:\n{output}"
        elif language in ("console", "py"):
            output = None


def run_python(code, namespace):
    with io.StringIO() as output, redirect_stdout(output), redirect_stderr(output):
        exec(code, namespace)
        return output.getvalue()


def run_shell(script, is_cold):
    commands = [shlex.split(line, comments=True) for line in script.replace("\\\n", "").splitlines()]
    is_plain = not NEEDS_A_SHELL.search(script) and all(map(is_ours, commands))
    status, output = run_in_turn(commands) if is_plain and not is_cold else run_in_sh(script)
    expected = int(stated[1]) if (stated := EXIT.search(script)) else 0
    assert status == expected, f"{script}\nexits with {status}:\n{output}"
    return output


def run_in_sh(script):
    done = subprocess.run(
        ["sh", "-ec", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", check=False
    )
    return done.returncode, done.stdout


def run_in_turn(commands):
    status, output = 0, ""
    while commands and not status:
        status, printed = run_forked(commands.pop(0))
        output += printed
    return status, output


def is_excerpt(shown, output):
    """Word for word and in order, however the lines are broken. `…` stands for any words."""
    runs = [f" {words(run)}(?= )" for run in map(str.strip, shown.split("…")) if run]
    return re.search(".*?".join(runs), f" {' '.join(output.split())} ") is not None


def words(text):
    """A pattern for them. A table's rule may have any length, as it depends on rows that are left out."""
    return " ".join("─+" if set(word) == {"─"} else re.escape(word) for word in text.split())


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    if os.name != "posix":
        pytest.skip("The examples are written for a POSIX shell.")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # Other tests have the other cores.
    monkeypatch.setenv("PYTHONIOENCODING", "utf-8")


@pytest.mark.usefixtures("empty_folder")
@pytest.mark.parametrize("page", [*filter(has_examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page):
    follow(page.read_text(encoding="utf-8"), page.name in COLD_PAGES)


@pytest.mark.usefixtures("empty_folder")
@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ("$8.30M", "$8.31M", "The page shows"),
        ("12 ships", "2 ships", "The page shows"),
        ("2026", "202", "The page shows"),
        ("-40.0", "40.0", "The page shows"),
        ("NPV $8.30M in … s", "in … s NPV $8.30M", "The page shows"),
        ("…", "", "The page shows"),
        ("```sh", "```console", "No block that is run"),
        ("  # exits with 3", "", "exits with 3"),
    ],
)
def test_a_page_that_differs_from_the_output_fails(right, wrong, complaint):
    script = "```sh\necho '12 ships cost -40.0 NPV $8.30M in 0.3 s by 2026'; exit 3  # exits with 3\n```\n"
    shown = "```text\n12 ships cost -40.0\nNPV $8.30M in … s by 2026\n```\n"
    follow(script + shown)
    altered = script + shown.replace(right, wrong) if right in shown else script.replace(right, wrong) + shown
    with pytest.raises(AssertionError, match=complaint):
        follow(altered)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
