"""A study's summary as JSON."""

from typing import Any

from sim.output.formats import records
from sim.study.breaches import breach_frame
from sim.study.frames import StudyFrames
from sim.study.notices import study_warnings, variant_warnings
from sim.study.summary import summarise, summary_frame
from sim.study.verdict import distance_from_best, overall_verdict, variant_verdict


def summary_fields(result: StudyFrames) -> dict[str, Any]:
    """The summary for `--json`, with money in dollars."""
    summaries = summarise(result)
    return {
        "verdict": overall_verdict(summaries),
        "variants": [
            {
                "variant": each.variant,
                "verdict": variant_verdict(each),
                "warnings": variant_warnings(each),
                "adjusted": each.is_adjusted,
                "distance_from_best": distance_from_best(each),
                "breaches": records(breach_frame(each)),
            }
            for each in summaries
        ],
        "market": "factors" if result.has_factors else "status",
        "policies": records(summary_frame(result)),
        "failures": records(result.failures),
        "missing": result.missing,
        "warnings": study_warnings(result),
    }
