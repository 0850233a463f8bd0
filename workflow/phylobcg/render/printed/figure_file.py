"""Writing a figure: the same bytes each time, and never in place of another program's file."""

import os
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from phylobcg.errors import InputError
from phylobcg.support.storage import atomic_path

_MAKER = "phylobcg figure"
_DPI = 600
"""The resolution of a PNG, in dots per inch. Journals commonly ask it of shaded line art."""
# For each suffix: its metadata, without a date, and the bytes by which we know a file as ours.
_FORMATS: dict[str, tuple[dict[str, Any], str]] = {
    ".pdf": ({"Creator": _MAKER, "CreationDate": None}, f"/Creator ({_MAKER})"),
    ".svg": ({"Creator": _MAKER, "Date": None}, f"<dc:title>{_MAKER}</dc:title>"),
    ".png": ({"Software": _MAKER}, f"tEXtSoftware\0{_MAKER}"),
}


def check_file(path: Path) -> None:
    """Refuse a suffix of no known format, and a path that holds anything but an earlier figure."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"--out: {path} has no known format. End it in .pdf, .svg or .png.")
    if os.path.lexists(path) and not _is_ours(path):
        raise InputError(
            f"{path}: was not drawn by phylobcg figure, which would replace it. Move it, or give "
            "--out another name."
        )


def write_file(figure: Figure, path: Path) -> None:
    """Write `figure` in the format that the suffix names. Call this inside `print_style`."""
    with atomic_path(path) as scratch:
        figure.savefig(scratch, dpi=_DPI, metadata=_FORMATS[path.suffix.lower()][0])


def _is_ours(path: Path) -> bool:
    if path.is_symlink() or not path.is_file() or not os.access(path, os.R_OK):
        return False
    return _FORMATS[path.suffix.lower()][1].encode() in path.read_bytes()
