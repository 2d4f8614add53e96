from .analysis.curves import Frontier
from .analysis.evaluation import Evaluation, evaluate
from .analysis.frontiers import frontier
from .analysis.stressing import StressTest, stress
from .analysis.sweeps import Sweep, sweep
from .deployment.deploying import deploy
from .deployment.schedule import Schedule
from .errors import InfeasibleError, SolverError
from .model.year import Year
from .planning.export import pyomo_model
from .planning.solve import plan
from .program.explanation import Explanation
from .program.results import Plan
from .whole_life.policy import TrainedPolicy, train

_imported_at: float

__all__ = [
    "Evaluation",
    "Explanation",
    "Frontier",
    "InfeasibleError",
    "Plan",
    "Schedule",
    "SolverError",
    "StressTest",
    "Sweep",
    "TrainedPolicy",
    "Year",
    "deploy",
    "evaluate",
    "frontier",
    "plan",
    "pyomo_model",
    "stress",
    "sweep",
    "train",
]
