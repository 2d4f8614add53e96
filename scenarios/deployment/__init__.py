"""A deployment instance: ships, and the dated voyages that they may sail."""
