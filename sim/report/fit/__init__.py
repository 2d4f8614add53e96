"""The report of a market fit."""
