"""Bring an archive of an earlier format to the current one, so that its readers know only that.

Format 2 added subjects, metadata, several tables, factors and strengths. Format 3 added times, the
probabilities of signs, and references. Format 4 added the adopted design and the test by subjects.
Format 5 stores estimates by pair, notes with their codes, and the analyses.
"""

from typing import Any

from numpy.typing import NDArray

from phylobcg.notes import as_notes

FORMAT_VERSION = 5

Header = dict[str, Any]
Arrays = dict[str, NDArray]


def upgrade(kind: str, header: Header, arrays: Arrays) -> None:
    """Change the header and the arrays of an archive of format 1 to 4 in place."""
    if kind == "dataset":
        _upgrade_dataset(header)
    elif kind == "network":
        _upgrade_network(header, arrays)
    elif kind == "comparison":
        for network in header["networks"]:
            _upgrade_network(network, arrays)


def _upgrade_dataset(header: Header) -> None:
    for name in ("subjects", "combined", "times", "unseen", "references"):
        header.setdefault(name, [])
    header.setdefault("metadata", {})
    header.setdefault("time_unit", "")
    for part in (header["provenance"], *header["references"]):
        _upgrade_notes(part)


def _upgrade_network(header: Header, arrays: Arrays) -> None:
    _upgrade_dataset(header["dataset"])


def _upgrade_notes(header: Header) -> None:
    header["notes"] = [note.to_json() for note in as_notes(header["notes"])]
