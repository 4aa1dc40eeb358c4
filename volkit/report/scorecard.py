"""Claims and grades side by side, for one run or for the recorded results of every paper."""

import re
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from volkit._paths import book_root
from volkit.report.figures import COLOURS, GREY
from volkit.report.grading import GRADES, read_rows
from volkit.report.tables import frame_html, results_html
from volkit.report.text import listed, show_html


@dataclass(frozen=True)
class Record:
    """One paper's files in data/replicated/."""

    name: str
    title: str
    results: pd.DataFrame
    claims: pd.DataFrame


def records() -> list[Record]:
    """In the order of the book's chapters."""
    folder = book_root() / "data" / "replicated"
    contents = (book_root() / "_toc.yml").read_text(encoding="utf-8")
    return [
        Record(name, title or name, read_rows(folder / f"{name}.csv"), read_rows(claims))
        for name, title in re.findall(r"file: notebooks/(\w+)(?:\s+title: (.+))?", contents)
        if (claims := folder / f"{name}-claims.csv").exists()
    ]


def summary(papers: list[Record]) -> pd.DataFrame:
    """A row for each paper: the numbers by grade, and the claims that hold under each protocol."""
    rows: dict[str, dict[str, int | str]] = {}
    for paper in papers:
        grades, verdicts = paper.results["grade"].value_counts(), _verdicts(paper.claims)
        rows[paper.title] = {"numbers": len(paper.results)}
        rows[paper.title] |= {grade: int(grades.get(grade, 0)) for grade in GRADES}
        for protocol, words in (("published", "as published"), ("real-time", "in real time")):
            held = (verdicts[protocol] == "holds").sum()
            rows[paper.title][f"claims that hold {words}"] = f"{held} of {len(verdicts)}"
    table = pd.DataFrame.from_dict(rows, orient="index")
    return table.loc[:, table.ne(0).any()]


def claims_html(claims: pd.DataFrame, caption: str) -> str:
    verdicts = _verdicts(claims)
    table = verdicts.rename(columns={"published": "published protocol", "real-time": "real time"})
    if "published" not in set(claims["protocol"]):
        table = verdicts[["real-time"]].set_axis(["verdict"], axis=1)
    return frame_html(table.rename_axis("claim"), caption)


def grades_sentence(results: pd.DataFrame) -> str:
    counts = results["grade"].value_counts()
    parts = [f"{counts[grade]:,} {grade}" for grade in GRADES if grade in counts]
    return f"The paper prints {len(results):,} numbers. Our grades: {', '.join(parts)}."


def reasons(results: pd.DataFrame) -> pd.DataFrame:
    """How many numbers differ for each reason."""
    differing = results[results["grade"].isin(["differs", "not run"])]
    return differing["reason"].value_counts().to_frame("numbers")


def show_record(paper: Record) -> None:
    """A paper's claims, and every table of its record, each folded."""
    folds = [
        f"<details><summary>{escape('In the text' if table == 'text' else f'Table {table}')}"
        f"</summary>{results_html(rows, grades_sentence(rows))}</details>"
        for table, rows in paper.results.groupby("table", sort=False)
    ]
    data = [f"{count:,} {kind}" for kind, count in paper.results["data"].value_counts().items()]
    caption = f"{grades_sentence(paper.results)} The data behind them: {listed(data)}."
    show_html(f"<h2>{_link(paper)}</h2>{claims_html(paper.claims, caption)}{''.join(folds)}")


def show_reversals(papers: list[Record]) -> None:
    """For each paper, the first claim that holds under the published protocol only."""
    items = []
    for paper in papers:
        verdicts = _verdicts(paper.claims)
        lost = verdicts.index[verdicts.eq(["holds", "fails"]).all(axis=1)]
        if len(lost):
            more = f" The same goes for {len(lost) - 1} more." * (len(lost) > 1)
            items.append(f"<li>{_link(paper)}: “{escape(lost[0])}”{more}</li>")
    lead = "We can reproduce these claims only by letting forecasts see later data:"
    show_html(f"<p>{lead}</p><ul>{''.join(items)}</ul>" if items else "")


def _link(paper: Record) -> str:
    return f'<a href="notebooks/{escape(paper.name)}.html">{escape(paper.title)}</a>'


def plot_against_published(axes: Any, results: pd.DataFrame) -> None:
    """Our numbers against the printed ones, on a scale that is logarithmic away from zero."""
    styles = {
        "misprint": (GREY, "+"),
        "differs": (COLOURS[1], "x"),
        "close": (COLOURS[2], "^"),
        "match": (COLOURS[0], "o"),
    }
    for grade, (colour, marker) in styles.items():
        rows = results[results["grade"] == grade]
        published = rows["published"].astype(float)
        axes.scatter(published, rows["replicated"], 9, colour, marker=marker, lw=0.6, label=grade)
    for scale, axis in ((axes.set_xscale, axes.xaxis), (axes.set_yscale, axes.yaxis)):
        scale("symlog", linthresh=0.01)
        ticks = np.array([-100, -1, 0, 1, 100])
        values = results["published"].astype(float)
        ticks = ticks[(ticks >= values.min()) & (ticks <= values.max())]
        axis.set_ticks(ticks, [f"{tick:,.0f}" for tick in ticks])
        axis.set_ticks([], minor=True)
    limits = [
        min(axes.get_xlim()[0], axes.get_ylim()[0]),
        max(axes.get_xlim()[1], axes.get_ylim()[1]),
    ]
    axes.plot(limits, limits, color=GREY, lw=0.6, zorder=0)
    axes.set(xlabel="published (printed units)", ylabel="replicated (printed units)")


def _verdicts(claims: pd.DataFrame) -> pd.DataFrame:
    """Claims x protocols. Where the protocols coincide, the real-time verdict stands for both."""
    table = claims.pivot(index="claim", columns="protocol", values="verdict")
    table = table.reindex(
        index=claims["claim"].unique(), columns=["published", "real-time"]
    ).astype("str")
    return table.assign(published=table["published"].fillna(table["real-time"]))
