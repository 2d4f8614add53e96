"""What a study's floors on cash do in markets that the plans have not seen."""

from functools import partial

from sim.output.formats import Columns, Table, millions, number, tabulate
from sim.report.shared.wording import FLOORED
from sim.study.breaches import breach_frame
from sim.study.summary import Summary
from sim.study.verdict import names

_years = partial(number, decimals=2)
_change = partial(number, decimals=2, signed=True)


def breach_table(summary: Summary) -> Table | None:
    frame = breach_frame(summary)
    if frame.empty:
        return None
    columns: Columns = {
        "policy": ("Policy", None),
        "floor": ("Floor $M", millions),
        "baseline_years": ("Baseline", _years),
        "years": ("With it", _years),
        "change": ("Change", _change),
    }
    under = " or the ".join(frame.kind.map(FLOORED).unique())
    caption = (
        f"The years of an average simulation in which the {under} really ended below that floor: "
        f"under the baseline {names([summary.baseline])}, and under the policy that plans for it."
    )
    if len(summary.values) > 1:
        ends = zip(frame.change_low, frame.change_high, strict=True)
        frame["interval"] = [f"{_change(low)} to {_change(high)}" for low, high in ends]
        columns["interval"] = ("95% interval", str)
        caption += " A change whose interval reaches 0 is a tie."
    return tabulate(frame, columns, "Years below each floor", caption)
