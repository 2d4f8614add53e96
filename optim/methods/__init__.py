"""Ways to solve the program: the extensive form, the decomposition, and ratios on top of either."""
