"""What an input may be. Each size is far above real use, and is checked before the work it bounds."""

MAX_FILE_BYTES = 20_000_000
MAX_SETTINGS_BYTES = 100_000
MAX_WORKBOOK_BYTES = 60_000_000
"""A workbook once unpacked."""
MAX_ROWS = 200_000
MAX_COLUMNS = 2_000
MAX_CELLS = 3_000_000
MAX_NUMBER = 1e15
MAX_FAULTS = 100
"""Listed for one file. Reading stops there."""

MAX_TREE_YEARS = 60
MAX_BINS = 500
"""In one year of a lattice."""
MAX_BRANCHES = 1_000_000
"""Between the nodes of a lattice, all years together."""

MAX_YEARS = 100
"""Of a simulation, and so of a trained policy."""
MAX_POINTS = 201
"""In the grid of a trained policy."""
MAX_PASSES = 2_000
MAX_POLICY_BYTES = 2_000_000_000
"""A trained policy once unpacked."""

MAX_ODDS_MISS = 1.001e-3
"""How far from 1 probabilities may sum, so that three times 0.333 passes."""

MAX_LOOPS = 20_000
"""Cycles of up to `max_loop` trades."""
