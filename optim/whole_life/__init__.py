"""One model over the whole horizon: a trained policy, the luck of a market, and a bound on every policy."""
