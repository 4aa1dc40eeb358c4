"""What every chapter does alike: settle its parameters and data, and keep and write its results."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from html import escape
from importlib.metadata import version
from pathlib import Path
from platform import python_version
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from volkit._paths import book_root
from volkit.chapter.inputs import find_inputs
from volkit.data import market as market_table
from volkit.data.sources import HOW_TO_FETCH
from volkit.errors import InputError, check_choice
from volkit.evaluation import look_ahead
from volkit.models.base import PUBLISHED, REAL_TIME, Model
from volkit.numerics.status import NOT_CONVERGED, OK
from volkit.report import claims, scorecard
from volkit.report.export import export_tables, write_csv
from volkit.report.grading import published
from volkit.report.labels import label
from volkit.report.result_table import results_html, title
from volkit.report.results import Results, picked
from volkit.report.tables import show_table
from volkit.report.text import box, bullets, listed, paragraph, say, show_html

RUN_FORMAT = 1
LIBRARIES = ("volkit-book", "numpy", "scipy", "pandas", "numba", "statsmodels", "arch")
SAMPLE_NOTICE = (
    "This page was run on the sample data: the S&P 500 and the VIX for 2014-2018, as the arch "
    "package ships them, with a range-based variance and shorter windows. It is not the "
    "replication: nothing is graded, and text on the paper's own data does not apply to it. "
)
_VERDICT = "volkit-verdict"
AnyModel = TypeVar("AnyModel", bound=Model)


def verdict_here() -> None:
    """Marks the place that Chapter.finish fills with the verdict."""
    show_html(box("The verdict appears here when the last cell has run."), _VERDICT)


class Chapter(Results):
    """Checks the parameters in `namespace` (a notebook's globals) and finds the data.

    `paper` has the paper's own settings, which stand for every parameter left at None. `elsewhere`
    changes those defaults for any other data, and `on_sample` further for the sample. `files` are
    the pinned files that the paper's data come from.

    `source` is then "paper", "sample" or "own". For the last two, `market` is the market table
    and `series` its name. `settings` has the parameters in force, and `span` slices a table from
    start to end. `graded` says that the data and settings are the paper's.
    """

    def __init__(
        self,
        name: str,
        namespace: Mapping[str, Any],
        files: Sequence[str],
        paper: Mapping[str, Any],
        elsewhere: Mapping[str, Any] | None = None,
        on_sample: Mapping[str, Any] | None = None,
        choices: Mapping[str, Sequence[Any]] | None = None,
        needs: Sequence[str] = (),
        extra_files: Sequence[str] = (),
    ) -> None:
        self.name, self._out = name, namespace.get("out")
        found = find_inputs(namespace, files, paper, elsewhere, on_sample, choices, extra_files)
        found.require(needs, name)
        self._inputs, self.source, self.market = found, found.source, found.market
        self.series = "sample" if self.source == "sample" else "market"
        self.settings = SimpleNamespace(**found.settings)
        self.span = slice(self.settings.start, self.settings.end)
        self._is_paper = (book_root() / "data" / "published" / f"{name}.csv").exists()
        self.graded = self.source == "paper" and self._is_paper and not found.changed
        super().__init__(published(name) if self.graded else None)
        self._claims: list[claims.Claim] = []
        self._show_settings(found.settings)

    def describe(self, markets: Mapping[str, pd.DataFrame], days_needed: int) -> None:
        """Shows the span of each market table, after checking that it is long enough."""
        for market in markets.values():
            if len(market) < days_needed:
                raise InputError(
                    f"{self.name} needs at least {days_needed:,} days with these settings, and the "
                    f"data have {len(market):,}. Give a longer sample, or a smaller window."
                )
        if self._inputs.notes:
            # Warnings and stand-ins stay in sight; the rest of the reader's report is folded.
            urgent = [
                note for note in self._inputs.notes if "Warning" in note or "No realized" in note
            ]
            rest = bullets(note for note in self._inputs.notes if note not in urgent)
            fold = f"<details><summary>How the files were read</summary>{rest}</details>"
            show_html(bullets(urgent) + fold)
        spans = {
            name: (f"{table.index[0]:%Y-%m-%d}", f"{table.index[-1]:%Y-%m-%d}", len(table))
            for name, table in markets.items()
        }
        table = pd.DataFrame.from_dict(spans, orient="index", columns=["first", "last", "days"])
        show_table(table.rename_axis("series"), "The data in this run.")

    def usable(self, models: Iterable[AnyModel], market: pd.DataFrame) -> list[AnyModel]:
        """The models whose inputs the table has. The others are named on the page."""
        kept = []
        lacking: dict[str, dict[str, None]] = {}
        for model in models:
            if missing := [column for column in model.needs if column not in market]:
                what = listed(market_table.COLUMNS.get(column, column) for column in missing)
                lacking.setdefault(what, {})[model.name] = None
            else:
                kept.append(model)
        gaps = [f"no {what}: {listed(names)}." for what, names in lacking.items()]
        if len(gaps) > 1:
            show_html(paragraph("Left out, because the data have") + bullets(gaps))
        elif gaps:
            say("Left out, because the data have", *gaps)
        return kept

    def turbulent_span(
        self, dates: Sequence[str], variance: pd.Series, forecasts: pd.DataFrame
    ) -> tuple[str, str]:
        """The two `dates`; without them, the most volatile year among the days forecast."""
        first, last = forecasts["origin"].min(), forecasts["origin"].max()
        if not dates:
            variance = variance.loc[first:last]
            days = min(market_table.TRADING_DAYS, len(variance))
            stop = int(variance.rolling(days).mean().argmax())
            dates = [f"{variance.index[row]:%Y-%m-%d}" for row in (stop + 1 - days, stop)]
        if len(dates) != 2 or len(variance.loc[first:last].loc[dates[0] : dates[1]]) < 60:
            raise InputError(
                f"crisis must be two dates that enclose 60 or more of the days forecast, "
                f"{first:%Y-%m-%d} to {last:%Y-%m-%d}. Set it to none for the most volatile year."
            )
        return dates[0], dates[1]

    def table(
        self,
        table: str | int,
        caption: str,
        rows: Sequence[str] | None = None,
        columns: Sequence[str] | None = None,
        **where: Any,
    ) -> None:
        """Shows what was recorded for one of the paper's tables, or the part picked by `where`.

        `rows` and `columns` list keys of the results, outermost first.
        """
        results = self._frame(table)
        results = results[picked(results, where)]
        if results.empty:
            say(f"{title(table)} is left out: these data and settings give nothing to put in it.")
        else:
            show_html(results_html(results, f"{title(table)}. {caption}", rows, columns))

    def claim(
        self,
        claim: str,
        cases: Iterable[bool],
        counted: str = "",
        protocol: str = REAL_TIME,
        evidence: str = "",
    ) -> None:
        """Tests a claim on its `cases`. Say what is `counted`, or give the `evidence` in words."""
        check_choice("protocol", protocol, (REAL_TIME, PUBLISHED))
        outcomes = np.array(list(cases), dtype=bool)
        self._claims.append(claims.Claim(claim, protocol, outcomes, counted, evidence))

    def show_status(self, forecasts: pd.DataFrame) -> None:
        """Counts the forecasts that were not plain successes."""
        marked, total = forecasts[forecasts["status"] != OK], len(forecasts)
        if marked.empty:
            say(f"All {total:,} forecasts come from converged fits, and none was replaced.")
            return
        counts = marked.groupby(["status", "model"]).size()
        shares = 100 * counts.div(forecasts["model"].value_counts(), level="model")
        failed = (marked["status"] == NOT_CONVERGED).sum()
        show_table(
            pd.DataFrame({"forecasts": counts, "% of the model's": shares}),
            f"Forecasts that carry a mark. Of all {total:,}, {f'{failed:,}' if failed else 'none'} "
            "failed to converge.",
            digits=2,
        )

    def audit(
        self, run: Callable[[pd.DataFrame], pd.DataFrame], market: pd.DataFrame, days: int
    ) -> None:
        """Runs the look-ahead test on the first `days` days and the month after them."""
        spare = max(self.settings.horizons) + 10
        market = market.iloc[: days + spare]
        origin = market.index[-spare - 1 if len(market) == days + spare else -spare + 8]
        result = look_ahead(run, market, origin, self.settings.seed).reset_index()
        live, moved = result["protocol"] == REAL_TIME, result["moved"] > 0
        if (live & moved).any():
            raise RuntimeError(
                f"Real-time forecasts use the future: {listed(result['model'][live & moved])}."
            )
        leaky = result["model"][moved].map(partial(label, key="model"))
        which = f": {listed(leaky)}" if 0 < len(leaky) < 9 else ""
        say(
            f"We changed all data after {origin:%Y-%m-%d} and ran the models again. None of the",
            f"{result['checked'][live].sum():,} real-time forecasts that {live.sum()} models had",
            "made up to that day moved.",
            f"Under the published protocol, forecasts moved for {len(leaky)} of {(~live).sum()} "
            f"models{which}." * (not live.all()),
        )

    def finish(self, forecasts: pd.DataFrame, *headline: str) -> None:
        """Shows the claims and grades, fills in the verdict at the top, and writes the files.

        `headline` has the sentences that open the verdict.
        """
        results, verdicts = self._final(), claims.claims_frame(self._claims)
        show_html(claims.evidence_html(self._claims))
        if self.graded and len(why := scorecard.reasons(results)):
            show_table(why, "Why numbers differ from the printed ones.")
        table = claims.verdicts_html(verdicts, "The claims, as computed tests.")
        show_html(self._notice(results) + paragraph(*headline) + table, _VERDICT, update=True)
        if self._out:
            self._write(Path(str(self._out)), forecasts, results, verdicts)

    def _notice(self, results: pd.DataFrame) -> str:
        if self.source == "sample":
            return box(SAMPLE_NOTICE + HOW_TO_FETCH, "vk-sample")
        if self.source == "own":
            return box("This run uses your own data, so there are no published numbers to grade.")
        if self.graded:
            return box(scorecard.grades_sentence(results))
        changed = listed(self._inputs.changed)
        notice = f"The paper's settings were changed ({changed}), so nothing is graded."
        return box(notice) if self._is_paper else ""

    def _show_settings(self, settings: Mapping[str, Any]) -> None:
        def text(value: Any) -> str:
            return ", ".join(map(str, value)) or "none" if isinstance(value, list) else str(value)

        shown = [
            f'<span style="display:inline-block">{escape(f"{key} = {text(value)}")}'
            for key, value in settings.items()
            if value is not None
        ]
        show_html(f'<p class="vk-caption">Settings in force: {";</span> ".join(shown)}.</span></p>')

    def _write(
        self, folder: Path, forecasts: pd.DataFrame, results: pd.DataFrame, verdicts: pd.DataFrame
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        write_csv(forecasts, folder / "forecasts.csv")
        write_csv(results, folder / "results.csv", digits=7)
        write_csv(verdicts, folder / "claims.csv")
        export_tables(self._frame(), folder / "tables")
        run = {
            "format": RUN_FORMAT,
            "name": self.name,
            "source": self.source,
            "graded": self.graded,
            "parameters": vars(self.settings) | self._inputs.files,
            "versions": {"python": python_version()} | {name: version(name) for name in LIBRARIES},
            "inputs": self._inputs.hashes,
            "notes": self._inputs.notes,
        }
        (folder / "run.json").write_text(json.dumps(run, indent=2) + "\n", encoding="utf-8")
