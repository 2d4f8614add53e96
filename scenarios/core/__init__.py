"""What all else rests on: errors, records, cohorts, decisions and the company's state."""
