"""What is given: cases, the market and scenario trees. Knows no solver."""

import lazy_loader

# The public names are listed in __init__.pyi. Each is imported on first use, so that commands start fast.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
