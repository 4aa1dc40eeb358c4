"""Holt-Winters smoothing: level, trend and season, by least squares on one-step errors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from volkit.errors import InputError, check_choice
from volkit.models.base import PathModel, Target, Windows, check_series
from volkit.models.optimise import (
    TOLERANCE,
    Optimum,
    Tracker,
    compiled,
    minimise,
    search,
    vectorised,
)

STARTS = [(0.9, 0.0, 0.0), (0.95, 0.9, 0.1), (0.3, 0.05, 0.1)]
Data = tuple[
    np.ndarray, int, bool
]  # the series, its first day's place in the season, multiplicative


class HoltWinters(PathModel):
    """An additive trend and a season of `period` days (1 for none), with statsmodels' equations.

    `seasonal` is "additive", "multiplicative", or "best" for whichever fits the window better.
    The smoothing weights and the initial states are all estimated.
    """

    def __init__(self, name: str = "HW", period: int = 5, seasonal: str = "best") -> None:
        check_choice("seasonal", seasonal, ("best", "additive", "multiplicative"))
        if period < 1:
            raise InputError(f"{name} needs a period of at least 1.")
        self.name, self.period, self.seasonal = name, period, seasonal
        self.minimum_days = 20 + 4 * period
        # The level can absorb one seasonal state, so the last is held.
        upper = np.r_[1, 1, period > 1, np.full(period + 1, 1e6), 0]
        self.bounds = np.r_[0, 0, 0, -upper[3:]], upper

    def fit(self, series: pd.Series | np.ndarray) -> "HoltWintersFit":
        values = np.asarray(series, dtype=float)
        check_series(values, self.minimum_days, self.name)
        fits = [(search(problem)[0], problem) for problem in self._problems(values, 0)]
        best, problem = min(fits, key=lambda fit: fit[0].cost)
        alpha, beta, share = best.x[:3]
        level, trend, seasons = _initial_states(best.x, problem.data)
        multiplicative = problem.data[2]
        params = {"alpha": alpha, "beta": beta, "gamma": share * (1 - alpha)}
        params |= {"level": level * problem.scale, "trend": trend * problem.scale}
        seasons = seasons[: self.period] * (1 if multiplicative else problem.scale)
        params |= {f"season{day}": value for day, value in enumerate(seasons, 1)}
        sse = float(np.exp(2 * best.cost / len(values)) * problem.scale**2)
        return HoltWintersFit(
            pd.Series(params), multiplicative, sse, best.converged, problem, best.x
        )

    def paths(
        self, market: pd.DataFrame, target: Target, windows: Windows
    ) -> Iterator[tuple[np.ndarray, str]]:
        target.require_column(self.name)
        series, follower = market[target.column].to_numpy(float), Follower(self, windows.longest)
        for window in windows:
            yield follower.path(series[window], window)

    def _problems(self, values: np.ndarray, start: int) -> list["_Problem"]:
        if self.seasonal == "multiplicative" and values.min() <= 0:
            raise InputError(f"{self.name}: a multiplicative season needs a positive series.")
        forms = [self.seasonal == "multiplicative"]
        if self.seasonal == "best" and self.period > 1 and values.min() > 0:
            forms.append(True)
        changes = values[1:] - values[:-1]
        scale = math.sqrt(changes @ changes / len(changes))
        scaled, phase = values / scale, start % self.period
        return [_Problem((scaled, phase, form), scale, self.bounds) for form in forms]


class Follower:
    """Refits one series window after window."""

    def __init__(self, model: HoltWinters, ahead: int) -> None:
        self._model, self._ahead, self._trackers = model, ahead, (Tracker(), Tracker())

    def path(self, values: np.ndarray, window: slice) -> tuple[np.ndarray, str]:
        if values.min() == values.max():
            return np.full(self._ahead, np.nan), "failed: the series is constant"
        fits = [
            (self._trackers[problem.data[2]].fit(problem, window), problem)
            for problem in self._model._problems(values, window.start)
        ]
        best, problem = min(fits, key=lambda fit: fit[0].cost)
        return problem.path(best.x, self._ahead), best.status


@dataclass(frozen=True)
class HoltWintersFit:
    """`params` has the three weights and the initial states; `sse` the squared one-step errors."""

    params: pd.Series
    multiplicative: bool
    sse: float
    converged: bool
    _problem: "_Problem" = field(repr=False)
    _x: np.ndarray = field(repr=False)

    def forecast(self, horizon: int = 1) -> np.ndarray:
        return self._problem.path(self._x, horizon)


@dataclass(slots=True)
class _Problem:
    data: Data
    scale: float
    bounds: tuple[np.ndarray, np.ndarray]

    def starts(self) -> Iterator[np.ndarray]:
        return (np.r_[weights, np.zeros(len(self.bounds[0]) - 3)] for weights in STARTS)

    def solve(self, x: np.ndarray, curvature: np.ndarray) -> Optimum:
        return Optimum(*_minimise(self.data, x, *self.bounds, curvature, TOLERANCE))

    def path(self, x: np.ndarray, days: int) -> np.ndarray:
        return _forecast(x, self.data, days) * self.scale


@compiled
def _initial_states(x: np.ndarray, data: Data) -> tuple[float, float, np.ndarray]:
    """An `x` holds alpha, beta, gamma / (1 - alpha), the first day's fitted value less its
    observed one, the trend, and the seasonal states in the order of the calendar. In these terms
    the optimum barely moves when the window does."""
    series, phase, multiplicative = data
    period = len(x) - 5
    seasons = np.empty(len(series) + period)
    for day in range(period):
        value = x[5 + (phase + day) % period]
        seasons[day] = 1 + value / 100 if multiplicative else value
    fitted = series[0] + x[3]
    return (fitted / seasons[0] if multiplicative else fitted - seasons[0]) - x[4], x[4], seasons


@vectorised
def _smooth(x: np.ndarray, data: Data) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Errors, level plus trend (with tomorrow's), seasons (with the next), and the last trend."""
    series, _, multiplicative = data
    alpha, beta, gamma, period = x[0], x[1], x[2] * (1 - x[0]), len(x) - 5
    level, trend, seasons = _initial_states(x, data)
    errors, bases = np.empty(len(series)), np.empty(len(series) + 1)
    base = bases[0] = level + trend
    for t in range(len(series)):
        if multiplicative:
            errors[t] = series[t] - base * seasons[t]
            news = series[t] / seasons[t] - base
            seasons[t + period] = seasons[t] + gamma * errors[t] / base
        else:
            news = errors[t] = series[t] - seasons[t] - base
            seasons[t + period] = seasons[t] + gamma * news
        base = bases[t + 1] = base + trend + alpha * (1 + beta) * news
        trend += alpha * beta * news
    return errors, bases, seasons, trend


@vectorised
def _objective(x: np.ndarray, data: Data, gradient: np.ndarray) -> float:
    """n/2 log(SSE), with its gradient from one backward sweep."""
    series, phase, multiplicative = data
    alpha, beta, gamma, period = x[0], x[1], x[2] * (1 - x[0]), len(x) - 5
    errors, bases, seasons, _ = _smooth(x, data)
    days, by_season = len(series), np.zeros(len(seasons))
    sse = by_base = by_trend = by_alpha = by_both = by_gamma = 0.0
    for t in range(days - 1, -1, -1):
        error, later = errors[t], by_season[t + period]
        per_season, per_base = (1 / seasons[t], 1 / bases[t]) if multiplicative else (1.0, 1.0)
        sse += error * error
        by_trend += by_base
        by_alpha += by_base * error * per_season
        by_both += by_trend * error * per_season
        by_gamma += later * error * per_base
        by_news = alpha * by_base + alpha * beta * by_trend
        by_error = 2 * error + gamma * later * per_base
        if multiplicative:
            by_season[t] = later - by_error * bases[t] - by_news * series[t] * per_season**2
            by_base -= by_news + by_error * seasons[t] + gamma * later * error * per_base**2
        else:
            by_season[t] = later - by_error - by_news
            by_base -= by_news + by_error
    gradient[0] = by_alpha + beta * by_both - x[2] * by_gamma
    gradient[1], gradient[2] = alpha * by_both, (1 - alpha) * by_gamma
    gradient[3], gradient[4] = by_base / seasons[0] if multiplicative else by_base, by_trend
    by_season[0] -= by_base * bases[0] / seasons[0] if multiplicative else by_base
    for day in range(period):
        gradient[5 + (phase + day) % period] = by_season[day] / (100 if multiplicative else 1)
    sse += 1e-20  # a straight line is fitted exactly
    for i in range(len(x)):
        gradient[i] *= 0.5 * days / sse
    return 0.5 * days * math.log(sse)


@compiled
def _minimise(
    data: Data,
    x: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    curvature: np.ndarray,
    tolerance: float,
) -> tuple[np.ndarray, float, bool, np.ndarray]:
    return minimise(_objective, data, x, lower, upper, curvature, tolerance)


@compiled
def _forecast(x: np.ndarray, data: Data, days: int) -> np.ndarray:
    errors, bases, seasons, trend = _smooth(x, data)
    path = np.empty(days)
    for step in range(days):
        base, season = bases[-1] + step * trend, seasons[len(errors) + step % (len(x) - 5)]
        path[step] = base * season if data[2] else base + season
    return path
