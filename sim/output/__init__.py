"""Files, spreadsheets and the terminal. Knows no kind of result."""
