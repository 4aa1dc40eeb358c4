"""Holt-Winters smoothing: level, trend and season, by least squares on one-step errors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from volkit.errors import InputError, check_choice
from volkit.models.base import Fit, PathModel, Target, Windows, check_series, each_path
from volkit.models.holt_winters import recursion
from volkit.numerics.search import TOLERANCE, Optimum, Problem, Tracker, search

# alpha, beta, and gamma's share of the room left. A series that swings about a line, as a fast SSA
# component does, has its best fit at alpha = 0, and that is easily missed from further away.
STARTS = [(0.9, 0.0, 0.0), (0.95, 0.9, 0.1), (0.3, 0.05, 0.1), (0.0, 0.0, 0.0), (0.0, 0.0, 0.2)]
SLOW_LEVEL = 0.05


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
        self._bounds = np.r_[0, 0, 0, -upper[3:]], upper

    def fit(self, series: pd.Series | np.ndarray) -> "HoltWintersFit":
        """Estimates on one series."""
        values = np.asarray(series, dtype=float)
        check_series(values, self.minimum_days, self.name)
        fits = [(search(problem)[0], problem) for problem in self._problems(values, 0)]
        best, problem = min(fits, key=lambda fit: fit[0].cost)
        alpha, beta, share = best.x[:3]
        level, trend, seasons = recursion.initial_states(best.x, problem.data)
        multiplicative = problem.data[2]
        params = {"alpha": alpha, "beta": beta, "gamma": share * (1 - alpha)}
        params |= {"level": level * problem.scale, "trend": trend * problem.scale}
        seasons = seasons[: self.period] * (1 if multiplicative else problem.scale)
        params |= {f"season{day}": value for day, value in enumerate(seasons, 1)}
        sse = float(np.exp(2 * best.cost / len(values)) * problem.scale**2)
        path = partial(problem.path, best.x)
        return HoltWintersFit(pd.Series(params), best.converged, path, multiplicative, sse)

    def paths(
        self, market: pd.DataFrame, target: Target, windows: Windows
    ) -> Iterator[tuple[np.ndarray, str]]:
        target.require_column(self.name)
        series, follower = market[target.column].to_numpy(float), Follower(self, windows.longest)
        return each_path(series, windows, lambda window: follower.path(series[window], window))

    def _problems(self, values: np.ndarray, start: int) -> list["_Problem"]:
        if self.seasonal == "multiplicative" and values.min() <= 0:
            raise InputError(f"{self.name}: a multiplicative season needs a positive series.")
        forms = [self.seasonal == "multiplicative"]
        if self.seasonal == "best" and self.period > 1 and values.min() > 0:
            forms.append(True)
        changes = values[1:] - values[:-1]
        scale = math.sqrt(changes @ changes / len(changes)) or 1.0  # an SSA component can be flat
        scaled, phase = values / scale, start % self.period
        return [_Problem((scaled, phase, form), scale, self._bounds) for form in forms]


class Follower:
    """Refits one series window after window."""

    def __init__(self, model: HoltWinters, ahead: int) -> None:
        self._model, self._ahead, self._trackers = model, ahead, (Tracker(), Tracker())

    def path(self, values: np.ndarray, window: slice) -> tuple[np.ndarray, str]:
        fits = [
            (self._trackers[problem.data[2]].fit(problem, window), problem)
            for problem in self._model._problems(values, window.start)
        ]
        best, problem = min(fits, key=lambda fit: fit[0].cost)
        return problem.path(best.x, self._ahead), best.status


@dataclass(frozen=True)
class HoltWintersFit(Fit):
    """`params` has the three weights and the initial states; `sse` the squared one-step errors."""

    multiplicative: bool
    sse: float


@dataclass
class _Problem(Problem):
    solver = staticmethod(recursion.solver)

    data: recursion.Data
    scale: float
    bounds: tuple[np.ndarray, np.ndarray]

    def starts(self) -> Iterator[np.ndarray]:
        return (np.r_[weights, np.zeros(len(self.bounds[0]) - 3)] for weights in STARTS)

    def solve(self, x: np.ndarray, curvature: np.ndarray, tolerance: float = TOLERANCE) -> Optimum:
        """A level that hardly moves never forgets a wrong initial state, and the search would
        escape that by leaving the peak. So the states are first fitted with the weights held."""
        if x[0] < SLOW_LEVEL:
            x, lower, upper = x.copy(), self.bounds[0].copy(), self.bounds[1].copy()
            x[1] *= x[0] > 0  # at alpha = 0, beta means nothing
            lower[:3] = upper[:3] = x[:3]
            curvature = np.full_like(curvature, np.nan)
            x = self.solver(self.data, (x, lower, upper, curvature, tolerance))[0]
        return super().solve(x, curvature, tolerance)

    def path(self, x: np.ndarray, days: int) -> np.ndarray:
        return recursion.forecast(x, self.data, days) * self.scale
