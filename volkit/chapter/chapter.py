"""What every chapter does alike: settle its parameters and data, and keep and write its results."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from volkit._paths import book_root
from volkit.chapter import checks, page
from volkit.chapter.inputs import Pinned, find_inputs
from volkit.chapter.parameters import chosen_settings
from volkit.chapter.run_folder import write_run
from volkit.data import calendar_of
from volkit.data.user import FILE_OPTIONS
from volkit.errors import InputError, check_choice
from volkit.models.base import PUBLISHED, REAL_TIME, Model
from volkit.report import causes, claims, highlights
from volkit.report.grading import LEVEL, published
from volkit.report.result_table import results_html, title
from volkit.report.results import Results, picked
from volkit.report.scorecard import grades_sentence
from volkit.report.tables import frame_html
from volkit.report.text import listed, paragraph, show_html

AnyModel = TypeVar("AnyModel", bound=Model)
Numbers = Callable[..., pd.DataFrame]


class Chapter(Results):
    """Checks the parameters in `namespace` (a notebook's globals) and finds the data.

    `paper` has the paper's own settings, which stand for every parameter left at None, or with
    `shows_settings` left at the paper's value. `elsewhere` changes those defaults for any other
    data, and `on_sample` further for the sample. `files` are the pinned files that the paper's data
    come from; given by series, a missing file costs only its series. `level` is the significance
    level that the paper tests at.

    `source` is then "paper", "sample" or "own". For the last two, `market` is the market table
    and `series` its name. `settings` has the parameters in force, and `span` slices a table from
    start to end. `graded` says that the data and settings are the paper's.
    """

    def __init__(
        self,
        name: str,
        namespace: Mapping[str, Any],
        files: Pinned,
        paper: Mapping[str, Any],
        elsewhere: Mapping[str, Any] | None = None,
        on_sample: Mapping[str, Any] | None = None,
        choices: Mapping[str, Sequence[Any]] | None = None,
        needs: Sequence[str] = (),
        extra_files: Sequence[str] = (),
        shows_settings: bool = False,
        level: float = LEVEL,
    ) -> None:
        self.name, self._out = name, namespace.get("out")
        options = [*FILE_OPTIONS, *extra_files]
        given = chosen_settings(namespace, paper, choices or {}, [*options, "out"], shows_settings)
        own = {key: str(namespace[key]) for key in options if namespace.get(key)}
        self._inputs = found = find_inputs(given, own, files, paper, elsewhere, on_sample)
        found.require(needs, name)
        self.source = found.source
        self.series, self.market = next(iter(found.markets.items()), ("market", pd.DataFrame()))
        self.settings = SimpleNamespace(**found.settings)
        self.span = slice(self.settings.start, self.settings.end)
        self._is_paper = (book_root() / "data" / "published" / f"{name}.csv").exists()
        self.graded = self.source == "paper" and self._is_paper and not found.changed
        super().__init__(published(name) if self.graded else None, level)
        by_series = files if isinstance(files, Mapping) else {}
        self._at_hand = {key: self.has(*group, series=key) for key, group in by_series.items()}
        self._claims: list[claims.Claim] = []
        # Outputs that mention causes, which are known only at the end.
        self._redrawn: dict[str, Callable[[], str]] = {}
        if not (shows_settings and found.settings == paper):  # else the cell above has them
            page.show_settings(found.settings)

    def has(self, *files: str, **where: Any) -> bool:
        """Whether this run has these files of the paper's data.

        If it lacks one, the printed rows picked by `where` are `not run`, and name the file.
        """
        if self.source != "paper":
            return False
        if lacking := self._inputs.lacking(files):
            self._absent.append((f"the data folder lacks {listed(lacking)}", where))
        return not lacking

    def markets(
        self,
        paper_table: Callable[[str], pd.DataFrame],
        days_needed: int = 0,
        only: Iterable[str] | None = None,
    ) -> dict[str, pd.DataFrame]:
        """The market tables of this run by name, which are also shown as by `describe`.

        On the paper's data they are `paper_table(series)` from start to end, for each series of
        `files` (or of `only`) that is at hand. Otherwise they are the reader's, or the sample.
        """
        tables = self._inputs.markets
        if self.source == "paper":
            names = [name for name in only or self._at_hand if self._at_hand.get(name, True)]
            tables = {name: paper_table(name).loc[self.span] for name in names}
        if not tables:
            raise InputError(f"The series asked for need {listed(self._inputs.missing)}.")
        self.describe(tables, days_needed)
        return dict(tables)

    def describe(self, markets: Mapping[str, pd.DataFrame], days_needed: int) -> None:
        """Shows the span of each market table, after checking that it is long enough."""
        for market in markets.values():
            if len(market) < days_needed:
                raise InputError(
                    f"{self.name} needs at least {days_needed:,} days with these settings, and the "
                    f"data have {len(market):,}. Give a longer sample, or a smaller window."
                )
        page.show_data(markets, self._inputs.notes)

    def usable(self, models: Iterable[AnyModel], market: pd.DataFrame) -> list[AnyModel]:
        """The models whose inputs the table has. The others are named on the page."""
        models = list(models)
        page.show_left_out(models, market)
        return [model for model in models if set(model.needs) <= set(market)]

    def turbulent_span(
        self, dates: Sequence[str], variance: pd.Series, forecasts: pd.DataFrame
    ) -> tuple[str, str]:
        """The two `dates`; without them, the most volatile year among the days forecast."""
        first, last = forecasts["origin"].min(), forecasts["origin"].max()
        if not dates:
            variance = variance.loc[first:last]
            days = min(calendar_of(variance.index).days_per_year, len(variance))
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
        best: highlights.Best | None = None,
        among: Callable[[str], object] | None = None,
        stars: Sequence[float] | None = None,
        tabs: Sequence[str] | None = None,
        **where: Any,
    ) -> None:
        """Shows what was recorded for one of the paper's tables, or the part picked by `where`.

        `rows` and `columns` list keys of the results, outermost first. `tabs` are the row keys
        whose panels show in turn. `best` marks the best model, by "min", "max" or "abs" (nearest
        to zero), or by one of these for each pattern of statistics. `among` gives a model its
        group of rivals. A t-statistic gets a star for each of `stars` that it exceeds.
        """

        def html() -> str:
            results = self._frame(table)
            results = self._with_stars(results[picked(results, where)])
            if results.empty:
                gap = "is left out: these data and settings give nothing to put in it."
                return paragraph(title(table), gap)
            results = highlights.with_best(results, best, among) if best else results
            results = highlights.with_stars(results, stars) if stars else results
            shown = results_html(results, f"{title(table)}. {caption}", rows, columns, tabs)
            printed = results[results["grade"] != ""]
            return shown + paragraph(
                grades_sentence(printed, "the {:,} printed numbers here"),
                highlights.best_sentence(results) * self.graded,
            )

        self._show_until_finished(html)

    def claim(
        self,
        claim: str,
        cases: Iterable[bool],
        counted: str = "",
        protocol: str = REAL_TIME,
        evidence: str = "",
        printed: Iterable[bool] = (),
    ) -> None:
        """Tests a claim on its `cases`. Say what is `counted`, or give the `evidence` in words.

        `printed` has the cases of the same test on the paper's own numbers.
        """
        check_choice("protocol", protocol, (REAL_TIME, PUBLISHED))
        ours, theirs = _cases(cases), _cases(printed)
        self._claims.append(claims.Claim(claim, protocol, ours, counted, evidence, theirs))

    def test(self, claim: str, test: Callable[[Numbers], Iterable[bool]], counted: str) -> None:
        """Runs one test of a claim on print, on the published protocol and in real time.

        `test` is given `numbers` for one of these, and returns whether each case is true.
        """
        printed = _cases(test(partial(self.numbers, "printed"))) if self.graded else ()
        has_two = any(PUBLISHED in by_protocol for by_protocol in self._values.values())
        for protocol in [PUBLISHED] * has_two + [REAL_TIME]:
            cases = test(partial(self.numbers, protocol))
            self.claim(claim, cases, counted, protocol, printed=printed)

    def variant(
        self,
        name: str,
        run: Callable[[], object],
        tried: int = 1,
        fitted_on: str = "",
        **where: Any,
    ) -> None:
        """In a graded run, tests whether a mistake or an inferred constant reproduces print.

        What `run` records is filed under `name`, never as ours. `where` narrows the group of cells.
        Say how many alternatives were `tried`, and which cells a constant was `fitted_on`.
        """
        if not self.graded:
            show_html(page.trial_html("Variant", name, "It needs the paper's data and settings."))
            return
        values = self._recorded_by(run, where)
        trial, outcome = causes.try_variant(name, self._graded(), values, self._level)
        self._trials.append(trial)
        search = f"It is one of {tried:,} that we tried." * (tried > 1)
        fitting = f"It was fitted on {fitted_on}." * bool(fitted_on)
        show_html(page.trial_html("Variant", name, search, fitting, outcome))

    def harmless(self, name: str, run: Callable[[], object], **where: Any) -> None:
        """As `variant`, for a change that should not matter, such as the bootstrap's seed.

        Calls with the same `name` are summed up together.
        """
        if not self.graded:
            return
        values, rows = self._recorded_by(run, where), self._graded()
        self._trials.append(causes.try_harmless(name, rows, values))
        runs = [each for each in self._trials if (each.name, each.cause) == (name, causes.FRAGILE)]
        html = page.trial_html("Harmless change", name, causes.harmless_sentence(runs, rows))
        show_html(html, f"volkit-harmless-{name}", update=len(runs) > 1)

    def causes_here(self) -> None:
        """Marks the place for the summary of why numbers differ from print."""
        self._show_until_finished(lambda: page.causes_html(self._final()))

    def show_status(self, forecasts: pd.DataFrame) -> None:
        """Counts the forecasts that were not plain successes."""
        checks.show_status(forecasts)

    def audit(
        self, run: Callable[[pd.DataFrame], pd.DataFrame], market: pd.DataFrame, days: int
    ) -> None:
        """Runs the look-ahead test on the first `days` days and the month after them."""
        checks.audit(run, market, days, max(self.settings.horizons), self.settings.seed)

    def finish(
        self,
        forecasts: pd.DataFrame,
        *headline: str,
        figure: tuple[Any, str] | None = None,
        summary: pd.DataFrame | None = None,
    ) -> None:
        """Fills in the verdict at the top, and writes the files.

        `headline` has the sentences that open the verdict, and `figure` is a figure with its
        caption. `summary` holds statistics for other pages, and is written as summary.csv.
        """
        results, verdicts = self._final(), claims.claims_frame(self._claims)
        for place, html in self._redrawn.items() if self._trials else ():
            show_html(html(), place, update=True)
        if results["cause"].ne("").any():
            counts = pd.crosstab(results["table"], results["cause"])
            counts = counts.reindex(results["table"].unique(), columns=causes.CAUSES, fill_value=0)
            counts = counts[counts.any(axis=1)].rename(index=title)
            show_html(frame_html(counts.rename_axis(None), "The numbers that differ, by cause."))
        page.show_verdict(self._inputs, self._is_paper, results, verdicts, headline, figure)
        if self._out:
            files = {"forecasts": forecasts, "results": results, "claims": verdicts}
            files |= {} if summary is None else {"summary": summary}
            folder = Path(str(self._out))
            write_run(folder, self.name, self.graded, self._inputs, files, self._frame())

    def _show_until_finished(self, html: Callable[[], str]) -> None:
        place = f"volkit-output-{len(self._redrawn)}"
        self._redrawn[place] = html
        show_html(html(), place)


def _cases(cases: Iterable[bool]) -> np.ndarray:
    # Iterating over a frame would count its column names, every one of them true.
    return np.array(cases if isinstance(cases, pd.DataFrame) else list(cases), dtype=bool).ravel()
