"""Telling a page that has changed from one that another processor has rounded differently."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import zip_longest
from os.path import commonprefix
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from volkit.book import edition
from volkit.report.scorecard import TOLERANCE

NUMBER = re.compile(r"[-−]?\d+(?:,\d{3})*(?:\.\d+)?")
VISIBLE = 96  # a change of colour, out of 255, beyond what smoothing and the palette explain
STRAY_PIXELS = 20  # fewer than a letter has


@dataclass(frozen=True)
class Differences:
    found: list[str]
    share: float  # of the lines, or of the ink of the figure that differs most


def page_differences(fresh: Path, recorded: Path, moves: np.ndarray) -> Differences:
    """Between two folders of the edition.

    `moves` has pairs of a fresh and a recorded number that the check of results.csv has accepted.
    """
    new, old = edition.read(fresh), edition.read(recorded)
    if [cell["code"] for cell in new] != [cell["code"] for cell in old]:
        return Differences(["its code has changed"], 1)
    found, lines = [], 0
    for number, (new_cell, old_cell) in enumerate(zip(new, old, strict=True), start=1):
        new_lines, old_lines = (_lines(cell["outputs"]) for cell in (new_cell, old_cell))
        lines += len(old_lines)
        found += [
            f"code cell {number} {_contrast(line, before)}"
            for line, before in _aligned(new_lines, old_lines)
            if not _alike(line, before, moves)
        ]
    shares = [len(found) / max(lines, 1)]
    for figure in sorted(fresh.glob("*.png")):
        if share := _changed_ink(figure, recorded / figure.name):
            found.append(f"{figure.name} looks different")
            shares.append(share)
    return Differences(found, max(shares))


def summary_differences(fresh: Path, recorded: Path) -> list[str]:
    """Text must be equal, and numbers as close as those of results.csv when printed to 0.001."""
    new, old = pd.read_csv(fresh), pd.read_csv(recorded)
    if new.shape != old.shape or list(new) != list(old):
        return ["the rows or columns are not the same"]
    found = []
    for column in new:
        if all(pd.api.types.is_numeric_dtype(table[column]) for table in (new, old)):
            same = np.isclose(new[column], old[column], TOLERANCE, 0.0005, equal_nan=True)
        else:
            same = new[column].fillna("").astype(str) == old[column].fillna("").astype(str)
        found += [
            f"row {row + 1}: {column} is {new.at[row, column]}, recorded as {old.at[row, column]}"
            for row in new.index[~same]
        ]
    return found


def _lines(outputs: list[dict[str, list[str] | str]]) -> list[str]:
    parts = (part for output in outputs for part in output.values())
    return [line for part in parts for line in ([part] if isinstance(part, str) else part)]


def _aligned(new: list[str], old: list[str]) -> Iterator[tuple[str, str]]:
    """Each line with its counterpart, or with nothing."""
    if len(new) == len(old):
        yield from zip(new, old, strict=True)
        return
    new_words, old_words = ([NUMBER.sub("", line) for line in lines] for lines in (new, old))
    matcher = SequenceMatcher(None, new_words, old_words, autojunk=False)
    for _, start, stop, old_start, old_stop in matcher.get_opcodes():
        yield from zip_longest(new[start:stop], old[old_start:old_stop], fillvalue="")


def _alike(new: str, old: str, moves: np.ndarray) -> bool:
    if new == old:
        return True
    if NUMBER.split(new) != NUMBER.split(old):
        return False
    pairs = zip(NUMBER.findall(new), NUMBER.findall(old), strict=True)
    return all(_close(pair, moves) for pair in pairs if pair[0] != pair[1])


def _close(texts: tuple[str, str], moves: np.ndarray) -> bool:
    pair = np.array([float(text.replace(",", "").replace("−", "-")) for text in texts])
    decimals = [len(text.partition(".")[2]) for text in texts]
    unit = 1.001 * 10.0 ** -min(decimals)
    # Whole numbers are counts and dates, which rounding does not move.
    if any(decimals) and abs(pair[0] - pair[1]) <= TOLERANCE * abs(pair[1]) + unit:
        return True
    return bool((abs(moves - pair) <= unit / 2).all(axis=1).any())


def _contrast(new: str, old: str) -> str:
    start = max(len(commonprefix([new, old])) - 30, 0)
    return f"shows {new[start : start + 70]!r}, recorded as {old[start : start + 70]!r}"


def _changed_ink(fresh: Path, recorded: Path) -> float:
    """The pixels that differ visibly, as a share of those that are not blank."""
    try:
        new, old = (np.asarray(Image.open(path).convert("RGB"), int) for path in (fresh, recorded))
    except OSError:
        return 1
    if new.shape != old.shape:
        return 1
    changed = int((abs(new - old).max(axis=2) > VISIBLE).sum())
    return changed / max(int((old.min(axis=2) < 255).sum()), 1) if changed > STRAY_PIXELS else 0
