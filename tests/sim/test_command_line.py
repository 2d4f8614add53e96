import os
import subprocess
import sys

import pytest
import typer
from typer.testing import CliRunner

from optim.errors import InfeasibleError, SolverError
from scenarios.core.errors import InputError
from sim.cli import build_app
from sim.cli.shared import options
from sim.cli.shared.shell import guarded
from tests.known import ROOT

HELP = """
import sys, typer
for_typer = set(sys.modules)
from sim.cli import build_app
build_app()(["--help"], standalone_mode=False)
heavy = {"numpy", "pandas", "plotly", "pydantic", "pyomo", "rich", "scipy"}
print(sorted(heavy & set(sys.modules) - for_typer))
"""


def python(code, **environment):
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, cwd=ROOT, env=os.environ | environment, capture_output=True, check=True
    ).stdout


def test_help_imports_no_heavy_library():
    assert python(HELP).splitlines()[-1] == b"[]"


def test_every_command_has_help():
    app = build_app()
    for command in app.registered_commands:
        result = CliRunner().invoke(app, [command.name, "-h"])
        assert (result.exit_code, bool(command.short_help)) == (0, True)
    assert CliRunner().invoke(app, ["--version"]).stdout.startswith("fleethorizon 0.")


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (InputError("Odd\x1b[2J."), 2),
        (PermissionError(13, "Odd"), 2),
        (InfeasibleError("Odd."), 3),
        (SolverError("Odd."), 1),
    ],
)
def test_an_error_becomes_a_message_and_an_exit_status(error, status, capsys):
    def command():
        raise error

    with pytest.raises(typer.Exit) as ending:
        guarded(command)()
    message = capsys.readouterr().err
    assert (ending.value.exit_code, "Odd" in message, "\x1b" in message) == (status, True, False)


def test_a_name_that_the_output_cannot_encode_does_not_end_the_command():
    code = "from sim.cli.shared.shell import guarded; guarded(lambda: print('T\\u00f8nsberg'))()"
    assert python(code, PYTHONIOENCODING="ascii").strip() == b"T?nsberg"


def test_sums_and_shares_are_read_as_people_type_them():
    assert {
        options.dollars(text) for text in ("-25000000", "-25e6", "-25M", "-$25m", "−25000k", "-0.025B")
    } == {-25e6}
    assert [options.share(text) for text in ("0.95", "95%", " 0.1 %")] == [0.95, 0.95, 0.001]


@pytest.mark.parametrize("text", ["", "M", "25,000", "much"])
def test_an_unclear_sum_is_refused(text):
    with pytest.raises(typer.BadParameter):
        options.dollars(text)
