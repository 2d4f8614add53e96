"""A year sailed voyage by voyage, by single ships."""
