"""One file as a set of dated columns, with a record of how it was read."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from volkit.data.reader import numbers
from volkit.data.reader.cells import frame_grid, read_grid
from volkit.data.reader.dates import parse_dates
from volkit.data.reader.layout import SAMPLE_ROWS, Column, find_layout, plain
from volkit.data.reader.names import PATTERNS
from volkit.data.reader.options import Options
from volkit.errors import InputError, unknown

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series


class Sheet:
    """A file or DataFrame whose layout is known. `notes` grow as columns are read."""

    def __init__(self, source: Source, options: Options) -> None:
        self.options = options
        in_memory = isinstance(source, pd.DataFrame | pd.Series)
        self.name = "The table" if in_memory else Path(source).name or str(source)
        with self.naming_errors():
            if in_memory:
                grid = frame_grid(pd.DataFrame(source))
            else:
                grid = read_grid(Path(source).expanduser(), options)
            layout = find_layout(grid)
            self._rows = self._selected(layout.rows)
        self.columns, self._separator = layout.columns, grid.separator
        self.notes = [f"Read as {grid.description}.", *layout.notes]
        self._stamps: dict[int, pd.Series] = {}

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            named = str(error).startswith(f"{self.name}: ")
            raise InputError(str(error) if named else f"{self.name}: {error}") from None

    def find(self, role: str) -> list[Column]:
        """The columns whose headers name a column of the market table."""
        for pattern in PATTERNS[role]:
            found = [
                column
                for column in self.columns
                if any(re.fullmatch(pattern, plain(_unitless(label))) for label in column.labels)
            ]
            if found:
                return found
        return []

    def choose(self, wanted: str | None, *roles: str) -> Column:
        """The column the user named, or else the only one, or the only one in the first role."""
        with self.naming_errors():
            if wanted is not None:
                found = self._named(str(wanted))
            else:
                found = next(filter(None, map(self.find, roles)), self.columns)
            if len(found) > 1 and not self._all_equal(found):
                names = [self._unique_name(column) for column in found]
                raise InputError(
                    f"several columns could be meant: {', '.join(map(repr, names))}. "
                    f"Name one, as in FILE::{names[0]} or column={names[0]!r}."
                )
        return found[0]

    def series(self, column: Column, intraday: bool = False) -> pd.Series:
        """The column as floats on sorted, unique dates, without missing values."""
        with self.naming_errors():
            cells = self._rows[column.position]
            values = numbers.parse_numbers(cells, self._decimal(column), column.name).dropna()
            stamps = self.stamps(column).reindex(values.index)
            if stamps.hasnans:
                raise InputError(f"line {stamps.isna().idxmax()} has a value but no date.")
            values = self._unique(values, stamps if intraday else stamps.dt.normalize(), stamps)
        missing = int(numbers.is_missing(cells).sum())
        self._note(f"Column {column.name!r}: {len(values):,} values, {missing:,} missing.")
        return values.rename(column.name)

    def stamps(self, column: Column) -> pd.Series:
        """The time stamp of each line."""
        if column.dated_by not in self._stamps:
            cells = self._rows[column.dated_by]
            cells = cells[cells != ""]
            with self.naming_errors():
                stamps, description = parse_dates(cells, self.options)
            self._stamps[column.dated_by] = pd.Series(stamps, index=cells.index)
            order = "; newest first" if stamps[0] > stamps[-1] else ""
            self._note(f"Dates: {description}{order}.")
        return self._stamps[column.dated_by]

    def is_intraday(self, column: Column) -> bool:
        stamps = self.stamps(column)
        return bool(stamps.nunique() > 2 * stamps.dt.normalize().nunique())

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def _selected(self, rows: pd.DataFrame) -> pd.DataFrame:
        if self.options.select is None:
            return rows
        selected = rows[rows.eq(self.options.select).any(axis=1)]
        if selected.empty:
            raise InputError(f"no row has a cell {self.options.select!r} to select.")
        return selected

    def _named(self, wanted: str) -> list[Column]:
        for simplify in (str, str.casefold, plain):
            found = [
                column
                for column in self.columns
                if simplify(wanted) in map(simplify, _spellings(column))
            ]
            if found and simplify(wanted):
                return found
        raise unknown("column of numbers", wanted, map(self._unique_name, self.columns))

    def _unique_name(self, column: Column) -> str:
        others = {name for each in self.columns if each != column for name in _spellings(each)}
        return next(name for name in _spellings(column) if name not in others)

    def _all_equal(self, columns: list[Column]) -> bool:
        first, *others = (self._rows[[each.dated_by, each.position]] for each in columns)
        return all(first.set_axis(other.columns, axis=1).equals(other) for other in others)

    def _decimal(self, column: Column) -> str:
        doubtful = numbers.in_doubt(self._rows[column.position])
        if doubtful.empty:
            return (
                self.options.decimal or numbers.decimal_mark(self._rows[column.position]) or "point"
            )
        sample = self._rows.head(SAMPLE_ROWS)
        neighbours = pd.concat([sample[each.position] for each in self.columns])
        mark = self.options.decimal or numbers.decimal_mark(doubtful)
        mark = mark or numbers.decimal_mark(neighbours)
        if mark is None and self._separator == "," and "." in doubtful.iloc[0]:
            mark = "point"  # those who write 1.234 for a thousand do not separate with commas
        if mark is None:
            raise InputError(
                f"line {doubtful.index[0]} has {doubtful.iloc[0]!r}, and nothing shows whether "
                "that mark is for decimals or thousands. Add decimal=point or decimal=comma."
            )
        self._note(f"Numbers have a decimal {mark}.")
        return mark

    def _unique(self, values: pd.Series, dates: pd.Series, stamps: pd.Series) -> pd.Series:
        repeated = dates.duplicated(keep=False)
        if repeated.any():
            clash = values[repeated].groupby(dates[repeated]).transform("nunique") > 1
            if clash.any() and not self.options.duplicates:
                lines = dates.index[dates == dates[clash.idxmax()]]
                lines = values[lines].drop_duplicates().index
                intraday = stamps[lines[0]] != stamps[lines[1]]
                raise InputError(
                    f"{dates[lines[0]]:%Y-%m-%d} has two values, on lines {lines[0]} and "
                    f"{lines[1]}. Add duplicates=first or duplicates=last"
                    + (
                        ", or pass intraday bars with --intraday."
                        if intraday
                        else ", or select=SYMBOL if the file holds several series."
                    )
                )
            in_time = dates[stamps.sort_values(kind="stable").index]
            dropped = in_time.duplicated(keep=self.options.duplicates or "first")[dates.index]
            self._note(f"Repeated dates dropped: {dropped.sum():,}.")
            values, dates = values[~dropped], dates[~dropped]
        return values.set_axis(pd.DatetimeIndex(dates).rename("date")).sort_index()


def _unitless(label: str) -> str:
    """ "Close (EUR)" is a close, but "Realized Variance (10-minute)" keeps its bracket."""
    return re.sub(r"[(\[][^\d]*[)\]]$", "", label)


def _spellings(column: Column) -> list[str]:
    """Every name that picks this column: each header cell, pairs of them, and its position."""
    pairs = [f"{upper} {column.labels[0]}" for upper in column.labels[1:]]
    return [*column.labels, *pairs, f"column {column.position + 1}"]
