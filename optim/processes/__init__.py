"""Work in other threads and processes, and how it is stopped."""
