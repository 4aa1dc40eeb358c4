"""Building the book from cold: nothing compiled and nothing kept."""

import os
import shutil
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil
from timing import children_seconds, header, row
from versions import RELEASE, ROOT, Version, Versions

COLUMNS = ("Build", "Clock time", "CPU time", "Peak memory")


class Cost(NamedTuple):
    clock: float
    cpu: float
    memory: int  # the peak of the sum over all the build's processes

    def cells(self) -> tuple[str, str, str]:
        return f"{self.clock:.0f} s", f"{self.cpu:.0f} s", f"{self.memory / 2**30:.2f} GB"


def build(version: Version) -> Cost:
    start, before, peak = time.perf_counter(), children_seconds(), 0
    process = version.start("-m", "volkit", "build", VOLKIT_JOBS=str(min(os.cpu_count() or 1, 2)))
    os.set_blocking(process.stdout.fileno(), False)
    while process.poll() is None:
        with suppress(psutil.Error):  # a process may end while it is being measured
            family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        with suppress(BlockingIOError):
            os.write(2, os.read(process.stdout.fileno(), 2**16))
        time.sleep(0.25)
    if process.returncode:
        sys.exit("The build failed.")
    return Cost(time.perf_counter() - start, children_seconds() - before, peak)


def today(versions: Versions) -> None:
    version = Version(ROOT, versions.folder / "book")
    cold, again = build(version), build(version)
    header(*COLUMNS)
    row("From cold (target: under 480 s and 2 GB)", *cold.cells())
    row("Again, unchanged", *again.cells())


def released(versions: Versions) -> None:
    """The same notebooks on both packages, so that chapters which have grown do not count."""
    sources, costs = versions.release.sources, {}
    for name, package in ((RELEASE, sources), ("today", ROOT)):
        folder = versions.folder / f"book-{name}"
        shutil.copytree(sources, folder, ignore=shutil.ignore_patterns("volkit"))
        costs[name] = build(Version(package, folder))
    header(*COLUMNS)
    for name, cost in costs.items():
        row(f"The release's book, on the package of {name}", *cost.cells())
    old, new = costs.values()
    row("Ratio (target: 2)", f"{old.clock / new.clock:.1f}", f"{old.cpu / new.cpu:.1f}", "")
