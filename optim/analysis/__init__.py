"""What a plan is worth and what it costs: frontiers, returns, evidence and sweeps."""
