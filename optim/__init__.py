"""What to decide: a case and a state go in, a plan comes out."""

import time

import lazy_loader

_imported_at = time.time()

# The public names are listed in __init__.pyi. Each is imported on first use, so that commands start fast.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
