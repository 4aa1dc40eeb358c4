"""A table as LaTeX that needs only the booktabs package, and fits the page of an `article`."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, groupby, takewhile
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from volkit.report.tables import number

# In ems of \footnotesize, for any of the class's three font sizes.
PAGE_WIDTH, COLUMN_GAP, PAGE_LINES = 40.5, 0.9, 42
# The same for the normal font and spacing, in an indented paragraph.
PLAIN_WIDTH, PLAIN_GAP, PLAIN_LINES = 34.0, 1.2, 32

_SPECIAL = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≈": r"$\approx$",
    "λ": r"$\lambda$",
}
_WORD = re.compile(r"[^ _]*[ _]|[^ _]+")
_GREEK = "αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ"
_KNOWN = "ßæÆøØœŒłŁ–—‘’“”…£€¥§°±×²³½"  # to pdflatex, without a further package
_ACCENTS = "\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327"


@dataclass(frozen=True)
class _Column:
    cells: list[str]  # the heading first
    is_number: bool
    limit: float = math.inf  # the width at which its text wraps

    @cached_property
    def width(self) -> float:
        return min(max(map(_width, self.cells)), self.limit)

    def lines(self, row: int) -> int:
        return len(_wrapped(self.cells[row], self.limit))

    def latex(self, row: int) -> str:
        return _stacked(self.cells[row], self.limit, "r" if self.is_number else "l")


class _Part(NamedTuple):
    columns: list[_Column]
    rows: list[int]
    headings: dict[int, str]  # for each row, that of its group


def write_latex(frame: pd.DataFrame, path: Path) -> None:
    """One tabular or, if that would not fit a page, smaller ones that repeat the rows' names."""
    columns = [
        _Column([str(name), *map(_text, values)], pd.api.types.is_numeric_dtype(values))
        for name, values in frame.items()
    ]
    whole = _Part(columns, list(range(1, len(frame) + 1)), {})
    parts = [whole] if _fits_as_it_is(whole) else _parts(columns)
    if len(parts) == 1 and _fits_as_it_is(parts[0]):
        text = _tabular(*parts[0])
    else:
        body = "%\n\\par\\bigskip\n".join(rf"\noindent{_tabular(*part)}" for part in parts)
        text = r"{\footnotesize\setlength{\tabcolsep}{0.4em}%" + f"\n{body}}}"
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def _fits_as_it_is(part: _Part) -> bool:
    headings = set(part.headings.values())
    width = sum(column.width + PLAIN_GAP for column in part.columns)
    width = max([width, *(_width(heading) + PLAIN_GAP for heading in headings)])
    lines = sum(max(column.lines(row) for column in part.columns) for row in [0, *part.rows])
    return width <= PLAIN_WIDTH and lines + 1.5 * len(headings) <= PLAIN_LINES


def _parts(columns: list[_Column]) -> list[_Part]:
    """Of the columns that name a row, the last two stay, and the others head groups of rows."""
    naming = takewhile(lambda each: not each.is_number or each.cells[0] == "horizon", columns[:-1])
    names = list(naming) or columns[:1]
    keys, rest = _narrowed(names[-2:], PAGE_WIDTH / 2), map(_compact, columns[len(names) :])
    headings = {
        row: ", ".join(f"{key.cells[0]} {key.cells[row]}" for key in names[:-2] if key.cells[row])
        for row in range(1, len(columns[0].cells))
    }
    order = list(dict.fromkeys(headings.values()))
    rows = sorted(headings, key=lambda row: order.index(headings[row]))
    parts, groups = [], _side_by_side(list(rest), PAGE_WIDTH - _total(keys))
    for group in groups:
        filled = [row for row in rows if not groups[1:] or any(each.cells[row] for each in group)]
        shown = [*keys, *group]
        parts += [_Part(shown, page, headings) for page in _pages(shown, filled, headings)]
    return parts


def _compact(column: _Column) -> _Column:
    """A long heading wraps, so that its column is hardly wider than the numbers."""
    needed = max(map(_width, [*_WORD.findall(column.cells[0]), *column.cells[1:], "0.000000"]))
    return _Column(column.cells, column.is_number, min(needed, PAGE_WIDTH * 0.45))


def _narrowed(columns: list[_Column], room: float) -> list[_Column]:
    """The widest wrap first."""
    limit = PAGE_WIDTH
    while _total(columns) > room:
        limit *= 0.95
        columns = [_Column(each.cells, each.is_number, limit) for each in columns]
    return columns


def _side_by_side(columns: Sequence[_Column], room: float) -> list[list[_Column]]:
    groups: list[list[_Column]] = [[]]
    for column in columns:
        if groups[-1] and _total([*groups[-1], column]) > room:
            groups.append([])
        groups[-1].append(column)
    return groups


def _pages(columns: list[_Column], rows: list[int], headings: dict[int, str]) -> list[list[int]]:
    """Each ends in its second half, at a heading if there is one, or else at a new name."""

    def lines(row: int, above: int) -> float:
        is_headed = headings.get(row) and headings[row] != headings.get(above)
        heading = len(_wrapped(headings[row], PAGE_WIDTH - COLUMN_GAP)) + 0.5 if is_headed else 0
        return heading + max(column.lines(row) for column in columns)

    def continues(end: int) -> tuple[bool, bool]:
        above, row = rows[end - 1], rows[end]
        return headings[above] == headings[row], columns[0].cells[above] == columns[0].cells[row]

    pages: list[list[int]] = []
    while True:
        totals = accumulate(map(lines, rows, [0, *rows]))
        fit = max(len(list(takewhile(lambda total: total + lines(0, 0) <= PAGE_LINES, totals))), 1)
        if fit >= len(rows):
            return [*pages, rows]
        end = min(range(fit, fit // 2, -1), key=continues)
        pages.append(rows[:end])
        rows = rows[end:]


def _tabular(columns: Sequence[_Column], rows: Sequence[int], headings: dict[int, str]) -> str:
    def line(row: int) -> str:
        cells = " & ".join(column.latex(row) for column in columns)
        return "{}" + cells + r" \\"  # {} stops \\ from reading a [ or *

    alignment = "".join("r" if column.is_number else "l" for column in columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", line(0)]
    for heading, group in groupby(rows, headings.get):
        lines.append(r"\midrule")
        if heading:
            text = _stacked(heading, PAGE_WIDTH - COLUMN_GAP, "l")
            lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{\itshape {text}}} \\")
        lines += map(line, group)
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _stacked(text: str, limit: float, alignment: str) -> str:
    lines = ["".join(map(_escaped, line)) for line in _wrapped(text, limit)]
    if len(lines) == 1:
        return lines[0]
    stack = r"\\{}".join(lines)
    return rf"\begin{{tabular}}[t]{{@{{}}{alignment}@{{}}}}{stack}\end{{tabular}}"


def _wrapped(text: str, limit: float) -> list[str]:
    """Broken after a space or an underscore, and within a word only if that is too long."""
    if _width(text) <= limit:
        return [text]
    lines = [""]
    for word in _WORD.findall(text):
        for piece in [word] if _width(word) <= limit else word:
            if lines[-1] and _width(lines[-1] + piece) > limit:
                lines.append("")
            lines[-1] += piece
    return lines


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return ""
    return f"{value:%Y-%m-%d}" if isinstance(value, pd.Timestamp) else number(value)


@cache
def _escaped(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isspace():
        return " "
    if character in _GREEK:
        letter = unicodedata.name(character).split()[-1]
        return f"$\\{letter.lower() if character.islower() else letter.title()}$"
    decomposed = unicodedata.normalize("NFD", character)
    base, marks = decomposed[0], decomposed[1:]
    is_latin = base.isascii() and base.isprintable() and marks in _ACCENTS
    is_known = character in _KNOWN or (is_latin and len(marks) < 2 and ord(character) < 0x180)
    return character if is_known else f"[U+{ord(character):04X}]"


def _total(columns: Sequence[_Column]) -> float:
    return sum(column.width + COLUMN_GAP for column in columns)


def _width(text: str) -> float:
    """A little more than Computer Modern takes."""
    return sum(map(_letter_width, text))


@cache
def _letter_width(character: str) -> float:
    if _escaped(character).startswith("[U+"):
        return 5.5
    if character in " .,:;'!il[]":
        return 0.36
    if character in "0123456789-_()acefgjorstz":
        return 0.54
    if character in "bdhknpquvxy":
        return 0.6
    return 1.1 if character in "MW—…" else 0.9
