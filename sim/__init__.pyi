from .api.examples import write_example
from .api.plotting import plot
from .api.simulating import run_study, simulate
from .checks.renewal import check
from .study.result import StudyResult, load_study
from .world.policy import Choice, Policy

__all__ = [
    "Choice",
    "Policy",
    "StudyResult",
    "check",
    "load_study",
    "plot",
    "run_study",
    "simulate",
    "write_example",
]
