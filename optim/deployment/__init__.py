"""Which ship sails which voyage, when and how fast."""
