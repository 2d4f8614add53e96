"""The tables of the board paper that a plan's other sheets lack."""

import pandas as pd

from sim.report.plan.assumptions import assumption_frames
from sim.report.plan.briefing import Briefing
from sim.report.plan.recommendation import recommendation, small_print


def paper_sheets(briefing: Briefing) -> dict[str, pd.DataFrame]:
    """Money is in dollars. The fan and the debt are columns of the sheet `years`."""
    sentences = list(filter(None, (recommendation(briefing), small_print(briefing))))
    return {
        "recommendation": pd.DataFrame({"recommendation": sentences}),
        **assumption_frames(briefing.problem),
    }
