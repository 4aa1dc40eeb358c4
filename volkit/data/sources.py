"""The pinned files of the papers' data: where they are kept, downloaded and checked."""

import csv
import logging
import os
import sys
import warnings
from pathlib import Path

import requests

from volkit._paths import book_root
from volkit.errors import DataUnavailable, InputError, check_choice

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "IProgress not found")  # in Jupyter, a text bar will do
    import pooch

TIMEOUT_SECONDS = (4, 10)  # to connect, and between two pieces of the answer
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
    return Path(os.environ.get("VOLKIT_DATA") or pooch.os_cache("volkit")).expanduser()


def is_offline() -> bool:
    return os.environ.get("VOLKIT_OFFLINE", "").lower() not in ("", "0", "false", "no")


def sha256(path: Path) -> str:
    return pooch.file_hash(str(path))


def fetch(name: str) -> Path:
    """The path of a pinned file whose hash is right, downloaded first if it is missing."""
    known = catalogue()
    check_choice("data file", name, known)
    source, path = known[name], data_folder() / name
    if not path.exists():
        _download(source, path)
    elif sha256(path) != source["sha256"]:
        # It may be the user's own edit, so it is neither used nor overwritten.
        raise InputError(
            f"{name} in the data folder does not have the hash in data/sources.csv. "
            "Move it away and run `volkit fetch`."
        )
    return path


def checked_hash(name: str) -> str:
    """The hash of a pinned file, once `fetch` has found that it is right."""
    fetch(name)
    return catalogue()[name]["sha256"]


def _download(source: dict[str, str], path: Path) -> None:
    name = path.name
    if is_offline():
        raise DataUnavailable(f"{name} is not in the data folder, and downloads are off.")
    mirror = os.environ.get("VOLKIT_MIRROR")
    url = f"{mirror.rstrip('/')}/{name}" if mirror else source["url"]
    downloader = pooch.HTTPDownloader(progressbar=sys.stderr.isatty(), timeout=TIMEOUT_SECONDS)
    pooch.get_logger().setLevel(logging.WARNING)
    try:
        pooch.retrieve(url, f"sha256:{source['sha256']}", name, path.parent, downloader=downloader)
    except requests.HTTPError as error:
        cause = f"the server answered {getattr(error.response, 'status_code', 'with an error')}"
    except requests.exceptions.ChunkedEncodingError:
        cause = "the connection was cut"
    except requests.RequestException:
        cause = "the server could not be reached"
    except ValueError:
        cause = "what arrived has the wrong hash"
    except OSError as error:
        cause = f"the data folder cannot be written to ({error.strerror or 'no permission'})"
    else:
        return
    raise DataUnavailable(f"{name} could not be downloaded: {cause}.")
