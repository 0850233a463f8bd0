"""The paper's real data: 106 subjects and 54 genera, in the file that its authors published.

From Vandeputte et al. (2017), as processed by Yoon et al. (2019) and Chung, Gaynanova and Ni.
"""

import hashlib
import http.client
import time
import urllib.error
import urllib.request
from pathlib import Path
from typing import TYPE_CHECKING

from phylobcg.errors import InputError
from phylobcg.formats.cells.source import read_source
from phylobcg.formats.r.serialization import read_r_objects
from phylobcg.support.storage import atomic_path

if TYPE_CHECKING:
    import dendropy
    import pandas as pd

URL = (
    "https://raw.githubusercontent.com/heech31/phyloBCG/"
    "4f94f0ce3337b0b35ad2181f08e6991674b2410e/QMPdata/QMPtree.RData"
)
SHA256 = "691bc78d903a8d134d199cf48d653e7be2259c4572b377f95bddeada90ced511"

_RETRY_PAUSES = (1.0, 3.0)
"""The seconds before each further attempt. They are short, so that being offline shows soon."""
_TIMEOUT_SECONDS = 20
"""How long a silent server is waited for. A judgement."""
_MAX_BYTES = 2**24
"""The file has 0.3 MB, so whatever is cut off at this size would fail the checksum anyway."""


def download(source: str | Path, destination: str | Path) -> None:
    """Copy the file from a URL or a path. `destination` is written only if the checksum holds."""
    source = str(source)
    remedy = (
        f"Download {URL} on any machine and save it as {destination}, "
        "or name a copy with --config qmp_source=PATH_OR_URL."
    )
    try:
        content = _fetch(source) if "://" in source else Path(source).expanduser().read_bytes()
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = error.reason if type(error) is urllib.error.URLError else error
        raise InputError(f"{source}: the QMP data cannot be fetched ({cause}). {remedy}") from error
    checksum = hashlib.sha256(content).hexdigest()
    if checksum != SHA256:
        raise InputError(
            f"{source}: is not the published QMP file. Its SHA-256 checksum is {checksum}, "
            f"not {SHA256}. {remedy}"
        )
    with atomic_path(destination) as scratch:
        scratch.write_bytes(content)


def read_qmp(path: str | Path) -> "tuple[pd.DataFrame, dendropy.Tree]":
    """Return the samples x genera table, in the file's order, and the tree of the genera."""
    import pandas as pd

    objects = read_r_objects(read_source(path, "table"))
    if not {"QMP", "qmptree"} <= objects.keys():
        raise InputError(f"{path}: lacks the objects QMP and qmptree. Download it from {URL}.")
    _, genera = objects["QMP"].dimension_names()
    abundance = objects["QMP"].numbers().reshape(len(genera), -1).T
    samples = pd.Index([f"s{row + 1:03}" for row in range(len(abundance))], name="sample")
    tree = objects["qmptree"].phylogeny().to_dendropy()
    return pd.DataFrame(abundance, samples, genera), tree


def _fetch(url: str) -> bytes:
    for pause in _RETRY_PAUSES:
        try:
            return _transfer(url)
        except (OSError, http.client.HTTPException):
            time.sleep(pause)
    return _transfer(url)


def _transfer(url: str) -> bytes:
    with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
        content = response.read(_MAX_BYTES)
        announced = int(response.headers.get("Content-Length", 0))
    if len(content) < min(announced, _MAX_BYTES):
        raise ConnectionError(f"the transfer broke off after {len(content)} of {announced} bytes")
    return content
