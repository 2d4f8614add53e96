"""A released path to `build_tree`, which programs may import it from."""

from scenarios.futures.specs import build_tree

__all__ = ["build_tree"]
