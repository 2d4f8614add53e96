"""Programs rely on these names, so none may go."""

import importlib
import subprocess
import sys

import pytest

PUBLIC = {
    "scenarios": "Case Cohort Decision InputError State Tree build_tree change fan_fit fit_market load_case "
    "load_instance",
    "optim": "Evaluation Frontier InfeasibleError Plan Schedule SolverError Sweep deploy evaluate frontier "
    "plan sweep",
    "sim": "Choice Policy StudyResult check load_study plot run_study simulate write_example",
}


@pytest.mark.parametrize("package", PUBLIC)
def test_every_public_name_is_there(package):
    module = importlib.import_module(package)
    assert sorted(module.__all__) == PUBLIC[package].split()
    assert all(callable(getattr(module, name)) for name in module.__all__)


def test_importing_the_packages_loads_no_heavy_library():
    code = "import sys, scenarios, optim, sim; print({'numpy', 'pandas', 'pyomo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
