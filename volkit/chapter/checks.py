"""The checks that every chapter reports: how its fits ended, and whether they look ahead."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from volkit.evaluation import look_ahead
from volkit.models.base import REAL_TIME
from volkit.numerics.status import NOT_CONVERGED, OK
from volkit.report.labels import label
from volkit.report.tables import frame_html
from volkit.report.text import fold, listed, say, show_html


def show_status(forecasts: pd.DataFrame) -> None:
    marked, total = forecasts[forecasts["status"] != OK], len(forecasts)
    if marked.empty:
        say(f"All {total:,} forecasts come from converged fits, and none was replaced.")
        return
    counts = marked.groupby(["status", "model"]).size()
    shares = 100 * counts.div(forecasts["model"].value_counts(), level="model")
    failed = (marked["status"] == NOT_CONVERGED).sum()
    table = pd.DataFrame({"forecasts": counts, "% of the model's": shares})
    status, model = shares.idxmax()
    say(
        f"Of {total:,} forecasts, {len(marked):,} carry a mark, and",
        f"{f'{failed:,}' if failed else 'none'} failed to converge. The most marked model is",
        f"{label(model, 'model')}: {shares.max():.1f}% of its forecasts say “{status}”.",
    )
    show_html(fold("The marks, by model", frame_html(table, "Forecasts that carry a mark.", 2)))


def audit(
    run: Callable[[pd.DataFrame], pd.DataFrame],
    market: pd.DataFrame,
    days: int,
    horizon: int,
    seed: int,
) -> None:
    spare = horizon + 10
    market = market.iloc[: days + spare]
    origin = market.index[-spare - 1 if len(market) == days + spare else -spare + 8]
    result = look_ahead(run, market, origin, seed).reset_index()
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
