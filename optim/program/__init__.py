"""Years joined along a tree into one program, and what a solution of it means."""
