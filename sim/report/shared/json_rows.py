"""A frame as JSON-ready rows."""

from typing import Any

import pandas as pd


def json_rows(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """An unknown figure is None."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
