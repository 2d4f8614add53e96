"""What a case holds and what looks wrong in it, before any solve."""
