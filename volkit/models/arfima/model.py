"""ARFIMA(p, d, q) with regressors in the mean. ARMA is its case d = 0."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from volkit.errors import InputError, check_choice
from volkit.models.arfima import likelihood
from volkit.models.base import (
    Fit,
    PathModel,
    Target,
    Windows,
    as_table,
    check_positive,
    check_series,
    each_path,
)
from volkit.models.terms import Term
from volkit.numerics.search import TOLERANCE, Optimum, Problem, Tracker, search

D_BOUND, ROOT_BOUND = 0.4999, 0.9999
D_NEAR_BOUND = 0.49
TRANSFORMS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "none": np.asarray,
    "log": np.log,
    "sqrt": np.sqrt,
}


class ARFIMA(PathModel):
    """(1 - phi(L)) (1 - L)^d (y[t] - mean - b'x[t-1]) = (1 + theta(L)) e[t], lowest_d <= d < 0.5.

    y is the target column after `transform`: "none", "log" or "sqrt". Forecasts are turned back
    into the column's mean if `unbiased`, and plainly inverted if not. `d` fixes d, so d=0 is ARMA.
    `regressors` are terms, lagged a day. Beyond one day ahead, `future` says whether they take
    their "mean" in the window or "hold" their last value.
    `exact` uses the exact likelihood in place of the fast one (see likelihood.py).
    Use it with a negative `lowest_d`: the fast one is poor for d < 0 beside a near-unit root.
    `sample_mean` removes the sample mean where the mean would otherwise be estimated by GLS.
    The likelihood often has two peaks, and the higher is found. With `start`, the search only
    climbs from that d with no ARMA part, and so may stop at the lower one.
    """

    def __init__(
        self,
        name: str = "ARFIMA",
        p: int = 1,
        q: int = 0,
        d: float | None = None,
        transform: str = "log",
        regressors: Sequence[Term] = (),
        future: str = "mean",
        unbiased: bool = True,
        exact: bool = False,
        sample_mean: bool = False,
        start: float | None = None,
        lowest_d: float = 0.0,
    ) -> None:
        check_choice("transform", transform, TRANSFORMS)
        check_choice("future", future, ("mean", "hold"))
        if min(p, q) < 0 or abs(d or 0) > D_BOUND or abs(lowest_d) > D_BOUND:
            raise InputError(f"{name} needs orders of zero or more, and d between -0.5 and 0.5.")
        self.name, self.p, self.q, self.d, self.exact = name, p, q, d, exact
        self.transform, self.regressors, self.unbiased = transform, list(regressors), unbiased
        self.sample_mean, self.start, self.future = sample_mean, start, future
        self.needs = tuple(dict.fromkeys(name for term in self.regressors for name in term.needs))
        self._skipped = max((term.days for term in self.regressors), default=0)
        self.minimum_days = 50 + self._skipped
        upper = np.r_[D_BOUND, np.full(p + q, ROOT_BOUND)]
        self._bounds = np.r_[lowest_d, -upper[1:]], upper
        if d is not None:
            self._bounds[0][0] = self._bounds[1][0] = d

    def fit(self, data: pd.DataFrame | pd.Series | np.ndarray, column: str = "rv") -> "ARFIMAFit":
        """Estimates on a column of a market table, or on a series."""
        outcome, terms = self._arrays(as_table(data, [column, *self.needs]), column)
        check_series(outcome, self.minimum_days, self.name)
        problem = _Problem(self, outcome, terms)
        best = search(problem)[0]
        cost, coefficients, variance = likelihood.profile(best.x, problem.data)
        phi, theta = likelihood.polynomials(best.x, self.p)
        coefficients[0] += problem.centre
        names = ["mean", *(term.name for term in self.regressors)]
        params = dict(zip(names, coefficients, strict=True)) | {"d": best.x[0]}
        params |= {f"ar{lag}": value for lag, value in enumerate(phi, 1)}
        params |= {f"ma{lag}": value for lag, value in enumerate(theta, 1)}
        params["sigma2"] = variance
        nobs, free = problem.data[0].shape[1], len(params) - (self.d is not None)
        sbc = (2 * cost + free * np.log(nobs)) / nobs
        path = partial(problem.path, best.x)
        return ARFIMAFit(pd.Series(params), best.converged, path, -cost, float(sbc))

    def paths(
        self, market: pd.DataFrame, target: Target, windows: Windows
    ) -> Iterator[tuple[np.ndarray, str]]:
        target.require_column(self.name)
        outcome, terms = self._arrays(market, target.column)
        tracker, ahead = Tracker(), windows.longest

        def path(window: slice) -> tuple[np.ndarray, str]:
            problem = _Problem(self, outcome[window], terms[:, window])
            best = tracker.fit(problem, window)
            bound = best.converged and self.d is None and abs(best.x[0]) > D_NEAR_BOUND
            return problem.path(best.x, ahead), "d at its bound" if bound else best.status

        return each_path(outcome, windows, path)

    def _arrays(self, data: pd.DataFrame, column: str) -> tuple[np.ndarray, np.ndarray]:
        if self.transform == "log":
            check_positive(data[column], self.name)
        constant = np.full(len(data), float(not self.sample_mean))  # a zero row is left out
        terms = [constant, *(term.compute(data) for term in self.regressors)]
        return TRANSFORMS[self.transform](data[column].to_numpy(float)), np.array(terms)


@dataclass(frozen=True)
class ARFIMAFit(Fit):
    """`sbc` is Schwarz's criterion divided by the number of observations."""

    loglik: float
    sbc: float


class _Problem(Problem):
    solver = staticmethod(likelihood.solver)

    def __init__(self, model: ARFIMA, outcome: np.ndarray, terms: np.ndarray) -> None:
        self._model, self.centre, skipped = model, outcome.mean(), model._skipped
        lagged = terms[:, skipped - 1 : -1] if skipped else terms
        series = np.concatenate([lagged, [outcome[skipped:] - self.centre]])
        self.data = (series, model.p, model.d is None, model.exact)
        self.bounds, self._latest = model._bounds, terms[:, -1]

    def starts(self) -> Iterator[np.ndarray]:
        """Persistence may sit in d or in an AR root, and the likelihood has a peak for each."""
        p, q = self._model.p, self._model.q
        if self._model.start is not None:
            yield np.r_[self._model.start, np.zeros(p + q)]
            return
        # d, the first AR and MA partial autocorrelations, and whether the orders allow them.
        guesses = [
            (0.4, [0.1], [], True),
            (0.0, [0.95], [0.2], p > 0),
            (0.4, [0.98], [0.85], p > 0 and q > 0),
            (0.0, [0.995, -0.65], [0.9], p > 1 and q > 0),  # a slow and a fast factor
        ]
        for d, ar, ma, applies in guesses:
            if applies:
                yield np.r_[d, np.pad(ar, (0, p))[:p], np.pad(ma, (0, q))[:q]]

    def solve(self, x: np.ndarray, curvature: np.ndarray, tolerance: float = TOLERANCE) -> Optimum:
        if self._model.exact and np.isnan(curvature[0, 0]):  # the fast likelihood finds the peak
            fast = (self.data[0], self._model.p, self._model.d is None, False)
            x, _, _, curvature = self.solver(fast, (x, *self.bounds, curvature, tolerance))
        return super().solve(x, curvature, tolerance)

    def path(self, x: np.ndarray, days: int) -> np.ndarray:
        coefficients, errors, variance = likelihood.forecast(x, self.data, days)
        mean = np.full(days, coefficients @ self.data[0][:-1].mean(axis=1))
        mean[: 1 if self._model.future == "mean" else days] = coefficients @ self._latest
        mean += self.centre + errors
        variance = variance * self._model.unbiased
        if self._model.transform == "log":
            return np.exp(mean + variance / 2)
        return mean**2 + variance if self._model.transform == "sqrt" else mean
