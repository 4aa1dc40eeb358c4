"""`volkit forecast`: the coming days from each model that the data support, with its record."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from volkit import models
from volkit.backtest import backtest
from volkit.data.market import COLUMNS, TRADING_DAYS
from volkit.errors import InputError
from volkit.evaluation import losses, model_confidence_set
from volkit.models import terms
from volkit.report import GREY, figure

HORIZONS = (1, 5, 22)
LONGEST_WINDOW, SHORTEST_WINDOW = 1000, 250
LONGEST_RECORD, SHORTEST_RECORD = 1000, 100


def line_up() -> list[models.Model]:
    har, falls = terms.cascade(), [terms.leverage(days) for days in (1, 5, 22)]
    signed = [terms.average("rs_pos"), terms.average("rs_neg"), *har[1:]]
    log_implied = terms.implied().apply(np.log)
    return [
        models.RandomWalk(),
        models.HAR("HAR", har, guard="range"),
        models.HAR("LHAR", har + falls, guard="range"),
        models.HAR("SHAR", signed, guard="range"),
        models.HAR("HAR-IV", [*har, terms.implied()], guard="range"),
        models.Implied("IV-adjusted", adjusted=True),
        models.ARFIMA(),
        models.ARFIMA("ARMA-IV", p=2, q=1, d=0, regressors=[log_implied], future="hold"),
        models.GARCH("GJR", asymmetric=True),
    ]


def outlook(
    market: pd.DataFrame, horizons: Sequence[int] = HORIZONS
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each horizon and model, best record first; and notes on the method."""
    if "rv" not in market:
        raise InputError("A forecast needs prices or a realized variance: add --prices FILE.")
    needed = SHORTEST_WINDOW + SHORTEST_RECORD + max(horizons)
    if len(market) < needed:
        raise InputError(
            f"A forecast needs at least {needed} days, and the data have {len(market)}."
        )
    window = int(np.clip(len(market) // 2, SHORTEST_WINDOW, LONGEST_WINDOW))
    market = market.iloc[-(window + LONGEST_RECORD) :]
    usable = [model for model in line_up() if set(model.needs) <= set(market)]
    forecasts = backtest(market, usable, window=window, horizons=horizons, live=True)
    notes = []
    if "ret" in market:  # GJR forecasts the whole day, and `rv` may cover trading hours only
        share = market["rv"].rolling(window).mean() / (market["ret"] ** 2).rolling(window).mean()
        is_gjr = forecasts["model"] == "GJR"
        forecasts.loc[is_gjr, "forecast"] *= share[forecasts["origin"][is_gjr]].to_numpy()
        notes.append(
            f"Your variance measure is {share.iloc[-1]:.0%} of the close-to-close variance, and "
            "GJR is scaled to match. Divide a forecast by that share to cover the whole day."
        )
    tables = []
    for horizon, rows in forecasts.groupby("horizon"):
        qlike = losses(rows, "qlike")
        latest = rows[rows["origin"] == market.index[-1]].set_index("model")
        table = latest[["horizon", "origin", "target", "forecast"]].assign(
            volatility=np.sqrt(TRADING_DAYS * latest["forecast"]),
            qlike=qlike.mean(),
            mse=losses(rows, "mse").mean(),
            mcs_p=model_confidence_set(qlike, block=max(22, horizon))["mcs_p"],
            forecasts=len(qlike),
            status=latest["status"],
        )
        tables.append(table.sort_values("qlike").reset_index())
    notes += [
        "forecast: the mean daily variance over the horizon, in percent squared. "
        "volatility: the same as an annual percentage.",
        f"qlike and mse: each model's real-time record here, refitted daily on {window:,} days. "
        "A model with mcs_p above 0.10 cannot be told from the best under QLIKE.",
    ]
    for model in line_up():
        if missing := [COLUMNS[column] for column in model.needs if column not in market]:
            notes.append(f"{model.name} is left out: the data have no {' or '.join(missing)}.")
    return pd.concat(tables, ignore_index=True), notes


def plot(market: pd.DataFrame, table: pd.DataFrame, path: Path) -> None:
    canvas, (past, coming) = figure(1, 2, height=3.6, sharey=True)
    recent = market["rv"].rolling(5).mean().iloc[-250:]
    past.plot(np.sqrt(TRADING_DAYS * recent), color=GREY)
    past.set(title="The last year (5-day mean)", xlabel="date", ylabel="volatility (% a year)")
    for marker, (name, rows) in zip("osD^vPX*h", table.groupby("model"), strict=False):
        coming.plot(rows["horizon"], rows["volatility"], marker=marker, label=name)
    coming.set(title=f"Forecasts from {market.index[-1]:%Y-%m-%d}", xlabel="horizon (days)")
    coming.set_xticks(table["horizon"].unique())
    canvas.legend(loc="outside right upper")
    canvas.savefig(path)
