"""A forecast as its user meets it: the answer first, then the models."""

import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from volkit.numerics.status import OK
from volkit.outlook.interval import LEVEL
from volkit.outlook.picture import fan_chart
from volkit.outlook.recommended import RECOMMENDED
from volkit.report import label, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LEFT_OUT = "left out: "
WIDTH = 96


@dataclass(frozen=True, repr=False)
class Outlook:
    """Print it for the text of `volkit forecast`. Volatilities are in percent a year.

    `table` is forecast.csv and `history` is forecast-history.csv. `past` is each day's whole-day
    volatility. The recommended forecast is the mean of `members`, each fitted on `window` days.
    `share` is the part of the close-to-close variance that `rv` covers, if returns tell. `lacking`
    says what the data lack for a model. `notes` say how the files were read.
    """

    table: pd.DataFrame
    history: pd.DataFrame
    past: pd.Series
    members: list[str]
    window: int
    share: float | None
    lacking: dict[str, str]
    warnings: list[str]
    notes: list[str]

    @property
    def answer(self) -> pd.DataFrame:
        """By horizon: the recommended `whole_day` volatility up to `target`, and its interval from
        `low` to `high`; the share of past outcomes that such intervals held; QLIKE over HAR's."""
        rows = self.table.set_index(["model", "horizon"]).sort_index()
        done = self.history.dropna()
        held = done["outcome"].between(done["low"], done["high"]).groupby(done["horizon"]).mean()
        return rows.loc[RECOMMENDED, ["target", "whole_day", "low", "high"]].assign(
            coverage=held, qlike_over_har=rows["qlike"][RECOMMENDED] / rows["qlike"]["HAR"]
        )

    def plot(self) -> "Figure":
        """The last half-year and the fan."""
        return fan_chart(self.past, self.answer)

    def __repr__(self) -> str:
        parts = [self._answer(), _wrapped(self.warnings), self._models(), self._marks()]
        return "\n\n".join(filter(None, parts))

    def _answer(self) -> str:
        lines = [
            f"Volatility after {self.past.index[-1]:%Y-%m-%d}, close to close, in percent a year",
            "",
            f"{'next':>8}  {'up to':<10}  forecast  {f'{LEVEL:.0%} interval':>14}  "
            "interval has held  loss over HAR's",
        ]
        for row in self.answer.itertuples():
            held = f"{row.coverage:.0%}" if pd.notna(row.coverage) else "no record"
            lines.append(
                f"{label(row.Index, 'horizon'):>8}  {row.target:%Y-%m-%d}  {row.whole_day:8.1f}  "
                f"{f'{row.low:.1f} to {row.high:.1f}':>14}  {held:>17}  {row.qlike_over_har:15.2f}"
            )
        sentences = [
            f"The forecast is the mean of {listed(self.members)}, refitted daily on "
            f"{self.window:,} days. Its record here is in real time: the interval's since "
            f"{self.history['origin'].min():%Y-%m-%d}, and the loss (QLIKE; lower is better) on "
            f"the last {self.table['forecasts'].max():,} days."
        ]
        if self.share is not None and round(self.share, 2) != 1:
            sentences.append(
                f"Over the last 250 days the variance measure was {self.share:.0%} of the "
                "close-to-close variance, and all figures shown are scaled to the whole day."
            )
        return "\n".join([*lines, "", _wrapped([" ".join(sentences)], indent="")])

    def _models(self) -> str:
        table = self.table.set_index(["model", "horizon"]).sort_index()
        table["loss"] = table["qlike"].div(table["qlike"]["HAR"], level="horizon")
        shown = table[~table["status"].str.startswith((LEFT_OUT, "failed"))]
        horizons = self.answer.index
        lines = [
            f"{'Each model':<12}" + "".join(f"{label(days, 'horizon'):>18} " for days in horizons),
            " " * 12 + f"{'forecast':>12}{'loss':>6} " * len(horizons),
        ]
        for name in table["loss"].groupby("model").mean().sort_values().index:
            cells = {
                days: f"{row['whole_day']:12.1f}{row['loss']:6.2f}{' *'[row['mcs_p'] > 0.10]}"
                for (model, days), row in shown.iterrows()
                if model == name
            }
            if cells:
                lines.append(
                    f"{name:<12}" + "".join(cells.get(days, " " * 19) for days in horizons)
                )
        legend = "loss: QLIKE over HAR's. *: cannot be told from the best, at the 10% level."
        return "\n".join(line.rstrip() for line in [*lines, legend])

    def _marks(self) -> str:
        lines = []
        marked = self.table[(self.table["status"] != OK) & (self.table["model"] != RECOMMENDED)]
        alike: dict[tuple[str, str], list[str]] = {}
        for (name, status), days in marked.groupby(["model", "status"])["horizon"]:
            when = f" at {in_days(days)}" * (len(days) < len(self.answer))
            alike.setdefault((status, when), []).append(name)
        for (status, when), names in alike.items():
            verb = f" {'is' if len(names) == 1 else 'are'} left out" * status.startswith(LEFT_OUT)
            lines.append(f"{listed(names)}{verb}{when}: {status.removeprefix(LEFT_OUT)}.")
        for name, what in self.lacking.items():
            lines.append(f"{name} is left out: the data have no {what}.")
        return _wrapped(lines)


def in_days(horizons: pd.Series) -> str:
    """Such as '1 and 5 days'."""
    return listed([*horizons.iloc[:-1], label(horizons.iloc[-1], "horizon")])


def _wrapped(lines: list[str], indent: str = "  ") -> str:
    wrapper = textwrap.TextWrapper(WIDTH, subsequent_indent=indent, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, lines))
