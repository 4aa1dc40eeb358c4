"""A grid of text cells: what every format is turned into."""

import datetime
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from volkit.data.reader.numbers import STORED
from volkit.errors import InputError

WIDTH_LIMIT = 2000
ROW_LIMIT = 10_000_000
CELL_LIMIT = 50_000_000  # an empty cell takes memory too


@dataclass
class Grid:
    """Trimmed text `cells` indexed by line number, with columns numbered from 0."""

    cells: pd.DataFrame
    description: str
    separator: str | None = None
    ends_cleanly: bool = True
    widths: list[int] = field(default_factory=list)  # the number of cells on each line


def check_extent(rows: int, columns: int) -> None:
    if columns > WIDTH_LIMIT:
        raise InputError(f"it has more than {WIDTH_LIMIT:,} columns.")
    if rows > ROW_LIMIT or rows * columns > CELL_LIMIT:
        raise InputError(
            f"it is over the size limit of {ROW_LIMIT:,} rows or {CELL_LIMIT:,} cells."
        )


def frame_grid(frame: pd.DataFrame, description: str = "a DataFrame") -> Grid:
    if not isinstance(frame.index, pd.RangeIndex) and (
        frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index)
    ):
        frame = frame.rename_axis([name or "Date" for name in frame.index.names])
        frame = frame.reset_index(allow_duplicates=True)
    columns = {}
    for position, (name, values) in enumerate(frame.items()):
        header = [str(part) for part in (name if isinstance(name, tuple) else (name,))]
        if values.dtype == object:
            text = values.map(stored_cell)
        else:
            numeric = pd.api.types.is_numeric_dtype(values) and values.dtype != bool
            text = ((STORED if numeric else "") + values.astype("str")).where(values.notna(), "")
        columns[position] = pd.concat([pd.Series(header), text], ignore_index=True).astype("str")
    cells = pd.DataFrame(columns).apply(lambda column: column.str.strip())
    return Grid(cells.set_axis(range(1, len(cells) + 1)), description)


def stored_cell(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if pd.api.types.is_number(value) and not isinstance(value, bool):
        return STORED + str(value).removesuffix(".0")
    return str(value)
