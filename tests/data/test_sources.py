import hashlib
import os
import shutil
import socket
import ssl
import subprocess
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
import requests

from volkit.cli import main
from volkit.data import download, load, sample, sources
from volkit.errors import DataUnavailable

CONTENT = b"date,value\n" * 5000
NAMES = list(sources.catalogue())
FIRST = NAMES[0]


class Mirror(BaseHTTPRequestHandler):
    """Gives a file's scripted answers in turn, and then the file."""

    def do_GET(self):
        script = self.server.scripts.get(self.path[1:])
        answer = script.pop(0) if script else "good"
        if answer == "dropped":
            return
        status, wait = answer if isinstance(answer, tuple) else (200, None)
        self.send_response(status)
        self.send_header("Content-Length", str(len(CONTENT)))
        if wait is not None:
            self.send_header("Retry-After", wait)
        self.end_headers()
        if status == 200:
            self.wfile.write({"good": CONTENT, "altered": CONTENT[::-1]}.get(answer, CONTENT[:999]))
        if answer == "stalled":
            self.rfile.read(1)  # until the client gives up

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A server on loopback that has every pinned file. Pauses are noted and not taken."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Mirror)
    server.scripts, server.pauses = {}, []
    threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}).start()
    row = {"url": "", "sha256": hashlib.sha256(CONTENT).hexdigest()}
    clock = SimpleNamespace(sleep=server.pauses.append, time=time.time, monotonic=time.monotonic)
    monkeypatch.setattr(download, "time", clock)
    monkeypatch.setattr(sources, "catalogue", lambda: dict.fromkeys(NAMES, row))
    monkeypatch.setenv("VOLKIT_DATA", str(tmp_path))
    monkeypatch.setenv("VOLKIT_OFFLINE", "0")
    monkeypatch.setenv("VOLKIT_MIRROR", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.shutdown()
    server.server_close()


def test_a_download_is_checked_kept_and_as_readable_as_any_new_file(mirror, tmp_path):
    assert sources.fetch(FIRST).read_bytes() == CONTENT
    mirror.scripts[FIRST] = [(404, None)]
    assert sources.fetch(FIRST).read_bytes() == CONTENT
    (tmp_path / "plain").touch()
    assert (tmp_path / FIRST).stat().st_mode == (tmp_path / "plain").stat().st_mode


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        (["altered"], "wrong hash"),
        (["cut"], "was cut"),
        (["dropped"], "was cut"),
        (["stalled"], "stalled"),
        ([(404, None)], "404"),
        ([(503, None)] * 4, "503"),
        ([(429, "3600")], "429; try again in 3,600 s"),
    ],
)
def test_a_failed_download_names_its_cause_and_leaves_nothing(
    mirror, tmp_path, monkeypatch, answers, cause
):
    if answers == ["stalled"]:
        monkeypatch.setattr(download, "TIMEOUT_SECONDS", (4, 0.2))
    mirror.scripts[FIRST] = list(answers)
    with pytest.raises(DataUnavailable, match=f"{FIRST} .*{cause}"):
        sources.fetch(FIRST)
    assert not list(tmp_path.iterdir())


def test_a_closed_port_and_a_mirror_that_is_no_address(mirror, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("VOLKIT_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(DataUnavailable, match="could not be reached"):
            sources.fetch(FIRST)
    monkeypatch.setenv("VOLKIT_MIRROR", "no-address")
    with pytest.raises(DataUnavailable, match="Invalid URL"):
        sources.fetch(FIRST)


def test_a_certificate_that_is_not_trusted_is_named(mirror, tmp_path, monkeypatch, skip):
    openssl, key = shutil.which("openssl") or skip("openssl is absent"), tmp_path / "key.pem"
    request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test"
    subprocess.run([openssl, *request.split(), "-keyout", key, "-out", f"{key}.crt"], check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(f"{key}.crt", key)
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.handle_request, daemon=True).start()
        monkeypatch.setenv("VOLKIT_MIRROR", f"https://127.0.0.1:{server.server_port}")
        with pytest.raises(DataUnavailable, match="certificate could not be verified"):
            sources.fetch(FIRST)


def test_with_each_file_dead_in_turn_all_others_arrive(mirror, tmp_path, monkeypatch, capsys):
    for dead in NAMES:
        monkeypatch.setenv("VOLKIT_DATA", str(tmp_path / dead))
        mirror.scripts = {dead: [(404, None)]}
        assert main(["fetch"]) == 2
        assert f"{dead} could not be downloaded" in capsys.readouterr().err
        assert set(os.listdir(tmp_path / dead)) == set(NAMES) - {dead}


def test_a_busy_server_is_waited_for_as_long_as_it_asks(mirror):
    in_a_minute = formatdate(time.time() + 60, usegmt=True)
    mirror.scripts[FIRST] = [(429, "7"), (503, "soon"), (429, in_a_minute)]
    assert sources.fetch(FIRST).read_bytes() == CONTENT
    assert mirror.pauses[:2] == [7, 2] and 4 < mirror.pauses[2] <= 60


def test_waiting_is_bounded_over_all_files(mirror):
    mirror.scripts = {name: [(429, "50")] for name in NAMES[:-1]}
    failures = sources.fetch_all(NAMES)
    assert mirror.pauses == [50, 50] and list(failures) == NAMES[2:-1]
    assert sources.explain(failures).count("429") == 1


def test_a_host_that_never_answers_is_given_up(mirror, monkeypatch):
    asked = []

    def silence(url):
        asked.append(url)
        raise requests.ConnectTimeout

    monkeypatch.setattr(download, "_get", silence)
    assert list(sources.fetch_all(NAMES)) == NAMES and len(asked) == 2


def test_offline_forbids_downloads(mirror, monkeypatch):
    monkeypatch.setenv("VOLKIT_OFFLINE", "1")
    with pytest.raises(DataUnavailable, match="downloads are off"):
        sources.fetch(FIRST)


def test_an_edited_or_unreadable_file_is_neither_used_nor_replaced(mirror, tmp_path):
    (tmp_path / FIRST).write_text("mine")
    (tmp_path / NAMES[1]).mkdir()  # unreadable even for root
    failures = sources.fetch_all(NAMES)
    assert list(failures) == NAMES[:2] and (tmp_path / FIRST).read_text() == "mine"
    assert "hash" in str(failures[FIRST]) and "cannot be read" in str(failures[NAMES[1]])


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
