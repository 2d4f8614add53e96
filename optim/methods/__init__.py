"""Ways to solve the program: the extensive form, the decomposition, and ratios on top of either."""

import optim.model  # noqa: F401  It must be the first to import Pyomo.
