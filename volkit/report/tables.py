"""Tables as HTML: plain ones, and results with the published number under ours."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from volkit.report.grading import KEY, decimals
from volkit.report.labels import label
from volkit.report.text import show_html

MARKS = {"match": "✓", "close": "≈", "differs": "✗", "misprint": "?", "not run": "–"}
BRACKETED = ("_dm_t", "_t", "_se", "_mcs_p", "_cdf")  # printed beside the statistic they belong to
_LEFT = ' style="text-align:left"'
VERDICTS = ("holds", "mixed", "fails")


def show_table(frame: pd.DataFrame, caption: str, digits: int | None = None) -> None:
    """Shows a DataFrame. Numbers get `digits` decimals, or else as many as suit their size."""
    show_html(frame_html(frame, caption, digits))


def frame_html(frame: pd.DataFrame, caption: str, digits: int | None = None) -> str:
    def name(parts: Any) -> list[str]:
        return [str(part) for part in (parts if isinstance(parts, tuple) else (parts,))]

    def cell(value: Any) -> str:
        if not isinstance(value, str):
            return f"<td>{number(value, digits)}</td>"
        if value in VERDICTS:
            return f'<td class="vk-row"><span class="vk-{value}">{value}</span></td>'
        return f'<td class="{"vk-text" if len(value) > 24 else "vk-row"}">{escape(value)}</td>'

    rows = [
        (name(index), [cell(value) for value in values])
        for index, *values in frame.itertuples(name=None)
    ]
    header = ["\n".join(name(column)) for column in frame.columns]
    is_text = [isinstance(value, str) for value in frame.iloc[0]] if len(frame) else None
    return _table(caption, str(frame.index.names[-1] or ""), header, rows, is_text)


def number(value: Any, digits: int | None = None) -> str:
    if value is None or not math.isfinite(value):
        return ""
    if isinstance(value, int | np.integer):
        digits = 0
    elif digits is None:
        digits = _fitting_digits(value)
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def results_html(
    results: pd.DataFrame,
    caption: str,
    rows: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
) -> str:
    """One table of results. `rows` and `columns` list keys; by default the statistics are the
    columns, or the series if those are more."""
    known = set(results["statistic"])
    main = results["statistic"].map(lambda statistic: _main_statistic(statistic, known))
    results = results.assign(full=results["statistic"], statistic=main, digits=_digits(results))
    # A model tested against itself has nothing to show, unless the paper prints a number there.
    trivial = results["full"].str.endswith("_dm_t") & results["replicated"].eq(0)
    results = results[~(trivial & results["published"].eq(""))]
    varying = [key for key in KEY[1:] if results[key].nunique() > 1]
    if columns is None:
        statistics = results["statistic"].nunique()
        columns = ["series" if results["series"].nunique() > statistics else "statistic"]
        columns = [] if statistics > 12 else columns
    rows = [key for key in (varying if rows is None else rows) if key not in columns] or ["model"]
    columns = [key for key in columns if key in varying or key == columns[-1]]
    cells: dict[tuple[str, ...], dict[tuple[str, ...], list[Any]]] = {}
    heads: dict[tuple[str, ...], None] = {}
    for row in results.itertuples():
        across = tuple(label(getattr(row, key), key) for key in columns)
        down = tuple(label(getattr(row, key), key) for key in rows)
        cells.setdefault(down, {}).setdefault(across, []).append(row)
        heads[across] = None
    beside_paper = any(results["published"])
    groups = list(dict.fromkeys(down[:-1] for down in cells))
    body = [
        (list(down), [_result_cell(cells[down].get(across, []), beside_paper) for across in heads])
        for down in sorted(cells, key=lambda down: groups.index(down[:-1]))
    ]
    header = ["\n".join(filter(None, across)) for across in heads]
    return _table(caption, "", header, body) + _key(results)


def _main_statistic(statistic: str, known: set[str]) -> str:
    stems = (statistic.removesuffix(suffix) for suffix in BRACKETED if statistic.endswith(suffix))
    return next((stem for stem in stems if stem in known), statistic)


def _result_cell(entries: list[Any], beside_paper: bool) -> str:
    ours, printed, live = [], [], []
    for entry in sorted(entries, key=lambda entry: entry.full != entry.statistic):
        digits = entry.digits
        form = "{}" if entry.full == entry.statistic else "({})"
        if math.isfinite(entry.replicated):
            ours.append(form.format(number(entry.replicated, digits)))
        if math.isfinite(entry.real_time):
            live.append(form.format(number(entry.real_time, digits)))
        if entry.published:
            text = form.format(number(float(entry.published), digits)) + MARKS[entry.grade]
            title = escape(": ".join(filter(None, [entry.grade, entry.reason])))
            style = ' class="vk-differs"' if entry.grade == "differs" else ""
            printed.append(f'<span{style} title="{title}">{text}</span>')
    lines = [" ".join(ours)]
    if printed:
        lines.append(f'<span class="vk-paper">{" ".join(printed)}</span>')
    if live and live != ours:
        lines += [""] * (beside_paper and not printed)  # keeps real time on the third line
        lines.append(f'<span class="vk-live">{" ".join(live)}</span>')
    return f"<td>{'<br>'.join(lines)}</td>"


def _digits(results: pd.DataFrame) -> list[int]:
    """As printed, or as the paper prints that statistic elsewhere, or as suits its size."""
    usual = {}
    for statistic, rows in results.groupby("statistic"):
        printed = [decimals(text) for text in rows["published"] if text]
        if printed:
            usual[statistic] = max(printed, key=printed.count)
        elif statistic.startswith("n_"):
            usual[statistic] = 0
        elif statistic.endswith(BRACKETED) and not statistic.endswith("_se"):
            usual[statistic] = 2 if statistic.endswith("_t") else 3
        else:
            usual[statistic] = _fitting_digits(rows["replicated"].abs().median())
    pairs = zip(results["statistic"], results["published"], strict=True)
    return [decimals(text) if text else usual[statistic] for statistic, text in pairs]


def _fitting_digits(value: float) -> int:
    magnitude = math.floor(math.log10(abs(value))) if 0 < abs(value) < math.inf else 0
    return max(3 - magnitude, 0) if magnitude >= 0 else min(2 - magnitude, 7)


def _key(results: pd.DataFrame) -> str:
    parts = []
    if results["published"].ne("").any():
        grades = ", ".join(
            f"{MARKS[each]} {each}" for each in MARKS if each in set(results["grade"])
        )
        parts.append(f"Ours above, the paper's in grey ({grades}).")
    if (results["real_time"].notna() & results["real_time"].ne(results["replicated"])).any():
        parts.append("The top line follows the published protocol; italics give real time.")
    return f'<p class="vk-key">{" ".join(parts)}</p>' if parts else ""


def _table(
    caption: str,
    corner: str,
    header: list[str],
    rows: list[tuple[list[str], list[str]]],
    is_text: list[bool] | None = None,
) -> str:
    """All but the last part of a row's name become a heading above a group of rows."""
    heads = "".join(
        f'<th scope="col"{_LEFT * left}>{_lines(name)}</th>'
        for name, left in zip(header, is_text or [False] * len(header), strict=True)
    )
    lines, last_group = [], ""
    for names, cells in rows:
        group = ", ".join(filter(None, names[:-1]))
        if group != last_group:
            span = len(header) + 1
            lines.append(f'<tr><th class="vk-group" colspan="{span}">{escape(group)}</th></tr>')
        style = "vk-row vk-text" if len(names[-1]) > 32 else "vk-row"
        name = f'<th scope="row" class="{style}">{escape(names[-1])}</th>'
        lines.append(f"<tr>{name}{''.join(cells)}</tr>")
        last_group = group
    return (
        f'<p class="vk-caption">{escape(caption)}</p><div class="vk-scroll" tabindex="0">'
        f'<table class="vk"><thead><tr><th class="vk-row">{escape(corner)}</th>{heads}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table></div>"
    )


def _lines(text: str) -> str:
    return escape(text).replace("\n", "<br>")
