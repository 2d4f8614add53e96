"""From a question to a plan: which method answers it, and why one has no answer."""
