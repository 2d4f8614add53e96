from .analysis.curves import Frontier
from .analysis.evaluation import Evaluation, evaluate
from .analysis.frontiers import frontier
from .analysis.sweeps import Sweep, sweep
from .deployment.deploying import deploy
from .deployment.schedule import Schedule
from .errors import InfeasibleError, SolverError
from .planning.solve import plan
from .program.results import Plan

__all__ = [
    "Evaluation",
    "Frontier",
    "InfeasibleError",
    "Plan",
    "Schedule",
    "SolverError",
    "Sweep",
    "deploy",
    "evaluate",
    "frontier",
    "plan",
    "sweep",
]
