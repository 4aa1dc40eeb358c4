"""Building the book from cold (nothing compiled, nothing kept), and again unchanged."""

import os
import sys
import tempfile
import time
from contextlib import suppress

import psutil
from timing import header, row


def build(out: str, **variables: str) -> tuple[str, str]:
    """The wall time, and the peak of the resident memory of all the build's processes."""
    command = [sys.executable, "-m", "volkit", "build", "--offline", "--out", out]
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, env=os.environ | variables, stdout=sys.stderr)
    while process.poll() is None:
        with suppress(psutil.Error):  # a process may end while it is being measured
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.25)
    if process.returncode:
        sys.exit("The build failed.")
    return f"{time.perf_counter() - start:.0f} s", f"{peak / 2**30:.2f} GB"


def report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        first, second = ({"NUMBA_CACHE_DIR": f"{folder}/compiled-{number}"} for number in (1, 2))
        results = {
            "The data folder's files, from cold": build(f"{folder}/full", **first),
            "Again, unchanged": build(f"{folder}/full", **first),
            "The sample data, from cold": build(f"{folder}/sample", VOLKIT_DATA=folder, **second),
        }
    header("Build", "Time", "Peak memory")
    for name, cells in results.items():
        row(name, *cells)
