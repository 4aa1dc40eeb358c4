"""The one rule by which every replicated number is graded."""

import math
from pathlib import Path

import pandas as pd

from volkit._paths import book_root

KEY = ["table", "series", "panel", "horizon", "model", "statistic"]
GRADES = ["match", "close", "differs", "misprint", "not run"]
LEVEL = 0.10
NEAR = ["match", "close"]
_SLACK = 1 + 1e-9  # so that a gap of exactly one printed digit counts as one


def grade(
    statistic: str,
    printed: str,
    ours: float,
    standard_error: float | None = None,
    note: str = "",
    percent: bool = False,
    level: float = LEVEL,
) -> str:
    """`printed` is the paper's text, whose last digit matters. `standard_error` is the published
    one, if any. `percent` says that a direction share is out of 100. `level` is the significance
    level that the paper tests at."""
    if note.startswith("misprint:"):
        return "misprint"
    if not math.isfinite(ours):
        return "not run"
    published = float(printed)
    gap, size = abs(ours - published) / _SLACK, abs(published)
    if statistic.endswith("_t"):
        match, close = gap <= max(0.1, 0.01 * size), gap <= max(0.5, 0.1 * size)
    elif statistic.endswith(("_p", "_cdf")):
        edge = 1 - level if statistic.endswith("_cdf") else level  # a printed cdf is 1 - p
        match, close = gap <= 0.02, (ours > edge) == (published > edge)
    elif statistic == "loglik":
        match, close = gap <= 1, gap <= 5
    elif statistic == "direction":
        point = 1 if percent else 0.01
        match, close = gap <= point, gap <= 3 * point
    else:
        match = gap <= max(0.01 * size, 10.0 ** -decimals(printed))
        close = gap <= max(0.1 * size, (standard_error or 0) / 2)
    return "match" if match else "close" if close else "differs"


def decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def grade_all(rows: pd.DataFrame, level: float = LEVEL) -> list[str]:
    """For rows with the key, `published` (text), `replicated` and `note`."""
    printed = dict(
        zip(rows[KEY].itertuples(index=False, name=None), rows["published"], strict=True)
    )
    directions = rows.loc[rows["statistic"] == "direction", "published"].astype(float)
    percent = bool((directions > 1).any())
    grades = []
    for (key, text), ours, note in zip(
        printed.items(), rows["replicated"], rows["note"], strict=True
    ):
        error, t = (printed.get((*key[:-1], key[-1] + suffix)) for suffix in ("_se", "_t"))
        # A t-statistic in brackets is the paper's way of printing a standard error.
        implied = abs(float(text) / float(t)) if t and float(t) else None
        spread = float(error) if error else implied
        grades.append(grade(key[-1], text, ours, spread, note, percent, level))
    return grades


def published(name: str) -> pd.DataFrame:
    """A paper's printed numbers, as text. For comparison only."""
    return read_rows(book_root() / "data" / "published" / f"{name}.csv").rename(
        columns={"value": "published"}
    )


def read_rows(path: Path) -> pd.DataFrame:
    """A file of published numbers, results or claims. All is text but our own numbers."""
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    # Files from before these columns existed read as if they were empty.
    later = ["cause", "variant"] if "grade" in rows else ["printed"] if "verdict" in rows else []
    rows = rows.assign(**{column: "" for column in later if column not in rows})
    for column in rows.columns.intersection(["replicated", "real_time", "variant"]):
        rows[column] = pd.to_numeric(rows[column].mask(rows[column] == "")).astype(float)
    return rows
