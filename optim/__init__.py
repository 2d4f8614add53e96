"""What to decide: a case and a state go in, a plan comes out."""
