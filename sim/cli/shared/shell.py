"""What every command shares: its output streams and its exit status. Imports nothing heavy."""

import functools
import gc
import io
import json
import os
import shlex
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any

import typer

from optim.errors import InfeasibleError, SolverError
from optim.processes.background import is_still_running
from optim.processes.interrupt import ending_searches_on_ctrl_c
from scenarios.core.errors import InputError
from scenarios.core.inputs import guarding_inputs
from sim.output.printable import printable

FAILED = 1
BAD_INPUT = 2
INFEASIBLE = 3
INTERRUPTED = 130


def print_json(fields: dict[str, Any]) -> None:
    """Write the one JSON object of a `--json` run. A figure that is unknown must be None, not NaN."""
    print(json.dumps(fields, allow_nan=False, indent=1))


def tell(message: str) -> None:
    """Write a notice or an error to standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def command_line(arguments: Iterable[str]) -> str:
    """To paste into a terminal. cmd.exe knows double quotes only, and they serve elsewhere too."""

    def quoted(argument: str) -> str:
        if sys.platform == "win32":
            return subprocess.list2cmdline([argument])
        safe = shlex.quote(argument)
        return safe if safe == argument or set(argument) & set('"$`\\!') else f'"{argument}"'

    return " ".join(map(quoted, arguments))


class Interruption:
    """Within this block, Ctrl-C ends the searches with the best that they have, and `happened` says so."""

    _searches: AbstractContextManager[threading.Event]
    _pressed = threading.Event()

    @property
    def happened(self) -> bool:
        return self._pressed.is_set()

    def __enter__(self) -> "Interruption":
        # Unbuffered, as the signal may come in the middle of another write.
        notice = b"\nStopping with the best found so far. Ctrl-C again quits at once.\n"
        self._searches = ending_searches_on_ctrl_c(lambda: os.write(2, notice))
        self._pressed = self._searches.__enter__()
        return self

    def __exit__(self, kind: Any, error: BaseException | None, trace: Any) -> None:
        self._searches.__exit__(kind, error, trace)
        if self.happened and isinstance(error, InfeasibleError) and not error.proven:
            raise KeyboardInterrupt

    def exit_if_happened(self) -> None:
        if self.happened:
            tell("Interrupted.")
            raise typer.Exit(INTERRUPTED)


def tell_of_no_plan(status: str, reason: str) -> None:
    tell(f"{'No feasible plan' if status == 'infeasible' else 'No plan was found'}. {reason}")


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn the errors that a user can cause into a message and an exit status. `--json` is `as_json`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # A pipe's code page may lack the letters of a name.
        with guarding_inputs():
            status = _status_of(functools.partial(command, **arguments), bool(arguments.get("as_json")))
        sys.stdout.flush()
        if is_still_running() and sys.stdout is sys.__stdout__:
            # A normal exit would wait for HiGHS to wind down on its thread.
            os._exit(status)
        if status:
            raise typer.Exit(status)

    return run


def _status_of(command: Callable[[], None], as_json: bool) -> int:
    try:
        command()
    except typer.Exit as end:
        return end.exit_code
    except InputError as error:
        for fault in error.faults:
            tell(f"Error: {fault}")
        return BAD_INPUT
    except InfeasibleError as error:
        tell_of_no_plan(error.status, str(error))
        if as_json:
            print_json({"status": error.status, "reason": str(error)})
        return INFEASIBLE
    except SolverError as error:
        tell(f"The solver failed: {error}")
        return FAILED
    except BrokenPipeError:
        raise  # Typer ends quietly when the reader of a pipe has gone.
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        tell(f"Error: {place}{error.strerror or error}.")
        return BAD_INPUT
    except KeyboardInterrupt:
        tell("Interrupted.")
        if as_json:
            print_json(
                {"status": "unknown", "reason": "Interrupted before there was a result.", "interrupted": True}
            )
        gc.freeze()  # Collecting every imported object would take most of the time to exit.
        return INTERRUPTED
    return 0
