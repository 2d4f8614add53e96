"""Pages, charts and words that several kinds of report use."""
