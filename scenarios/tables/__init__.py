"""One reader for every table and settings file, as people save them."""
