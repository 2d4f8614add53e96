"""What happens: the simulator, studies, the command line and reports."""

import lazy_loader

import optim  # noqa: F401 (It notes when the session began.)

# The public names are listed in __init__.pyi. Each is imported on first use, so that commands start fast.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
