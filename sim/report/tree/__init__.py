"""The report of a tree."""
