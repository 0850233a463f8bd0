import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from scipy.stats import rankdata

from phylobcg.data import qmp
from phylobcg.data.loading import load
from phylobcg.errors import InputError
from tests.data.study import assert_same

CONTENT = b"stands in for the published file" * 100


@pytest.fixture
def destination(tmp_path, monkeypatch):
    monkeypatch.setattr(qmp, "SHA256", hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setattr(qmp, "_RETRY_PAUSES", (0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "resources" / "QMPtree.RData"


@pytest.fixture
def server():
    """A loopback URL, and the list of bodies that it will answer with, one a request."""
    replies = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(replies.pop(0))

    with HTTPServer(("127.0.0.1", 0), Handler) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}/QMPtree.RData", replies
        httpd.shutdown()


@pytest.mark.parametrize("broken_transfers", [0, 2])
def test_download_outlasts_broken_transfers(broken_transfers, server, destination):
    url, replies = server
    replies += [CONTENT[:50]] * broken_transfers + [CONTENT]
    qmp.download(url, destination)
    assert destination.read_bytes() == CONTENT
    assert not replies


@pytest.mark.parametrize(
    ("bodies", "message"),
    [([CONTENT[::-1]], "SHA-256 checksum is"), ([CONTENT[:50]] * 3, "broke off after 50 of 3200")],
    ids=["wrong checksum", "broken transfer"],
)
def test_failed_download_leaves_no_file(bodies, message, server, destination):
    url, replies = server
    replies += bodies
    with pytest.raises(InputError, match=message):
        qmp.download(url, destination)
    assert not replies
    assert not destination.parent.exists()


def test_without_a_network_it_says_what_to_fetch_and_where_to_put_it(destination):
    with socket.socket() as refusing, pytest.raises(InputError) as failure:
        refusing.bind(("127.0.0.1", 0))
        qmp.download(f"http://127.0.0.1:{refusing.getsockname()[1]}/", destination)
    assert f"Download {qmp.URL} on any machine and save it as {destination}" in str(failure.value)


def test_a_local_copy_is_checked_too(write, destination):
    with pytest.raises(InputError, match="checksum"):
        qmp.download(write("other", b"other"), destination)
    qmp.download(write("copy", CONTENT), destination)
    assert destination.read_bytes() == CONTENT


def test_the_published_file_gives_the_ranks_and_tree_of_its_text_export(reference_data, tmp_path):
    folder = reference_data / "qmp"
    qmp.download(folder / "QMPtree.RData", tmp_path / "QMPtree.RData")
    table, tree = qmp.read_qmp(tmp_path / "QMPtree.RData")
    assert table.shape == (106, 54)
    published = load(table, tree=tree, abundance="absolute")
    exported = load(folder / "abundance.csv", tree=folder / "tree.nwk", abundance="absolute")
    assert_same(published, exported, but=("abundance", "values"))
    np.testing.assert_array_equal(*(rankdata(d.values, axis=0) for d in (published, exported)))
