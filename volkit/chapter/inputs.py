"""Which data a chapter runs on, and with which settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from volkit.chapter import parameters
from volkit.data import sample
from volkit.data.market import COLUMNS
from volkit.data.reader.options import split_spec
from volkit.data.sources import checked_hash, sha256
from volkit.data.user import FILE_OPTIONS, read_market
from volkit.errors import DataUnavailable, InputError

_OPTION_FOR = {"iv": "--implied", "ret": "--prices", "rv": "--realized or --prices"}


@dataclass(frozen=True)
class Inputs:
    source: str  # "paper", "sample" or "own"
    settings: dict[str, Any]
    changed: list[str]  # the settings that are not the paper's
    market: pd.DataFrame  # empty on the paper's data, which its notebook loads
    notes: list[str]
    files: dict[str, str]
    hashes: dict[str, str]

    def require(self, columns: Sequence[str], chapter: str) -> None:
        for column in columns if self.source == "own" else ():
            if column not in self.market:
                raise InputError(
                    f"{chapter} cannot run without the {COLUMNS[column]}: "
                    f"add {_OPTION_FOR.get(column, '--data')} FILE."
                )


def find_inputs(
    namespace: Mapping[str, Any],
    pinned: Sequence[str],
    paper: Mapping[str, Any],
    elsewhere: Mapping[str, Any] | None,
    on_sample: Mapping[str, Any] | None,
    choices: Mapping[str, Sequence[Any]] | None,
    extra_files: Sequence[str],
) -> Inputs:
    """The arguments are those of Chapter. Parameters are checked before any file is read."""
    file_options = [*FILE_OPTIONS, *extra_files]
    parameters.check_names(parameters.injected_names(namespace), [*paper, *file_options, "out"])
    given = {
        key: parameters.convert(key, namespace[key], example, (choices or {}).get(key))
        for key, example in paper.items()
        if namespace.get(key) is not None
    }
    files = {key: str(namespace[key]) for key in file_options if namespace.get(key)}
    own = {key: spec for key, spec in files.items() if key in FILE_OPTIONS}
    source, hashes = ("own", {}) if own else _paper_or_sample(pinned)

    settings = dict(paper)
    if source != "paper":
        settings |= {"start": None, "end": None, **(elsewhere or {})}
    if source == "sample":
        settings |= on_sample or {}
    settings |= given
    settings["horizons"] = sorted(settings["horizons"])
    start, end = settings["start"], settings["end"]
    if start and end and start > end:
        raise InputError(f"start ({start}) is after end ({end}).")
    changed = [key for key in paper if key != "seed" and settings[key] != paper[key]]

    market, notes = sample().loc[start:end] if source == "sample" else pd.DataFrame(), []
    if own:
        reading = read_market(**own, start=start, end=end)
        market, notes = reading.table, reading.notes
    for spec in files.values():
        path = Path(split_spec(spec)[0]).expanduser()
        if not path.is_file():
            raise InputError(f"{path.name}: there is no such file.")
        hashes[spec] = sha256(path)
    return Inputs(source, settings, changed + list(files), market, notes, files, hashes)


def _paper_or_sample(pinned: Sequence[str]) -> tuple[str, dict[str, str]]:
    try:
        return "paper", {name: checked_hash(name) for name in pinned}
    except DataUnavailable:
        return "sample", {}
