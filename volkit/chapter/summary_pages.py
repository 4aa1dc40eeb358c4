"""The front page and the scorecard, made from the record in data/replicated/."""

from html import escape
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd

from volkit.report import claims
from volkit.report.figures import COLOURS, GREY, figure, show_figure
from volkit.report.grading import GRADES
from volkit.report.result_table import results_html, title
from volkit.report.scorecard import Record, grades_sentence, records, summary
from volkit.report.tables import show_table
from volkit.report.text import listed, say, show_html

DATA = {"same": "the paper's own data", "near": "another vintage", "stand-in": "a stand-in"}
MARKERS = {
    "match": (COLOURS[0], "o"),
    "close": (COLOURS[2], "^"),
    "differs": (COLOURS[1], "x"),
    "misprint": (GREY, "+"),
}


def show_findings() -> None:
    """What the book found, in one screen."""
    papers = records()
    results = pd.concat(paper.results for paper in papers)
    near = results["grade"].isin(["match", "close"])
    same = (results["data"] == "same") & (results["grade"] != "misprint")
    say(
        f"We match or come close to {near.mean():.0%} of the {len(results):,} printed numbers,",
        f"and to {near[same].mean():.0%} where we have the paper's own data.",
    )
    caption = (
        "“As published” follows each paper's design, as we read it, even where it looks ahead."
    )
    show_table(summary(papers), caption)
    if items := "".join(map(_reversal, papers)):
        lead = "We can reproduce these claims only by letting forecasts see later data:"
        show_html(f"<p>{lead}</p><ul>{items}</ul>")


def show_scorecard() -> None:
    """Our numbers plotted against the printed ones, and each paper's claims and tables."""
    papers = records()
    rows = len(papers) // 3 + 1
    canvas, panels = figure(rows, 3, height=2.6 * rows)
    for axes, paper in zip(panels, papers, strict=False):
        _plot(axes, paper.results)
        axes.set(title=fill(paper.title, 28))
    for axes in panels[len(papers) :]:
        axes.set_axis_off()
    panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center", markerscale=2)
    canvas.supxlabel("the paper's number, in its printed units", size=9.5)
    canvas.supylabel("our number", size=9.5)
    show_figure(
        canvas,
        "Every replicated number against the printed one, on scales that are logarithmic away "
        "from zero. A perfect replication lies on the diagonal.",
    )
    for paper in papers:
        show_html(_record_html(paper))


def _reversal(paper: Record) -> str:
    """The first claim that holds under the published protocol only."""
    verdicts = claims.verdicts(paper.claims)[["published", "real-time"]]
    lost = verdicts.index[verdicts.eq(["holds", "fails"]).all(axis=1)]
    more = f" The same goes for {len(lost) - 1} more." * (len(lost) > 1)
    return f"<li>{_link(paper)}: “{escape(lost[0])}”{more}</li>" if len(lost) else ""


def _record_html(paper: Record) -> str:
    data = paper.results["data"].value_counts()
    basis = listed(f"{words} for {data[kind]:,}" for kind, words in DATA.items() if kind in data)
    opening = f"{grades_sentence(paper.results)} We use {basis}."
    folds = []
    for table, rows in paper.results.groupby("table", sort=False):
        counts = rows["grade"].value_counts()
        grades = ", ".join(f"{counts[grade]} {grade}" for grade in GRADES if grade in counts)
        caption = "The chapter explains the models and the units."
        folds.append(
            f"<details><summary>{escape(title(table))} <small>({grades})</small></summary>"
            f"{results_html(rows, caption)}</details>"
        )
    verdicts = claims.verdicts_html(paper.claims, "The paper's claims, as computed tests.")
    return f"<h2>{_link(paper)}</h2><p>{escape(opening)}</p>{verdicts}{''.join(folds)}"


def _link(paper: Record) -> str:
    return f'<a href="notebooks/{escape(paper.name)}.html">{escape(paper.title)}</a>'


def _plot(axes: Any, results: pd.DataFrame) -> None:
    printed = results["published"].astype(float)
    for depth, (grade, (colour, marker)) in enumerate(MARKERS.items()):
        rows = results["grade"] == grade
        style = dict(marker=marker, lw=0.6, label=grade, zorder=9 - depth)
        axes.scatter(printed[rows], results["replicated"][rows], 9, colour, **style)
    ticks = np.array([-1, 0, 1, 100])
    ticks = ticks[(ticks >= printed.min()) & (ticks <= printed.max())]
    for scale, axis in ((axes.set_xscale, axes.xaxis), (axes.set_yscale, axes.yaxis)):
        scale("symlog", linthresh=0.01)
        axis.set_ticks(ticks, [f"{tick:,.0f}".replace("-", "−") for tick in ticks])
        axis.set_ticks([], minor=True)
    limits = [*axes.get_xlim(), *axes.get_ylim()]
    diagonal = [min(limits), max(limits)]
    axes.plot(diagonal, diagonal, color=GREY, lw=0.6, zorder=0)
