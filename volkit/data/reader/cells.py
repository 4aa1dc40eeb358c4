"""From a file's bytes to a grid of text cells, whatever the format, encoding and separator."""

import codecs
import csv
import datetime
import gzip
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from volkit.data.reader.dates import looks_like_date
from volkit.data.reader.numbers import STORED
from volkit.data.reader.options import Options
from volkit.errors import InputError, check_choice

SIZE_LIMIT = 256 * 2**20  # bytes, before and after unpacking
WIDTH_LIMIT = 2000
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
SPACING = {r"\s{2,}": "runs of spaces", r" +(?!\d{1,2}:\d\d)": "spaces"}
MARKS = [  # UTF-32 first: its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@dataclass
class Grid:
    """Trimmed text `cells` indexed by line number, with columns 0, 1, 2 and so on."""

    cells: pd.DataFrame
    description: str
    separator: str | None = None
    ends_cleanly: bool = True
    widths: list[int] = field(default_factory=list)  # the number of cells on each line


def read_grid(path: Path, options: Options) -> Grid:
    content = _content(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(content, options.sheet)
    if options.sheet is not None:
        raise InputError("the option sheet is for Excel files, and this is not one.")
    if content.startswith(b"PAR1"):
        try:
            return frame_grid(pd.read_parquet(io.BytesIO(content)), "Parquet")
        except (pa.ArrowException, OSError):
            raise InputError("the Parquet file is truncated or damaged.") from None
    return _text(content, options.encoding)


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
            text = values.map(_stored_cell)
        else:
            numeric = pd.api.types.is_numeric_dtype(values) and values.dtype != bool
            text = ((STORED if numeric else "") + values.astype("str")).fillna("")
        columns[position] = pd.concat([pd.Series(header), text], ignore_index=True).astype("str")
    cells = pd.DataFrame(columns).apply(lambda column: column.str.strip())
    return Grid(cells.set_axis(range(1, len(cells) + 1)), description)


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("it is not a file." if path.exists() else "there is no such file.")
        _check_size(path.stat().st_size)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"it cannot be opened: {error.strerror}.") from None
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(SIZE_LIMIT + 1)
        except (EOFError, OSError, zlib.error):
            raise InputError("the gzip file is truncated or damaged.") from None
        _check_size(len(content))
    if not content.strip(b" \t\r\n\xef\xbb\xbf\xff\xfe"):
        raise InputError("the file is empty.")
    return content


def _check_size(size: int) -> None:
    if size > SIZE_LIMIT:
        raise InputError(f"it is over the size limit of {SIZE_LIMIT // 2**20} MB, unpacked.")


def _workbook(content: bytes, wanted: str | None) -> Grid:
    try:
        if content.startswith(b"PK"):
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            _check_size(sum(member.file_size for member in members))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # styles that openpyxl does not keep
            sheets = pd.read_excel(
                io.BytesIO(content),
                sheet_name=None,
                header=None,
                dtype=object,
                na_filter=False,
                engine="openpyxl" if content.startswith(b"PK") else "calamine",
            )
    except InputError:
        raise
    except Exception:  # each Excel library has its own errors
        raise InputError("it is truncated, damaged, or an archive and not a workbook.") from None
    grids = {
        name: _grid(([_stored_cell(cell) for cell in row] for row in sheet.to_numpy()), "")
        for name, sheet in sheets.items()
    }
    if wanted is None:
        dated = [name for name, grid in grids.items() if _dated_rows(grid) > 1] or list(grids)[:1]
        if len(dated) > 1:
            raise InputError(f"several sheets hold dates: {dated}. Name one: sheet={dated[0]}.")
        wanted = dated[0]
    check_choice("sheet", wanted, grids)
    return Grid(grids[wanted].cells, f"Excel, sheet {wanted!r}")


def _dated_rows(grid: Grid) -> int:
    return sum(any(map(looks_like_date, row)) for row in grid.cells.head(300).to_numpy())


def _stored_cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if pd.api.types.is_number(value) and not isinstance(value, bool):
        return STORED + str(value)
    return str(value)


def _text(content: bytes, encoding: str | None) -> Grid:
    encoding = encoding or _encoding(content)
    try:
        head = codecs.getincrementaldecoder(encoding)().decode(content[:200_000])
        if re.search(r"[\x00-\x08\x0e-\x19]", head) or content.startswith(b"\x80"):
            raise InputError("it is a binary file, not text, Excel or Parquet.")
        sample = [line for line in re.split(r"\r\n|\r|\n", head)[:300] if line.strip()]
        separator = max([*SEPARATORS, *SPACING], key=lambda each: _score(sample, each))
        last_line = [""]

        def lines() -> Iterator[str]:
            for last_line[0] in io.TextIOWrapper(io.BytesIO(content), encoding):
                yield last_line[0].replace("\x1a", "").replace("\ufeff", "")

        names = SEPARATORS | SPACING
        description = f"text in {encoding}, separated by {names[separator]}"
        grid = _grid(_split(lines(), separator), description)
    except LookupError:
        raise InputError(f"there is no encoding {encoding!r}.") from None
    except UnicodeError:
        raise InputError(f"it is truncated or not in {encoding}; try encoding=NAME.") from None
    except csv.Error as error:
        raise InputError(f"it has a quotation mark that is never closed ({error}).") from None
    grid.separator, grid.ends_cleanly = separator, last_line[0].endswith("\n")
    if last_line[0].count('"') % 2 and not grid.ends_cleanly:
        raise InputError("it looks truncated: the last line ends inside quotation marks.")
    return grid


def _encoding(content: bytes) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    # Digits read the same in all of these, so the choice touches only names and currency signs.
    for encoding in ("utf-8", "cp1252"):
        try:
            content.isascii() or content.decode(encoding)
            return encoding
        except UnicodeError:
            continue
    return "latin-1"


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator in SPACING:
        return (re.split(separator, line.strip()) for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _score(lines: list[str], separator: str) -> tuple[int, int]:
    """The lines that split into a date and more; then, whether the header splits to match."""
    try:
        rows = list(_split(lines, separator))
    except csv.Error:
        return 0, 0
    dated = [len(row) > 1 and any(looks_like_date(cell.strip()) for cell in row) for row in rows]
    if separator in SEPARATORS or not any(dated):
        return sum(dated), 2
    first = dated.index(True)
    return sum(dated), len(rows[first - 1]) == len(rows[first])


def _grid(rows: Iterator[list[str]], description: str) -> Grid:
    """Built in pieces, so that millions of lines are never all held as Python strings."""
    pieces = []
    widths: list[int] = []
    while batch := list(islice(rows, 50_000)):
        widths += map(len, batch)
        if max(widths[-len(batch) :]) > WIDTH_LIMIT:
            raise InputError(f"it has more than {WIDTH_LIMIT:,} columns.")
        columns = enumerate(zip_longest(*batch, fillvalue=""))
        trimmed = {key: pd.Series(cells, dtype="str").str.strip() for key, cells in columns}
        pieces.append(pd.DataFrame(trimmed, index=range(len(batch))))
    cells = pd.concat(pieces or [pd.DataFrame()], ignore_index=True).fillna("")
    return Grid(cells.set_axis(range(1, len(cells) + 1)), description, widths=widths)
