"""What happens while kernels compile: the person who waits is told why."""

import gc
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from numba.core.event import Event, Listener

from volkit.numerics.kernel_cache import PACKAGE, writable_folder

PATIENCE_SECONDS = 1.0
NOTICE = "Compiling the models for this machine. This takes up to half a minute{}."
UNKEPT = " on each run, until NUMBA_CACHE_DIR names a folder that can be written to"


class Waiting(Listener):
    """Listens to numba's compiler, which works on one kernel and its callees at a time."""

    def __init__(self) -> None:
        self._depth, self._told = 0, False
        self._since: float | None = None

    def on_start(self, event: Event) -> None:
        if _is_ours(event):
            self._depth += 1
            self._since = self._since or time.monotonic()
            if self._depth == 1:
                gc.freeze()  # or the compiler's garbage has every library scanned again and again
                _flag(True)

    def on_end(self, event: Event) -> None:
        if _is_ours(event):
            self._depth -= 1
            if self._depth == 0:
                gc.unfreeze()
                _flag(False)
            if not self._told and time.monotonic() - (self._since or 0) >= PATIENCE_SECONDS:
                self._told = True
                _tell()


def _is_ours(event: Event) -> bool:
    return str(event.data["dispatcher"].py_func.__module__).startswith(f"{PACKAGE.name}.")


def _tell() -> None:
    stream = sys.stderr
    # A notebook replaces the stream, and also shows what its child processes write.
    console = stream is not None and (stream is sys.__stderr__ or stream.isatty())
    if console and "JPY_PARENT_PID" not in os.environ:
        print(NOTICE.format(", once" if writable_folder() else UNKEPT), file=stream, flush=True)


def _flag(compiling: bool) -> None:
    """The command that runs a notebook names a file, and watches for it."""
    if name := os.environ.get("_VOLKIT_COMPILING"):
        with suppress(OSError):
            Path(name).touch() if compiling else Path(name).unlink()
