"""Looked-up distances against LINERLIB's, beside those of searoute as it comes.

The folder holds `dist_dense.csv` of github.com/blof/LINERLIB.
"""

import argparse
import math
from pathlib import Path

import networkx
import numpy as np
import pandas as pd
import searoute

from scenarios.core.errors import InputError
from scenarios.ports.gazetteer import Gazetteer
from scenarios.ports.notice import ROUGH_BELOW
from scenarios.ports.searoute_data import port_records
from scenarios.ports.sphere import great_circle, points_at

ENDS = ["origin", "destination"]
_KM_IN_A_MILE = 1.852


def reference(folder: Path) -> pd.DataFrame:
    """The shortest row of each pair. LINERLIB has one for each choice of canals."""
    names = [*ENDS, "miles", "draft", "Panama", "Suez"]
    rows = pd.read_csv(folder / "dist_dense.csv", sep="\t", header=0, names=names)
    rows = rows[rows.origin < rows.destination].sort_values("miles", kind="stable")
    return rows.drop_duplicates(ENDS).sort_values(ENDS).reset_index(drop=True)


def as_it_comes(pairs: pd.DataFrame) -> pd.Series:
    """One search of searoute's own graph for each port, checked against its calls, which are slow."""
    positions = {record.code: record.position for record in reversed(list(port_records()))}
    graph = searoute.setup_M("networkx")
    miles = {}

    def length(start: object, end: object, lane: dict) -> float | None:
        return None if lane.get("passage") == "northwest" else lane["weight"] / _KM_IN_A_MILE

    junctions = {code: graph.kdtree.query(positions[code]) for code in positions.keys() & pairs[ENDS].stack()}
    known = pairs[pairs[ENDS].isin(list(junctions)).all(axis=1)]
    for origin, rows in known.groupby("origin"):
        reached = networkx.single_source_dijkstra_path_length(graph, junctions[origin], weight=length)
        miles |= {index: reached[junctions[end]] for index, end in rows.destination.items()}
    for index, ends in known[ENDS].sample(50, random_state=0).iterrows():
        called = searoute.searoute(*map(positions.get, ends), units="naut").properties["length"]
        assert math.isclose(miles[index], called, rel_tol=1e-3, abs_tol=1), (*ends, miles[index], called)
    return pd.Series(miles)


def looked_up(pairs: pd.DataFrame) -> pd.DataFrame:
    gazetteer, rows = Gazetteer({}), []
    for ends, panama, suez in zip(pairs[ENDS].to_numpy(), pairs.Panama, pairs.Suez, strict=True):
        try:
            miles, canals = gazetteer.route(*ends)
        except InputError:
            rows.append((np.nan, np.nan, np.nan))
        else:
            straight = float(great_circle(*points_at([gazetteer.position(end) for end in ends])))
            rows.append((miles, straight, float(("Panama" in canals, "Suez" in canals) == (panama, suez))))
    return pd.DataFrame(rows, columns=["after", "straight", "same_canals"], index=pairs.index)


def errors(pairs: pd.DataFrame, column: str) -> dict[str, object]:
    pairs = pairs.dropna(subset=column)
    error = pairs[column] / pairs.miles - 1
    shares = {"bias": error.median(), "median": error.abs().median(), "90th": error.abs().quantile(0.9)}
    shares |= {"worst": error.abs().max()}
    return {
        "ports": len({*pairs.origin, *pairs.destination}),
        "pairs": len(pairs),
        **{name: f"{share:.1%}" for name, share in shares.items()},
        "under great circle": int((pairs[column] < pairs.straight - 1).sum()),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    pairs = reference(arguments.folder)
    print(f"The reference has {len({*pairs.origin, *pairs.destination})} ports and {len(pairs):,} pairs.")
    pairs = pairs.assign(before=as_it_comes(pairs)).join(looked_up(pairs))
    # The reference has Newark 3,994 miles from Philadelphia, and Manzanillo nearer Miami than a bird flies.
    sound = pairs[~pairs[ENDS].isin(["USEWR", "PAMIT"]).any(axis=1)]
    groups = {
        "all": pairs,
        "without USEWR and PAMIT": sound,
        f"  {ROUGH_BELOW:,} miles or more": sound[sound.after >= ROUGH_BELOW],
        "  shorter ('rough')": sound[sound.after < ROUGH_BELOW],
    }
    table = {
        (name, when): errors(rows, when) for name, rows in groups.items() for when in ("before", "after")
    }
    print(pd.DataFrame(table).T.to_string())
    print(f"The canals are the reference's on {pairs.same_canals.mean():.1%} of the pairs.")
    _print_outliers(pairs.dropna(subset="after"), sound.dropna(subset="after"))


def _print_outliers(pairs: pd.DataFrame, sound: pd.DataFrame) -> None:
    def far_off(rows: pd.DataFrame) -> pd.DataFrame:
        error = rows.after / rows.miles - 1
        return rows.assign(error=error.round(2))[error.abs() > 0.25].sort_values("error")

    outliers, others = far_off(pairs), far_off(sound)
    print(
        f"{len(outliers)} pairs are off by more than 25%, {len(outliers) - len(others)} of them at those two."
    )
    for words, rows in (("shorter", others[others.error < 0]), ("longer", others[others.error > 0][::-1])):
        print(f"\n{len(rows)} others are {words} than the reference. The worst:")
        print(
            rows[[*ENDS, "miles", "straight", "before", "after", "error"]]
            .head(8)
            .round(2)
            .to_string(index=False)
        )


if __name__ == "__main__":
    main()
