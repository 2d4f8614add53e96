"""One replication's outcome as bytes: what a worker sends back, and what is stored."""

import gzip
import json
import zlib
from dataclasses import dataclass, field
from typing import Any

from sim.world.history import History, Row
from sim.world.ledger import Entry

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Failure:
    """Why there is no value. `infeasible` means that the trades could not be served.

    `unknown` means that the search for a plan ended without one, and without proof that there is none.
    """

    message: str
    infeasible: bool = False
    unknown: bool = False


@dataclass(frozen=True)
class Replicated:
    """The tables of a finished replication, or else its failure."""

    totals: Row = field(default_factory=dict)
    yearly: list[Row] = field(default_factory=list)
    fleet: list[Row] = field(default_factory=list)
    failure: Failure | None = None
    cii: list[Row] = field(default_factory=list)


def pack_history(history: History, **totals: Any) -> bytes:
    tables = {"totals": history.totals() | totals, "yearly": history.yearly(), "fleet": history.fleet()}
    return _pack(tables | ({"cii": cii} if (cii := history.cii()) else {}), history.ledger)


def pack_bound(year: int, earned: float, charged: float, seconds: float) -> bytes:
    """The bound lives through no years, so it has a value and nothing else of a company."""
    parts = [
        ("relaxed_plan", earned, "Hindsight, with fractions of ships."),
        ("luck_charge", -charged, "What that plan pays for its luck."),
    ]
    ledger = [
        Entry(0.0, year, "valuation", event, amount, amount, note=note) for event, amount, note in parts
    ]
    solves = {"solves": 1, "solve_seconds": seconds, "gaps_measured": 0, "mean_gap": None, "max_gap": None}
    totals = {
        "value": earned - charged,
        **solves,
        "timed_out": 0,
        "seconds": seconds,
        "hindsight_bound": None,
    }
    return _pack({"totals": totals, "yearly": [], "fleet": []}, ledger)


def pack_failure(failure: Failure) -> bytes:
    return _pack({"failure": vars(failure)}, [])


def unpack_outcome(packed: bytes) -> Replicated:
    """Raises ValueError for bytes that are damaged, or of another format."""
    head = json.loads(_lines(packed)[0])
    match head:
        case {"format_version": version} if version != FORMAT_VERSION:
            raise ValueError(f"The format version is {version}.")
        case {"failure": {"message": str(message), "infeasible": bool(infeasible)}}:
            return Replicated(failure=Failure(message, infeasible, head["failure"].get("unknown") is True))
        case {"totals": dict(totals), "yearly": list(yearly), "fleet": list(fleet)}:
            return Replicated(totals, yearly, fleet, cii=head.get("cii", []))
    raise ValueError("This is not a replication.")


def unpack_ledger(packed: bytes) -> list[Entry]:
    return [Entry(*fields) for fields in json.loads(_lines(packed)[1])]


def _pack(head: dict[str, Any], ledger: Any) -> bytes:
    """Two lines of JSON, so that the tables can be read without the far longer ledger."""
    lines = json.dumps({"format_version": FORMAT_VERSION, **head}, default=float), json.dumps(ledger)
    return gzip.compress("\n".join(lines).encode(), compresslevel=3, mtime=0)


def _lines(packed: bytes) -> list[bytes]:
    try:
        return gzip.decompress(packed).split(b"\n")
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError("The file is damaged.") from error
