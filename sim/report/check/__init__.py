"""The report of a check of a case."""
