"""One solver on one question, in this process. `benchmarks.peers` starts it, and reads its reports."""

import json
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.peer_results import OURS
from optim.methods.extensive import Extensive
from optim.planning.solve import plan, pose
from optim.program.formulation import Formulation, Goal
from optim.solver.highs import Program, Solver
from scenarios.features.feature import MILLION


@dataclass
class Trial:
    """A question and its clock. Each line of `file` is how the solver stood at one time, in millions."""

    case: str
    tree: str
    gap: float
    limit: float
    file: Path
    building: float | None = None

    def start(self) -> None:
        """Called after a solver's own imports."""
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return max(self.limit - self.seconds, 0.0)

    def formulation(self) -> Formulation:
        return Formulation(pose(self.case, self.tree, {})[0])

    def extensive_form(self) -> Program:
        formulation = self.formulation()
        return Extensive(formulation).program(Goal(), formulation.problem.limits)

    def note_built(self) -> None:
        self.building = self.seconds
        self.report(-math.inf, math.inf)

    def report(self, objective: float, bound: float) -> None:
        known = [float(figure) if math.isfinite(figure) else None for figure in (objective, bound)]
        line = {"seconds": self.seconds, "building": self.building, "objective": known[0], "bound": known[1]}
        with self.file.open("a", encoding="utf-8") as file:
            print(json.dumps(line), file=file)


def _fleethorizon(trial: Trial) -> None:
    trial.start()
    found = plan(trial.case, trial.tree, gap=trial.gap)
    trial.report(
        -math.inf if found.objective is None else found.objective / MILLION,
        math.inf if found.bound is None else found.bound / MILLION,
    )


def _highs(trial: Trial) -> None:
    trial.start()
    solver = Solver(trial.extensive_form())
    trial.note_built()
    found = solver.solve_mip(trial.gap, time_limit=trial.seconds_left)
    trial.report(found.objective, found.bound)


def _scip(trial: Trial) -> None:
    from pyscipopt import Model

    trial.start()
    model = Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        trial.extensive_form().write(file := Path(folder, "model.mps"))
        model.readProblem(str(file))
    trial.note_built()
    model.setParams({"limits/gap": trial.gap, "limits/time": trial.seconds_left})
    model.optimize()
    bound = model.getDualbound()
    trial.report(
        model.getObjVal() if model.getNSols() else -math.inf, math.inf if model.isInfinity(bound) else bound
    )


def _mpi_sppy(trial: Trial) -> None:
    from benchmarks.peer_lshaped import prepare

    trial.start()
    search = prepare(trial.formulation(), trial.gap, trial.report)
    trial.note_built()
    search()


SOLVERS: dict[str, Callable[[Trial], None]] = {
    OURS: _fleethorizon,
    "HiGHS": _highs,
    "SCIP": _scip,
    "mpi-sppy": _mpi_sppy,
}

if __name__ == "__main__":
    solver, case, tree, gap, limit, file = sys.argv[1:]
    SOLVERS[solver](Trial(case, tree, float(gap), float(limit), Path(file)))
    os._exit(0)  # A solver that overran its limit may still be running.
