"""Rows that share a date: one series with a fault, or several series in one file."""

import pandas as pd

from volkit.data.reader.names import means
from volkit.data.reader.numbers import STORED
from volkit.data.reader.options import Question
from volkit.errors import InputError


def check_one_symbol(head: pd.DataFrame, rows: pd.DataFrame, stamps: pd.Series) -> None:
    """Ticks of two stocks need never share a stamp, so only their symbols tell them apart."""
    for key in rows:
        if any(means(label, "symbol") for label in head[key]):
            spans = stamps.groupby(rows[key]).agg(["min", "max"]).sort_values("min")
            if (spans["min"] < spans["max"].shift()).any():
                listed = ", ".join(map(_as_typed, spans.index[:10]))
                commonest = _as_typed(rows[key].mode().iloc[0])
                raise Question(f"it holds several series: {listed}.", select=commonest)


def symbol_changes(head: pd.DataFrame, rows: pd.DataFrame, stamps: pd.Series) -> list[str]:
    """Where one series follows another. While any identifier stays, a new ticker is a new name."""
    keys = [key for key in rows if any(means(label, "symbol") for label in head[key])]
    columns = [rows[key][rows[key] != ""] for key in keys]
    if not columns or any(cells.nunique() < 2 for cells in columns):
        return []
    in_time = columns[0][stamps[columns[0].index].sort_values().index]
    symbols = in_time[in_time != in_time.shift(fill_value="")]
    if not symbols.is_unique or len(symbols) > len(in_time) / 2:  # flags, or dates under "Ticker"
        return []
    old, new = map(_as_typed, symbols.iloc[:2])
    return [f"the symbol changes from {old} to {new} on {stamps[symbols.index[1]]:%Y-%m-%d}"]


def check_no_clash(
    rows: pd.DataFrame, values: pd.Series, dates: pd.Series, stamps: pd.Series
) -> None:
    repeated = dates.duplicated(keep=False)
    clash = values[repeated].groupby(dates[repeated]).transform("nunique") > 1
    if not clash.any():
        return
    lines = values[dates == dates[clash.idxmax()]].drop_duplicates().index[:2]
    message = (
        f"{dates[lines[0]]:%Y-%m-%d} has two values, on lines {lines[0]} and {lines[1]}. "
        "Add duplicates=first or duplicates=last"
    )
    if stamps[lines[0]] != stamps[lines[1]]:
        raise InputError(f"{message}, or pass intraday bars with --intraday.")
    message += ", or select=SYMBOL if the file holds several series."
    for key in rows:  # a symbol differs between the two lines, and has one row a date
        cells = rows[key][values.index]
        symbol = cells[lines[0]]
        own = dates[cells == symbol]
        is_name = not pd.Series([_as_typed(symbol)]).str.fullmatch(r"-?\d{0,4}|.*\d[.,]\d+").item()
        if is_name and symbol != cells[lines[1]] and own.is_unique and len(own) >= len(dates) / 1e3:
            raise Question(message, select=_as_typed(symbol))
    raise Question(message, duplicates="first" if clash.mean() > 0.5 < repeated.mean() else "last")


def _as_typed(cell: str) -> str:
    return cell.removeprefix(STORED).removesuffix(".0")
