from .analysis.curves import Frontier
from .analysis.evaluation import Evaluation, evaluate
from .analysis.frontiers import frontier
from .analysis.sweeps import Sweep, sweep
from .deployment.deploying import deploy
from .deployment.schedule import Schedule
from .errors import InfeasibleError, SolverError
from .renewal.planning import plan
from .renewal.results import Plan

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
