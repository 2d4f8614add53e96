"""Further seeds of a random test, for `-m slow`."""

import pytest


def slow(seeds):
    return [pytest.param(seed, marks=pytest.mark.slow) for seed in seeds]
