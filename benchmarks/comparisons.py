"""Each comparison gives volkit's work, the usual way's, and how their results are compared."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from arch import arch_model
from arch.bootstrap import MCS
from arch.data import sp500
from statsmodels.regression.rolling import RollingOLS
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.holtwinters import ExponentialSmoothing
from timing import duration, header, row, timed

from volkit import Target, backtest, models
from volkit.data import simulate
from volkit.evaluation import bootstrap, model_confidence_set

WINDOW = 1000


def absolute(ours: np.ndarray, theirs: np.ndarray) -> str:
    return f"{np.abs(ours - theirs).max():.1g}"


def relative(ours: np.ndarray, theirs: np.ndarray) -> str:
    return f"{100 * np.abs(ours / theirs - 1).max():.1g}% of a forecast"


class Comparison(NamedTuple):
    ours: Callable[[], np.ndarray]
    usual: Callable[[], np.ndarray]
    gap: Callable[[np.ndarray, np.ndarray], str] = relative
    repeats: int = 1


def rolling(model: models.Model, table: pd.DataFrame, target: Target, horizon: int) -> np.ndarray:
    return backtest(table, [model], target, WINDOW, [horizon], jobs=1)["forecast"].to_numpy()


def slices(values: pd.Series, horizon: int) -> Iterator[np.ndarray]:
    array = values.to_numpy()
    return (array[stop - WINDOW : stop] for stop in range(WINDOW, len(array) - horizon + 1))


def gjr(windows: int) -> Comparison:
    returns = 100 * np.log(sp500.load()["Close"]).diff().iloc[-(WINDOW + windows + 21) :]
    table = pd.DataFrame({"ret": returns, "rv": returns**2})

    def usual() -> np.ndarray:
        forecasts, start = [], None
        for window in slices(returns, 22):
            model = arch_model(window, p=1, o=1, q=1)
            fit = model.fit(disp="off", starting_values=start, backcast=window.var())
            start = fit.params
            forecasts.append(fit.forecast(horizon=22).variance.to_numpy().mean())
        return np.array(forecasts)

    return Comparison(lambda: rolling(models.GARCH(asymmetric=True), table, Target(), 22), usual)


def arma(windows: int) -> Comparison:
    table = np.log(simulate(WINDOW + windows + 21, seed=1).market[["rv"]]) + 10

    model, likelihoods = models.ARFIMA(p=2, q=1, d=0, transform="none"), []

    def usual() -> np.ndarray:
        forecasts = []
        for window in slices(table["rv"], 22):
            fit = ARIMA(window, order=(2, 0, 1)).fit()
            forecasts.append(fit.forecast(22).mean())
            likelihoods.append(fit.llf)
        return np.array(forecasts)

    def gap(ours: np.ndarray, theirs: np.ndarray) -> str:
        """This likelihood has two peaks, so forecasts are compared where both found the same."""
        lead = [model.fit(each).loglik for each in slices(table["rv"], 22)] - np.array(likelihoods)
        same = np.abs(lead) < 1e-3
        return (
            f"our log-likelihood less theirs: {lead.min():.1g} to {lead.max():.1f}; "
            f"at the same peak, {absolute(ours[same], theirs[same])}"
        )

    return Comparison(lambda: rolling(model, table, Target(), 22), usual, gap)


def holt_winters(windows: int) -> Comparison:
    table = simulate(WINDOW + windows, seed=1).market

    def usual() -> np.ndarray:
        options: dict[str, Any] = dict(trend="add", seasonal="add", seasonal_periods=5)
        fits = (ExponentialSmoothing(each, **options).fit() for each in slices(table["iv"], 1))
        return np.array([fit.forecast(1)[0] for fit in fits])

    model = models.HoltWinters(seasonal="additive")
    return Comparison(lambda: rolling(model, table, Target("iv", "point"), 1), usual)


def har(_: int) -> Comparison:
    table, model = simulate(5000, seed=1).market, models.HAR()
    design = model.design(table).assign(constant=1.0).to_numpy()[21:]
    outcome, rows = table["rv"].to_numpy()[22:], WINDOW - 22

    def usual() -> np.ndarray:
        params = RollingOLS(outcome, design[:-1], rows).fit(params_only=True).params
        return (params[rows - 1 : -1] * design[rows:-1]).sum(axis=1)

    return Comparison(lambda: rolling(model, table, Target(), 1), usual, repeats=30)


def confidence_set(_: int) -> Comparison:
    losses = pd.DataFrame(np.random.default_rng(1).normal(np.linspace(0, 0.15, 18), 1, (1960, 18)))

    def ours() -> np.ndarray:
        bootstrap._draws.cache_clear()  # drawing the resamples is part of the work
        return model_confidence_set(losses, block=22)["mcs_p"].sort_index().to_numpy()

    def usual() -> np.ndarray:
        test = MCS(losses, 0.1, 10_000, 22, method="R", bootstrap="circular", seed=1)
        test.compute()
        return test.pvalues["Pvalue"].sort_index().to_numpy()

    return Comparison(ours, usual, lambda *both: f"{absolute(*both)} in a p-value", 3)


WORK = {
    "Rolling GJR-GARCH, 22-day forecasts": (gjr, "a warm-started loop over arch", 30),
    "Rolling ARMA(2,1) of log RV": (arma, "a loop over statsmodels ARIMA", 100),
    "Rolling Holt-Winters": (holt_winters, "a loop over statsmodels", 100),
    "Rolling HAR, 4,000 windows": (har, "RollingOLS, parameters only", 10),
    "MCS: 18 models, 1,960 days, 10,000 resamples": (confidence_set, "arch", 5),
}


def report(windows: int) -> None:
    warnings.simplefilter("ignore")  # the other libraries warn of their starting values
    header(
        "Work", "Beside", "volkit", "Usual", "Ratio", "Target", "Largest disagreement", "Compiling"
    )
    for name, (make, beside, goal) in WORK.items():
        comparison = make(windows)
        first, _ = timed(comparison.ours)
        ours = usual = np.inf
        for _ in range(comparison.repeats):  # in turn, so that a slow spell hits both sides
            seconds, our_result = timed(comparison.ours, 3)
            ours = min(ours, seconds)
            seconds, their_result = timed(comparison.usual, min(3, comparison.repeats))
            usual = min(usual, seconds)
        gap = comparison.gap(our_result, their_result)
        times = (duration(ours), duration(usual), f"{usual / ours:.0f}", str(goal))
        row(name, beside, *times, gap, duration(first - ours))
