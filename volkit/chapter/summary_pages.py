"""The front page and the scorecard, made from the record in data/replicated/."""

from html import escape
from textwrap import fill
from typing import Any

import numpy as np
import pandas as pd

from volkit.report import claims
from volkit.report.causes import causes_sentence, causes_table
from volkit.report.figures import COLOURS, GREY, figure, show_figure
from volkit.report.grading import GRADES, NEAR
from volkit.report.result_table import results_html, title
from volkit.report.scorecard import Record, data_sentence, grades_sentence, records, summary
from volkit.report.tables import frame_html, show_table
from volkit.report.text import fold, paragraph, say, show_html

MARKERS = {
    "match": (COLOURS[0], "o"),
    "close": (COLOURS[2], "^"),
    "differs": (COLOURS[1], "x"),
    "misprint": (GREY, "+"),
}


def show_findings() -> None:
    """How the papers replicate, in one screen."""
    papers = records()
    results = pd.concat(paper.results for paper in papers)
    near = results["grade"].isin(NEAR)
    same = (results["data"] == "same") & (results["grade"] != "misprint")
    say(
        f"We match or come close to {near.mean():.0%} of the {len(results):,} printed numbers,",
        f"and to {near[same].mean():.0%} where we have the paper's own data.",
        causes_sentence(results),
    )
    caption = (
        "The published protocol is each paper's design as we read it, even where it looks ahead. "
        "A claim that the printed numbers do not bear out on our test is not counted."
    )
    show_table(summary(papers).drop(columns="why they differ", level=0), caption)
    if items := "".join(map(_reversal, papers)):
        lead = (
            "In our replications, some claims hold under the published protocol and fail in real "
            "time. We have not seen the authors' code. In our words, they are:"
        )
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
    verdicts = claims.supported(paper.claims)
    lost = verdicts.index[verdicts["published"].eq("holds") & verdicts["real-time"].eq("fails")]
    more = f" The same goes for {len(lost) - 1} more of its claims." * (len(lost) > 1)
    return f"<li>{escape(lost[0])} See {_link(paper)}.{more}</li>" if len(lost) else ""


def _record_html(paper: Record) -> str:
    results = paper.results
    opening = paragraph(grades_sentence(results), data_sentence(results), causes_sentence(results))
    folds = []
    if results["cause"].ne("").any():
        why = frame_html(causes_table(results), "The chapter's appendix runs each.", tabs=[])
        folds.append(fold("Why numbers differ", why))
    for table, rows in results.groupby("table", sort=False):
        counts = rows["grade"].value_counts()
        grades = ", ".join(f"{counts[grade]} {grade}" for grade in GRADES if grade in counts)
        numbers = results_html(rows, "The chapter explains the models and the units.")
        folds.append(fold(f"{title(table)} ({grades})", numbers))
    verdicts = claims.verdicts_html(paper.claims, "The paper's claims, in our words, as tests.")
    return f'<h2>{_link(paper)}</h2>{opening}{verdicts}<div class="vk-print">{"".join(folds)}</div>'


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
