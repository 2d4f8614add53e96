from .case.change import change
from .case.load import load_case
from .case.schema import Case
from .core.errors import InputError
from .core.state import Cohort, Decision, State
from .deployment.load import load_instance
from .futures.fan_fit import fan_fit
from .futures.specs import build_tree
from .history.fit import fit_market
from .markets.tree import Tree

__all__ = [
    "Case",
    "Cohort",
    "Decision",
    "InputError",
    "State",
    "Tree",
    "build_tree",
    "change",
    "fan_fit",
    "fit_market",
    "load_case",
    "load_instance",
]
