"""Renewal cases: typed, frozen inputs and how they are read."""
