"""Showing what the solves log, in this process or in a worker."""

import logging
from collections.abc import Callable


def show_log(prefix: str = "") -> Callable[[], None]:
    """On standard error, each line with its time. Returns a function that ends it."""
    logger, handler = logging.getLogger("optim"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter(f"%(asctime)s {prefix}%(message)s", "%H:%M:%S"))
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)

    def end() -> None:
        logger.removeHandler(handler)
        logger.setLevel(level)

    return end
