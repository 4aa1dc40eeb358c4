"""The parts of a page that every chapter has: its settings, its data and its verdict."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd

from volkit.chapter.inputs import Inputs
from volkit.data.market import COLUMNS
from volkit.data.sources import HOW_TO_FETCH
from volkit.models.base import Model
from volkit.report import causes, claims, scorecard
from volkit.report.figures import caption_html, show_image
from volkit.report.tables import frame_html, show_table
from volkit.report.text import box, bullets, fold, listed, paragraph, say, show_html

SAMPLE_NOTICE = (
    "This page was run on the sample data: the S&P 500 and the VIX for 2014-2018, as the arch "
    "package ships them, with a range-based variance and shorter windows. It is not the "
    "replication: nothing is graded, and text on the paper's own data does not apply to it. "
)
_HEADLINE, _FIGURE, _CLAIMS = "volkit-verdict", "volkit-verdict-figure", "volkit-verdict-claims"


def verdict_here() -> None:
    """Marks the place that Chapter.finish fills with the verdict."""
    show_html(box("The verdict appears here when the last cell has run."), _HEADLINE)
    show_html("", _FIGURE)
    show_html("", _CLAIMS)


def show_verdict(
    inputs: Inputs,
    is_paper: bool,
    results: pd.DataFrame,
    verdicts: pd.DataFrame,
    headline: Sequence[str],
    figure: tuple[Any, str] | None,
) -> None:
    """What we find and how much it rests on; then the figure; then each claim."""
    graded, grounds = results["grade"].ne("").any(), ""
    if graded:
        grounds = f"{scorecard.grades_sentence(results)} {scorecard.data_sentence(results)}"
    finding = paragraph(*headline) + paragraph(claims.tally(verdicts), grounds)
    html = _notice(inputs, is_paper) + f'<div class="vk-box vk-verdict">{finding}</div>' * bool(
        finding
    )
    show_html(html, _HEADLINE, update=True)
    if figure:
        show_image(*figure, replacing=_FIGURE)
    rule = f" {claims.RULE}" * any(text.startswith("True in") for text in verdicts["evidence"])
    table = claims.verdicts_html(verdicts, f"The claims, as tests.{rule}")
    show_html((caption_html(figure[1]) if figure else "") + table, _CLAIMS, update=True)


def _notice(inputs: Inputs, is_paper: bool) -> str:
    if inputs.source == "sample":
        return box(SAMPLE_NOTICE + HOW_TO_FETCH, "vk-sample")
    if inputs.source == "own":
        return box("This run uses your own data, so there are no published numbers to grade.")
    changed = f"The paper's settings were changed ({listed(inputs.changed)}), so nothing is graded."
    missing = f"This run lacks {listed(inputs.missing)}, and leaves out what needs that. "
    return box(changed) * bool(is_paper and inputs.changed) + box(
        missing + HOW_TO_FETCH, "vk-sample"
    ) * bool(inputs.missing)


def show_settings(settings: Mapping[str, Any]) -> None:
    def text(value: Any) -> str:
        return ", ".join(map(str, value)) or "none" if isinstance(value, list) else str(value)

    shown = [
        f'<span style="display:inline-block">{escape(f"{key} = {text(value)}")}'
        for key, value in settings.items()
        if value is not None
    ]
    show_html(f'<p class="vk-caption">Settings in force: {";</span> ".join(shown)}.</span></p>')


def show_data(markets: Mapping[str, pd.DataFrame], notes: Sequence[str]) -> None:
    if notes:
        # Warnings and stand-ins stay in sight; the rest of the reader's report is folded.
        urgent = [note for note in notes if "Warning" in note or "No realized" in note]
        rest = bullets(note for note in notes if note not in urgent)
        show_html(bullets(urgent) + fold("How the files were read", rest))
    spans = {
        name: (f"{table.index[0]:%Y-%m-%d}", f"{table.index[-1]:%Y-%m-%d}", len(table))
        for name, table in markets.items()
    }
    table = pd.DataFrame.from_dict(spans, orient="index", columns=["first", "last", "days"])
    show_table(table.rename_axis("series"), "The data in this run.")


def show_left_out(models: Sequence[Model], market: pd.DataFrame) -> None:
    lacking: dict[str, dict[str, None]] = {}
    for model in models:
        if missing := [column for column in model.needs if column not in market]:
            what = listed(COLUMNS.get(column, column) for column in missing)
            lacking.setdefault(what, {})[model.name] = None
    gaps = [f"no {what}: {listed(names)}." for what, names in lacking.items()]
    if len(gaps) > 1:
        show_html(paragraph("Left out, because the data have") + bullets(gaps))
    elif gaps:
        say("Left out, because the data have", *gaps)


def trial_html(kind: str, name: str, *sentences: str) -> str:
    outcome = escape(" ".join(filter(None, sentences)))
    return f'<p class="vk-box"><strong>{kind}: {escape(name)}.</strong> {outcome}</p>'


def causes_html(results: pd.DataFrame) -> str:
    if not results["cause"].ne("").any():
        is_graded = results["grade"].ne("").any()
        return paragraph("No number differs." if is_graded else "This run is not graded.")
    return paragraph(
        scorecard.grades_sentence(results), causes.causes_sentence(results)
    ) + frame_html(
        causes.causes_table(results), "Why numbers differ from the printed ones.", tabs=[]
    )
