from .case.change import change
from .case.load import load_case
from .case.schema import Case
from .deployment.load import load_instance
from .errors import InputError
from .fan import fan_fit
from .history.fit import fit_market
from .state import Cohort, Decision, State
from .tree import Tree
from .tree_specs import build_tree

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
