"""From a freight or charter history to yearly statuses and the constants of the market."""
