"""How a market moves, and the trees that its moves make. Knows no case."""
