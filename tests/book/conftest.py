import os
import socket
import subprocess
import sys

import pytest


@pytest.fixture(scope="session")
def command():
    """Runs `volkit` in a process of its own."""

    def run(*arguments, cwd, **variables):
        return subprocess.run(
            [sys.executable, "-m", "volkit", *map(str, arguments)],
            cwd=cwd,
            env=os.environ | {"VOLKIT_OFFLINE": "1", "VOLKIT_JOBS": "1"} | variables,
            capture_output=True,
            text=True,
        )

    return run


@pytest.fixture
def out_of_reach(tmp_path):
    """Variables under which the data folder is empty and the mirror refuses connections."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        yield {
            "VOLKIT_DATA": str(tmp_path / "no-data"),
            "VOLKIT_OFFLINE": "0",
            "VOLKIT_MIRROR": f"http://127.0.0.1:{closed.getsockname()[1]}",
            "no_proxy": ",".join(filter(None, ["127.0.0.1", os.environ.get("no_proxy")])),
        }
