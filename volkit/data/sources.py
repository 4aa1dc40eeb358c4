"""The pinned files of the papers' data: where they are kept, downloaded and checked."""

import csv
import hashlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from platformdirs import user_cache_dir

from volkit._paths import book_root
from volkit.errors import DataUnavailable, InputError, check_choice

if TYPE_CHECKING:
    from volkit.data.download import Downloader

HOW_TO_FETCH = (
    "To get the papers' data, run `volkit fetch` with a network connection, "
    "or set VOLKIT_DATA to a folder that holds the files."
)


def catalogue() -> dict[str, dict[str, str]]:
    """The rows of data/sources.csv by file name."""
    with open(book_root() / "data" / "sources.csv", encoding="utf-8", newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def market_files() -> list[str]:
    """The pinned files but those that only serve to check estimators."""
    return [name for name in catalogue() if not name.startswith("check-")]


def data_folder() -> Path:
    return Path(os.environ.get("VOLKIT_DATA") or user_cache_dir("volkit")).expanduser()


def is_offline() -> bool:
    return os.environ.get("VOLKIT_OFFLINE", "").lower() not in ("", "0", "false", "no")


def sha256(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def fetch(name: str, downloader: "Downloader | None" = None) -> Path:
    """The path of a pinned file whose hash is right, downloaded first if it is missing."""
    known = catalogue()
    check_choice("data file", name, known)
    source, path = known[name], data_folder() / name
    try:
        digest = sha256(path)
    except (FileNotFoundError, NotADirectoryError):
        if is_offline():
            raise DataUnavailable(
                f"{name} is not in the data folder, and downloads are off."
            ) from None
        mirror = os.environ.get("VOLKIT_MIRROR")
        url = f"{mirror.rstrip('/')}/{name}" if mirror else source["url"]
        (downloader or _downloader()).download(url, source["sha256"], path)
        return path
    except OSError as error:
        raise DataUnavailable(
            f"{name} in the data folder cannot be read ({error.strerror}). "
            "Its owner can allow that with chmod a+r."
        ) from None
    if digest != source["sha256"]:
        # It may be the user's own edit, so it is neither used nor overwritten.
        raise InputError(
            f"{name} in the data folder does not have the hash in data/sources.csv. "
            "Move it away and run `volkit fetch`."
        )
    return path


def fetch_all(
    names: Iterable[str], on_ready: Callable[[str], None] | None = None
) -> dict[str, InputError]:
    """Tries every file, and returns why each of those that failed did."""
    failures, downloader = {}, _downloader()
    for name in names:
        try:
            fetch(name, downloader)
        except InputError as error:
            failures[name] = error
        else:
            if on_ready:
                on_ready(name)
    return failures


def explain(failures: dict[str, InputError]) -> str:
    """A line for each cause, however many files it struck."""
    causes: dict[str, list[str]] = {}
    for name, error in failures.items():
        causes.setdefault(str(error).removeprefix(name), []).append(name)
    return "\n".join(
        first + cause + f" The same goes for {', '.join(rest)}." * bool(rest)
        for cause, (first, *rest) in causes.items()
    )


def checked_hash(name: str) -> str:
    """The hash of a pinned file, once `fetch` has found that it is right."""
    fetch(name)
    return catalogue()[name]["sha256"]


def _downloader() -> "Downloader":
    from volkit.data.download import Downloader  # only now: requests is slow to import

    return Downloader()
