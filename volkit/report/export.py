"""Tables as CSV and LaTeX files, in which text stays text."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from volkit.report.latex import write_latex as write_latex


def write_csv(frame: pd.DataFrame, path: Path, digits: int = 10) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    frame = frame.rename(columns=_inert)
    for column in frame.select_dtypes(exclude=["number", "datetime", "bool"]):
        risky = {text: _inert(text) for text in frame[column].unique() if _inert(text) is not text}
        frame[column] = frame[column].replace(risky) if risky else frame[column]
    frame.to_csv(path, index=False, float_format=f"%.{digits}g", lineterminator="\n")


def export_tables(results: pd.DataFrame, folder: Path) -> None:
    """One CSV and one LaTeX file for each table, with a column for each statistic."""
    folder.mkdir(parents=True, exist_ok=True)
    for table, rows in results.groupby("table", sort=False):
        rows = rows.assign(published=pd.to_numeric(rows["published"].replace("", None)))
        sources = ["replicated", "published"]
        if rows["real_time"].fillna(rows["replicated"]).ne(rows["replicated"]).any():
            sources.append("real_time")
        keys = [key for key in ("series", "panel", "horizon", "model") if rows[key].ne("").any()]
        long = rows.melt([*keys, "statistic"], sources, "source", ignore_index=False)
        long = long.dropna(subset="value").sort_index(kind="stable")
        order = long[[*keys, "source"]].drop_duplicates()
        wide = long.pivot(index=[*keys, "source"], columns="statistic", values="value")
        wide = order.merge(wide[long["statistic"].unique()].reset_index())
        write_csv(wide, folder / f"table-{table}.csv")
        write_latex(wide, folder / f"table-{table}.tex")


def _inert(text: Any) -> Any:
    is_formula = isinstance(text, str) and re.match(r"[=+\-@\t\r]", text)
    return f"'{text}" if is_formula and not re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?", text) else text
