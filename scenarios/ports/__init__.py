"""Ports by name or code, whether they are in the EU, and the miles between them."""
