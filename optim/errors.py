"""Why a solve gave no answer."""

from pathlib import Path
from typing import Any


class InfeasibleError(RuntimeError):
    """No feasible plan exists, or none was found. The message says why, in the user's terms.

    It is `proven` in the first case only. In the second, as after a time limit, the status is `unknown`.
    """

    def __init__(self, *arguments: object, proven: bool = True) -> None:
        super().__init__(*arguments)
        self.proven = proven

    @property
    def status(self) -> str:
        return "infeasible" if self.proven else "unknown"


class SolverError(RuntimeError):
    """HiGHS refused a model or failed on it."""

    program: Any = None

    def write_model(self, path: str | Path) -> bool:
        """Write the program that it failed on as an .lp or .mps file. False if there is none."""
        if self.program is not None:
            self.program.write(Path(path))
        return self.program is not None


class ModelError(TypeError):
    """A feature or a rule is written wrongly."""
