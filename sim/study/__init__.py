"""Studies: many policies on the same sampled markets, run in parallel and saved as they go."""
