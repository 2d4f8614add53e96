"""Programs rely on the released names, parameters and flags, so none may go or change. More may come."""

import importlib
import json
import subprocess
import sys

import pytest

from tests.known import ROOT
from tests.public_api import PACKAGES, breaches, commands, find, flags, parameters

RELEASED = json.loads((ROOT / "tests" / "cases" / "released-api.json").read_text("utf-8"))


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_is_there(package):
    module = importlib.import_module(package)
    released = {name.split(".")[1] for name in RELEASED["calls"] if name.startswith(f"{package}.")}
    assert released <= set(module.__all__)
    assert [name for name in module.__all__ if not hasattr(module, name)] == []


@pytest.mark.parametrize("name", RELEASED["calls"])
def test_a_released_call_keeps_its_signature(name):
    assert breaches(RELEASED["calls"][name], parameters(find(name))) == []


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_released_command_keeps_its_flags(name):
    assert breaches(RELEASED["commands"][name], flags(commands()[name])) == []


@pytest.mark.parametrize(
    ("later", "is_breach"),
    [
        pytest.param(lambda case, tree="5", more=1, *, rules=(), gap=0.1: 0, False, id="optional additions"),
        pytest.param(lambda case, tree="5": 0, True, id="gone"),
        pytest.param(lambda company, tree="5", *, gap=0.1: 0, True, id="renamed"),
        pytest.param(lambda case, more=1, tree="5", *, gap=0.1: 0, True, id="moved"),
        pytest.param(lambda case, *, tree="5", gap=0.1: 0, True, id="another kind"),
        pytest.param(lambda case, tree="5", *, gap=0.2: 0, True, id="another default"),
        pytest.param(lambda case, tree="5", *, gap=0.1, rules: 0, True, id="required addition"),
    ],
)
def test_only_optional_additions_pass(later, is_breach):
    released = parameters(lambda case, tree="5", *, gap=0.1: 0)
    assert bool(breaches(released, parameters(later))) == is_breach


def test_importing_the_packages_loads_no_heavy_library():
    code = "import sys, scenarios, optim, sim; print({'numpy', 'pandas', 'pyomo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
