"""Helping a user to write a case: an example to edit, a check of it, and a market from a history."""
