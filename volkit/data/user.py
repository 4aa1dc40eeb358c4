"""A market table from a reader's own files."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from volkit.data import market
from volkit.data.calendar import EVIDENCE, calendar_of
from volkit.data.reader.options import INTRADAY_KEYS, MEASURE_KEYS, PRICE_KEYS, Options, split_spec
from volkit.data.reader.sheet import Sheet, Source
from volkit.data.roles.intraday import read_intraday
from volkit.data.roles.prices import PRICES, choose_close, read_prices
from volkit.data.roles.returns import choose_returns, read_returns
from volkit.data.roles.variances import read_implied, settle_units
from volkit.data.roles.whole_table import own_columns, read_realized, read_whole_table
from volkit.data.weekends import fold_weekends
from volkit.errors import InputError

FILE_OPTIONS = ("data", "prices", "intraday", "realized", "implied", "returns")
ROLE_KEYS = {  # in the order of reading, with the options that only some kinds of file take
    "data": {"units", *PRICE_KEYS, *MEASURE_KEYS},
    "prices": PRICE_KEYS,
    "returns": {"units"},
    "intraday": {"splits", *INTRADAY_KEYS},
    "realized": {"units", *PRICE_KEYS, *MEASURE_KEYS},
    "implied": {"units"},
}
POSITIVE = ("close", "rv", "iv")
SPARSE = 0.02  # a secondary column with more gaps than this is left out, not its days


@dataclass(frozen=True)
class Market:
    """The market `table`, and `notes` on how each file was read and joined."""

    table: pd.DataFrame
    notes: list[str]

    @property
    def days_per_year(self) -> int:
        """252, or 365 for a market that trades every day."""
        return calendar_of(self.table).days_per_year


def read_market(
    data: Source | None = None,
    prices: Source | None = None,
    realized: Source | None = None,
    implied: Source | None = None,
    intraday: Source | None = None,
    start: str | None = None,
    end: str | None = None,
    returns: Source | None = None,
) -> Market:
    """Join files into a market table. Each is a DataFrame or FILE[::COLUMN][::option=value]...

    A note that calls for a look at the data starts with "Warning".
    """
    given = dict(zip(ROLE_KEYS, (data, prices, returns, intraday, realized, implied), strict=True))
    span = _span(start, end)
    tables: dict[str, pd.DataFrame] = {}
    notes: list[str] = []
    own: dict[str, pd.Series] = {}
    known_returns = None
    for role, source in given.items():
        if source is None:
            continue
        sheet = open_sheet(source, span)
        with sheet.naming_errors():
            table = _read(sheet, role, known_returns)
        if role != "intraday":
            table, folded = fold_weekends(table)
            sheet.notes += folded
        if known_returns is not None and role not in ("prices", "returns"):
            table = table.drop(columns=["ret", *PRICES], errors="ignore")  # the first file's stand
        table = _usable(table.loc[span], sheet)
        own = own_columns(sheet) if role == "data" else own
        known_returns = table.get("ret", known_returns)
        tables[f"{sheet.name} ({role})"] = table
        notes += [_named(note, sheet) for note in sheet.notes]
    if not tables:
        raise InputError(f"Give at least one file: {', '.join('--' + key for key in given)}.")
    table, join_notes = market.join(tables)
    notes += join_notes + _calendar_notes(table, tables)
    if "rv" not in table and "ret" in table:
        table["rv"], description = market.daily_variance(table)
        table = table[table["rv"] > 0]
        notes.append(f"No realized variance was given, so the variance is {description}.")
    if len(table) > 2 and np.median(np.diff(table.index)) > np.timedelta64(4, "D"):
        raise InputError("The rows are a week or more apart, and the models need daily data.")
    table = table[[name for name in market.COLUMNS if name in table]]
    extras = [values.reindex(table.index) for values in own.values()]
    return Market(pd.concat([table, *extras], axis=1) if extras else table, notes)


def describe(spec: str) -> list[str]:
    """How a file is read, and how its units would be taken: the lines of `volkit show`."""
    sheet = open_sheet(spec)
    if sheet.wanted is None and not sheet.qualified("close") and sheet.find("ret"):
        column = sheet.choose(None, "ret")
    else:
        column = choose_close(sheet, sheet.wanted)
    intraday = sheet.is_intraday(column) and not sheet.options.duplicates
    values = sheet.series(column, intraday)
    stamp = "%Y-%m-%d %H:%M" if intraday else "%Y-%m-%d"
    lines = [
        f"Columns of numbers: {', '.join(repr(each.name) for each in sheet.columns)}.",
        f"First: {values.index[0]:{stamp}}  {values.iloc[0]:.10g}",
        f"Last:  {values.index[-1]:{stamp}}  {values.iloc[-1]:.10g}",
        f"Mean {values.mean():.8g}, minimum {values.min():.8g}, maximum {values.max():.8g}.",
    ]
    given, options = sheet.options.units, []
    if intraday:
        with sheet.naming_errors():
            read_intraday(sheet, sheet.wanted)
    elif (values > 0).all():
        options = ["implied", "realized"]
        lines += market.suspicious(values, repr(values.name))
        if column in sheet.qualified("close") or column == sheet.bars.get("close"):
            with suppress(InputError):  # the file may not be meant as prices
                sheet.notes += fold_weekends(read_prices(sheet, sheet.wanted))[1]
    elif (values < 0).mean() > 0.25:
        options = ["returns"]
    for option in options:
        try:
            with sheet.naming_errors():
                if option == "returns":
                    read_returns(sheet, column, given=given)
                    reading = sheet.notes[-1].partition(f"{column.name!r}: ")[2]
                else:
                    reading = settle_units(sheet, values, option == "implied", None, given)
        except InputError as error:
            reading = f"not settled: {str(error).removeprefix(f'{sheet.name}: ')}"
        lines.append(f"Units, if passed as --{option}: {reading}")
    # A leap that fits no split is ordinary for a volatility index, which this may be.
    return [note for note in sheet.notes if not re.match("Units|.*no true return", note)] + lines


def open_sheet(source: Source, span: slice = slice(None)) -> Sheet:
    if isinstance(source, pd.DataFrame | pd.Series):
        return Sheet(source, Options(), span=span, as_spec=True)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A file's name or a dated DataFrame or Series is needed, not {type(source).__name__}."
        )
    path, column, options = split_spec(os.fspath(source))
    return Sheet(path, options, column, span, as_spec=True)


def _span(start: str | None, end: str | None) -> slice:
    for name, day in (("start", start), ("end", end)):
        try:
            pd.Timestamp(day or None)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a date such as 2020-01-31, not {day!r}.") from None
    return slice(start or None, end or None)


def _read(sheet: Sheet, role: str, returns: pd.Series | None) -> pd.DataFrame:
    for key in sheet.options.given() & set().union(*ROLE_KEYS.values()) - ROLE_KEYS[role]:
        raise InputError(f"the option {key} does not apply to a --{role} file.")
    wanted, units = sheet.wanted, sheet.options.units
    if role == "data":
        return read_whole_table(sheet, wanted)
    if role == "returns":
        return read_returns(sheet, choose_returns(sheet, wanted), given=units).to_frame("ret")
    if role == "intraday":
        return read_intraday(sheet, wanted)
    if role == "implied":
        return read_implied(sheet, sheet.choose(wanted, "iv", "close"), returns, units)
    table = (
        read_prices(sheet, wanted) if role == "prices" else read_realized(sheet, wanted, returns)
    )
    return table.drop(columns="open", errors="ignore")  # it served to tell splits


def _usable(table: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """Without gaps, and with warnings of what looks wrong."""
    if table.empty:
        raise InputError(f"{sheet.name} has no day between start and end.")
    for name in table.columns.difference([*POSITIVE, "ret"]):
        if table[name].isna().mean() > SPARSE:
            sheet.notes.append(f"The {market.COLUMNS[name]} has many gaps and is left out.")
            table = table.drop(columns=name)
    complete = table.dropna()
    if len(complete) < len(table):
        lost = len(table) - len(complete)
        sheet.notes.append(f"Days dropped for lack of a value (the first has no return): {lost:,}.")
    for name in complete.columns.intersection(POSITIVE):
        sheet.notes += market.suspicious(complete[name], f"the {market.COLUMNS[name]}")
    return complete


def _named(note: str, sheet: Sheet) -> str:
    if note.startswith("Warning: "):
        return f"Warning: {sheet.name}: {note.removeprefix('Warning: ')}"
    return f"{sheet.name}: {note}"


def _calendar_notes(joined: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> list[str]:
    week, notes = calendar_of(joined).week, []
    if week == 7:
        notes.append("The market trades every day, so a week has 7 days and a year 365.")
    if len(joined) > EVIDENCE and (latest := calendar_of(joined.tail(EVIDENCE)).week) != week:
        notes.append(
            f"Warning: the first weeks have {week} trading days and the last have {latest}. The "
            "first set the length of a year; choose a start after the change."
        )
    return notes + [
        f"Warning: {name} trades every day and another file does not, so its weekends are lost."
        for name, table in tables.items()
        if week == 5 and "ret" in table and calendar_of(table).week == 7
    ]
