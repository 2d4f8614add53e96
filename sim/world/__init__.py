"""The simulated world: a clock, a company, its ledger, and the market that happens to it."""
