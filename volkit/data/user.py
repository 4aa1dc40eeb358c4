"""A market table from a reader's own files."""

import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from volkit.data import market
from volkit.data.calendar import calendar_of
from volkit.data.reader import units
from volkit.data.reader.options import INTRADAY_KEYS, Options, split_spec
from volkit.data.reader.sheet import Sheet, Source
from volkit.data.realized import realized_measures
from volkit.errors import InputError

FILE_OPTIONS = ("data", "prices", "intraday", "realized", "implied", "returns")
VARIANCES = ("rv", "rs_neg", "rs_pos", "bpv")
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
    """Join files into a market table. Each is a DataFrame or FILE[::COLUMN][::option=value]..."""
    given = dict(zip(_READERS, (data, prices, returns, intraday, realized, implied), strict=True))
    tables: dict[str, pd.DataFrame] = {}
    notes: list[str] = []
    returns = None
    for role, source in given.items():
        if source is None:
            continue
        sheet, column = open_sheet(source)
        with sheet.naming_errors():
            _check_options(sheet.options, role)
            table = _READERS[role](sheet, column, returns)
        if returns is not None and role not in (
            "prices",
            "returns",
        ):  # the price file's returns stand
            table = table.drop(columns=["ret", "open", "high", "low", "close"], errors="ignore")
        table = _usable(table.loc[start:end], sheet)
        returns = table.get("ret", returns)
        tables[f"{sheet.name} ({role})"] = table
        notes += [f"{sheet.name}: {note}" for note in sheet.notes]
    if not tables:
        raise InputError(f"Give at least one file: {', '.join('--' + key for key in given)}.")
    table, join_notes = market.join(tables)
    notes += join_notes
    if "rv" not in table and "ret" in table:
        table["rv"], description = market.daily_variance(table)
        table = table[table["rv"] > 0]
        notes.append(f"No realized variance was given, so the variance is {description}.")
    if len(table) > 2 and np.median(np.diff(table.index)) > np.timedelta64(4, "D"):
        raise InputError("The rows are a week or more apart, and the models need daily data.")
    return Market(table[[name for name in market.COLUMNS if name in table]], notes)


def describe(spec: str) -> list[str]:
    """How a file is read, and how its units would be taken: the lines of `volkit show`."""
    sheet, wanted = open_sheet(spec)
    column = sheet.choose(wanted, "close")
    intraday = sheet.is_intraday(column) and not sheet.options.duplicates
    values = sheet.series(column, intraday)
    stamp = "%Y-%m-%d %H:%M" if intraday else "%Y-%m-%d"
    lines = [
        f"Columns of numbers: {', '.join(repr(each.name) for each in sheet.columns)}.",
        f"First: {values.index[0]:{stamp}}  {values.iloc[0]:.10g}",
        f"Last:  {values.index[-1]:{stamp}}  {values.iloc[-1]:.10g}",
        f"Mean {values.mean():.8g}, minimum {values.min():.8g}, maximum {values.max():.8g}.",
    ]
    if intraday:
        _intraday(sheet, wanted, None)
    elif (values > 0).all():
        for option in ("implied", "realized"):
            try:
                reading = _units(sheet, values, option == "implied", None)
            except InputError as error:
                reading = f"not settled: {error}"
            lines.append(f"Units, if passed as --{option}: {reading}")
        lines += market.suspicious(values, repr(values.name))
    return [note for note in sheet.notes if not note.startswith("Units")] + lines


def open_sheet(source: Source) -> tuple[Sheet, str | None]:
    if isinstance(source, pd.DataFrame | pd.Series):
        return Sheet(source, Options()), None
    path, column, options = split_spec(os.fspath(source))
    return Sheet(path, options), column


def _check_options(options: Options, role: str) -> None:
    foreign = set() if role == "intraday" else set(INTRADAY_KEYS)
    foreign |= {"units"} if role in ("prices", "intraday") else set()
    for key in options.given() & foreign:
        raise InputError(f"the option {key} does not apply to a --{role} file.")


def _optional(sheet: Sheet, *roles: str) -> dict[str, pd.Series]:
    """The secondary columns that the file names beyond doubt."""
    found = {role: sheet.find(role) for role in roles}
    return {role: sheet.series(each[0]) for role, each in found.items() if len(each) == 1}


def _prices(sheet: Sheet, column: str | None, _: pd.Series | None = None) -> pd.DataFrame:
    chosen = sheet.choose(column, "close")
    close = _positive(sheet.series(chosen), sheet)
    table = pd.DataFrame({"close": close, "ret": market.log_returns(close)})
    if chosen in sheet.find("close"):
        extremes = _optional(sheet, "high", "low")
        if len(extremes) == 2:  # a day without a range is kept; its squared return stands in
            table = table.assign(**extremes)
            no_range = ~((table["low"] > 0) & (table["high"] >= table["low"]))
            table.loc[no_range, "high"] = table.loc[no_range, "low"] = close[no_range]
    return table


def _returns(sheet: Sheet) -> pd.DataFrame:
    """Returns that come along in a realized-measure file or a whole table."""
    if sheet.find("close"):
        # An Oxford-Man file's "Return" runs from open to close, so prices come first.
        if not any(column.name == "ret" for column in sheet.find("ret")):
            return _prices(sheet, None)
        table = _prices(sheet, None).drop(columns="ret")
    else:
        table = pd.DataFrame(index=pd.DatetimeIndex([]))
    for returns in _optional(sheet, "ret").values():
        scale = units.return_units(returns)
        sheet.notes.append(f"Units of {returns.name!r}: {scale}.")
        table = table.reindex(returns.index).assign(
            ret=returns * (100 if scale == "fraction" else 1)
        )
    return table


def _given_returns(sheet: Sheet, column: str | None, _: pd.Series | None) -> pd.DataFrame:
    values = sheet.series(sheet.choose(column, "ret"))
    scale = units.return_units(values)
    sheet.notes.append(f"Units of {values.name!r}: simple-{scale}.")
    return (100 * np.log1p(values / (100 if scale == "percent" else 1))).to_frame("ret")


def _realized(sheet: Sheet, column: str | None, returns: pd.Series | None) -> pd.DataFrame:
    chosen = sheet.choose(column, "rv")
    own = _returns(sheet) if len(sheet.columns) > 1 and chosen not in sheet.find("close") else None
    if returns is None and own is not None:
        returns = own.get("ret")
    rv = _positive(sheet.series(chosen), sheet)
    reading = _units(sheet, rv, False, returns)
    # Semivariances and the like belong to the main estimator, not to another one picked by name.
    others = _optional(sheet, *VARIANCES[1:], "rq", "rav") if chosen in sheet.find("rv") else {}
    table = pd.DataFrame({"rv": rv}).assign(**others)
    for name in VARIANCES:
        if name in table:
            table[name] = units.to_daily_variance(table[name], reading)
    factor = units.to_daily_variance(pd.Series([1.0]), reading)[0]
    for name, power in (("rq", 2), ("rav", 0.5)):
        if name in table:
            table[name] *= factor**power
    for missing, present in (("rs_pos", "rs_neg"), ("rs_neg", "rs_pos")):
        if present in table and missing not in table:
            table[missing] = (table["rv"] - table[present]).clip(lower=0)
    return table if own is None else table.join(own)


def _implied(sheet: Sheet, column: str | None, returns: pd.Series | None) -> pd.DataFrame:
    values = _positive(sheet.series(sheet.choose(column, "iv", "close")), sheet)
    reading = _units(sheet, values, True, returns)
    return units.to_annual_volatility(values, reading).to_frame("iv")


def _whole_table(sheet: Sheet, column: str | None, _: pd.Series | None) -> pd.DataFrame:
    if column is not None:
        raise InputError("--data takes a whole table; pick a column with another file option.")
    table = _realized(sheet, None, None) if sheet.find("rv") else _returns(sheet)
    if sheet.find("iv"):
        values = _positive(sheet.series(sheet.choose(None, "iv")), sheet)
        reading = _inferred(sheet, values, True, table.get("ret"))
        implied = units.to_annual_volatility(values, reading).to_frame("iv")
        table = implied if table.empty else table.join(implied)
    if table.empty:
        raise InputError(f"no column is named as in a market table: {', '.join(market.COLUMNS)}.")
    return table.assign(**_optional(sheet, "rate", *["open"] * ("close" in table)))


def _intraday(sheet: Sheet, column: str | None, _: pd.Series | None) -> pd.DataFrame:
    chosen = sheet.choose(column, "close")
    bars = sheet.series(chosen, intraday=True).to_frame("close")
    if chosen in sheet.find("close") and len(opens := sheet.find("open")) == 1:
        bars["open"] = sheet.series(opens[0], intraday=True)
    options = sheet.options
    measures = realized_measures(
        bars,
        interval=options.interval,
        session=options.session.split("-") if options.session else None,
        overnight=options.overnight == "true",
        stamp=options.stamp or "start",
    )
    sheet.notes += measures.notes
    return measures.table[measures.table["rv"] > 0]


def _units(sheet: Sheet, values: pd.Series, implied: bool, returns: pd.Series | None) -> str:
    if sheet.options.units is None:
        return _inferred(sheet, values, implied, returns)
    units.to_daily_variance(values, sheet.options.units)
    sheet.notes.append(f"Units of {values.name!r}: {sheet.options.units}, as given.")
    return sheet.options.units


def _inferred(sheet: Sheet, values: pd.Series, implied: bool, returns: pd.Series | None) -> str:
    reading, reason = units.infer_units(values, str(values.name), implied, returns)
    sheet.notes.append(f"Units of {values.name!r}: {reading}, judging by {reason}.")
    return reading


def _positive(values: pd.Series, sheet: Sheet) -> pd.Series:
    if (values < 0).any():
        day = (values < 0).idxmax()
        raise InputError(f"{values.name!r} is negative on {day:%Y-%m-%d}: {values[day]:g}.")
    if zeros := (values == 0).sum():
        sheet.notes.append(f"Zeros in {values.name!r}, taken as missing: {zeros:,}.")
    return values[values > 0]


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


_READERS: dict[str, Callable[[Sheet, str | None, pd.Series | None], pd.DataFrame]] = {
    "data": _whole_table,
    "prices": _prices,
    "returns": _given_returns,
    "intraday": _intraday,
    "realized": _realized,
    "implied": _implied,
}
