"""The three forms of workbook, each read into the same kind of sheet."""
