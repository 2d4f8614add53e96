"""What is given: cases, the market and scenario trees. Knows no solver."""
