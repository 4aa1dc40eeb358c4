import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from volkit import InputError
from volkit.data import load, sample, sources
from volkit.errors import DataUnavailable

CONTENT = b"date,value\n" * 5000


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        mode = self.path.split("/")[1]
        if mode == "missing":
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write({"good": CONTENT, "altered": CONTENT[::-1], "cut": CONTENT[:999]}[mode])

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Points downloads at one mode of a server on loopback."""
    server = HTTPServer(("127.0.0.1", 0), Mirror)
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}).start()
    row = {"url": "", "sha256": hashlib.sha256(CONTENT).hexdigest()}
    monkeypatch.setattr(sources, "catalogue", lambda: {"a.csv": row})
    monkeypatch.setenv("VOLKIT_DATA", str(tmp_path))
    monkeypatch.setenv("VOLKIT_OFFLINE", "0")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))

        def choose(mode):
            port = closed.getsockname()[1] if mode == "refused" else server.server_port
            monkeypatch.setenv("VOLKIT_MIRROR", f"http://127.0.0.1:{port}/{mode}")

        yield choose
    server.shutdown()
    server.server_close()


def test_a_download_is_checked_and_kept(mirror):
    mirror("good")
    assert sources.fetch("a.csv").read_bytes() == CONTENT
    mirror("missing")
    assert sources.fetch("a.csv").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("mode", "cause"),
    [
        ("altered", "wrong hash"),
        ("cut", "was cut"),
        ("missing", "404"),
        ("refused", "not be reached"),
    ],
)
def test_a_failed_download_names_the_file_and_leaves_nothing(mirror, tmp_path, mode, cause):
    mirror(mode)
    with pytest.raises(DataUnavailable, match=f"a.csv .*{cause}"):
        sources.fetch("a.csv")
    assert not list(tmp_path.iterdir())


def test_offline_forbids_downloads(mirror, monkeypatch):
    mirror("good")
    monkeypatch.setenv("VOLKIT_OFFLINE", "1")
    with pytest.raises(DataUnavailable, match="downloads are off"):
        sources.fetch("a.csv")


def test_an_edited_file_is_neither_used_nor_replaced(mirror, tmp_path):
    mirror("good")
    (tmp_path / "a.csv").write_text("mine")
    with pytest.raises(InputError, match="a.csv.*hash"):
        sources.fetch("a.csv")
    assert (tmp_path / "a.csv").read_text() == "mine"


def test_the_sample_is_a_market_table():
    table = sample()
    assert (table.index[0].year, table.index[-1].year) == (2014, 2018)
    assert table.notna().all().all() and 0.3 < table["rv"].mean() / table["ret"].var() < 1


@pytest.mark.parametrize("file", [name for name in sources.market_files() if "man-dax" not in name])
def test_pinned_files_load_on_weekdays_in_market_units(pinned, file):
    pinned(file)
    column = {"world-indices.xls": "V2X", "oxfordman-kernels-2022.rda": ".N225"}.get(file)
    table = load(file, column).loc["1990":]
    assert table.index.is_unique and (table.index.day_of_week < 5).all()
    typical = {"rv": (0.05, 2), "iv": (12, 30), "rate": (0.5, 6), "close": (500, 2e4)}
    for name in table.columns.intersection(list(typical)):
        assert typical[name][0] < table[name].median() < typical[name][1]
