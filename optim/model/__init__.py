"""One year of the renewal model: each feature's rows, users' rules, and the compiler."""

import importlib
import sys


def _import_pyomo_without_statistics() -> None:
    """If Pyomo finds SciPy imported, it imports `scipy.stats`, which is a third of a command's start.

    If it does not, it waits until it needs SciPy.
    """
    scipy = importlib.import_module("scipy")
    del sys.modules["scipy"]
    try:
        importlib.import_module("pyomo.common.dependencies")
    finally:
        sys.modules["scipy"] = scipy


_import_pyomo_without_statistics()
