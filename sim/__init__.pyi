from .inputs.check import check
from .inputs.examples import write_example
from .policies.policy import Choice, Policy
from .report.plotting import plot
from .study.result import StudyResult, load_study
from .study.simulating import run_study, simulate

_imported_at: float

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
