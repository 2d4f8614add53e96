"""Fleet renewal: one year written once, solved whole or by decomposition."""
