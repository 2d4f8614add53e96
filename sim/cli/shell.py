"""What every command shares: its output streams and its exit status. Imports nothing heavy."""

import functools
import io
import json
import os
import sys
from collections.abc import Callable
from typing import Any

import typer

from optim.errors import InfeasibleError, SolverError
from scenarios.errors import InputError
from sim.report.printable import printable

FAILED = 1
BAD_INPUT = 2
INFEASIBLE = 3
INTERRUPTED = 130


def print_json(fields: dict[str, Any]) -> None:
    """Write the one JSON object of a `--json` run. A figure that is unknown must be None, not NaN."""
    print(json.dumps(fields, allow_nan=False, indent=1))


def tell(message: str) -> None:
    """Write a notice or an error to standard error."""
    print(printable(message), file=sys.stderr)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Turn the errors that a user can cause into a message and an exit status. `--json` is `as_json`."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # A pipe's code page may lack the letters of a name.
        try:
            command(**arguments)
        except InputError as error:
            for fault in error.faults:
                tell(f"Error: {fault}")
            raise typer.Exit(BAD_INPUT) from None
        except InfeasibleError as error:
            tell(f"No feasible plan. {error}")
            if arguments.get("as_json"):
                print_json({"status": "infeasible", "reason": str(error)})
            raise typer.Exit(INFEASIBLE) from None
        except SolverError as error:
            tell(f"The solver failed: {error}")
            raise typer.Exit(FAILED) from None
        except BrokenPipeError:
            raise  # Typer ends quietly when the reader of a pipe has gone.
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            tell(f"Error: {place}{error.strerror or error}.")
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            tell("Interrupted.")
            sys.stdout.flush()
            # HiGHS may still be winding down on its thread, which a normal exit would abort noisily.
            os._exit(INTERRUPTED)

    return run
