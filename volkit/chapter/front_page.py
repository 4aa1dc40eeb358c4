"""The front page's answer, from what the two races have recorded in data/replicated/."""

import pandas as pd

from volkit._paths import book_root
from volkit.report.figures import COLOURS, figure, show_figure
from volkit.report.labels import label
from volkit.report.text import listed, paragraph, say, show_html

BEST = "recommended"


def show_answer() -> None:
    """Which forecast is best: in many markets, in the horse race, and on later years."""
    folder = book_root() / "data" / "replicated"
    paths = [folder / f"{name}-summary.csv" for name in ("many_markets", "horse_race")]
    if not all(path.exists() for path in paths):
        return say("The races have not been recorded: run `volkit build --record`.")
    markets, race = (pd.read_csv(path).query("inputs == 'all data'") for path in paths)
    pooled, spx, later = (
        rows[rows["series"] == series].pivot(
            index="model", columns="horizon", values="qlike_over_har"
        )
        for rows, series in ((markets, "pooled"), (race, "spx"), (race, "later"))
    )
    pooled = pooled.loc[pooled.mean(axis=1).sort_values().index]
    each = markets[(markets["model"] == BEST) & (markets["series"] != "pooled")]
    ranks = listed(f"{rank:.0f}" for rank in spx.rank().loc[BEST])
    answer = paragraph(
        "The forecast that we recommend uses all three: it is a mean of time-series models for the",
        "log of realized variance, with implied volatility as an input. Its loss is",
        f"{_saving(pooled.loc[BEST])} below that of HAR, the usual benchmark, pooled over the",
        f"{each['series'].nunique()} markets that we chose it on. On later years that played no",
        f"part in the choice, it is {_saving(later.loc[BEST])} below.",
    ) + paragraph(
        f"Among the horse race's {len(spx)} forecasts it ranks {ranks} at",
        f"{listed(spx.columns)} days. Implied volatility alone has {_span(pooled.loc['IV'])} times",
        "HAR's pooled loss.",
    )
    show_html(f'<div class="vk-box vk-verdict">{answer}</div>')

    canvas, axes = figure(height=3)
    table = pd.concat([later.loc[[BEST]].set_axis([f"{BEST}, on later years"]), pooled])
    table = table.drop("HAR")
    for (days, ratios), marker, colour in zip(table.items(), "oDs", COLOURS, strict=False):
        axes.scatter(ratios, table.index, 26, colour, marker=marker, label=label(days, "horizon"))
    axes.axhline(0.5, color="black", lw=0.5, ls=":")
    axes.axvline(1, color="black", lw=0.8)
    axes.set(xlabel="QLIKE loss over HAR's (lower is better)", ylim=(len(table) - 0.4, -0.6))
    axes.legend(title="horizon", loc="upper right")
    show_figure(
        canvas,
        "Real-time forecasts of the variance. The top row is the S&P 500's tracker fund after "
        "2017, and the others are pooled over stock markets up to 2017.",
    )


def _saving(ratios: pd.Series) -> str:
    return f"{100 * (1 - ratios.max()):.0f} to {1 - ratios.min():.0%}"


def _span(ratios: pd.Series) -> str:
    return f"{ratios.min():.2f} to {ratios.max():.2f}"
