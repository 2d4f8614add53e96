"""Results for people: tables in the terminal, charts, and pages that work offline."""
