"""Nested Benders decomposition on a lattice or a tree."""
