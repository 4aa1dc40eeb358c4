"""What ten times the days, series or bars cost in time and memory."""

import tracemalloc
from collections.abc import Callable
from typing import Any

import pandas as pd
from inputs import WINDOW
from timing import duration, header, row, timed

from volkit import backtest, models
from volkit.data import realized_measures, simulate


def forecasts(markets: dict[str, pd.DataFrame]) -> Callable[[], Any]:
    field = [models.HAR(), models.GARCH(asymmetric=True), models.ARFIMA(p=2, q=1, d=0)]
    return lambda: backtest(markets, field, window=WINDOW, horizons=[1, 22], jobs=1)


def days(scale: int) -> Callable[[], Any]:
    return forecasts({"one": simulate(WINDOW + 1000 * scale).market})


def series(scale: int) -> Callable[[], Any]:
    return forecasts({str(seed): simulate(WINDOW + 1000, seed).market for seed in range(scale)})


def bars(scale: int) -> Callable[[], Any]:
    prices = simulate(512 * scale, bars=390).prices
    return lambda: realized_measures(prices)


def peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def report() -> None:
    header("Ten times the work", "Time", "Ratio", "Memory allocated", "Ratio")
    for name, make in {
        "1,000 to 10,000 origins (HAR, GJR, ARMA)": days,
        "1 to 10 series (the same)": series,
        "200,000 to 2 million one-minute bars": bars,
    }.items():
        small, large = make(1), make(10)
        short, long = (timed(work, 2)[0] for work in (small, large))
        little, much = peak_megabytes(small), peak_megabytes(large)
        times = f"{duration(short)} to {duration(long)}"
        row(
            name,
            times,
            f"{long / short:.1f}",
            f"{little:.0f} to {much:.0f} MB",
            f"{much / little:.1f}",
        )
