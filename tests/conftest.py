import gc
import inspect
from functools import partialmethod

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from optim.user_code import identity

# Before click 8.2, a runner mixes standard error into standard output unless it is told not to.
if "mix_stderr" in inspect.signature(CliRunner).parameters:
    CliRunner.__init__ = partialmethod(CliRunner.__init__, mix_stderr=False)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# At the usual rate, searching all modules, tests and cached models for cycles takes 5% of the time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def policies_are_not_made_of_all_tests():
    """A study reads every file of each package that its policy imports. For `tests` that takes a second."""
    find = identity._spec_of
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(identity, "_spec_of", lambda name: None if name == "tests" else find(name))
        yield
