"""Heterogeneous autoregressions: one direct regression for each horizon, on a list of terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from volkit.errors import InputError, check_choice
from volkit.models.base import PUBLISHED, REAL_TIME, Forecasts, Model, Target, Windows
from volkit.models.terms import Term, cascade
from volkit.numerics.compile import compiled
from volkit.numerics.least_squares import rolling_ols

GUARDS = {
    "range": "replaced by the range filter",
    "clip": "clipped to the window's range",
    "positive": "not positive, replaced by the window's mean",
}


class HAR(Model):
    """Least squares of the target on a constant and `terms` (by default, cascade("rv")).

    `guard` treats wild forecasts: "range" replaces one outside the range of the window's targets
    by their mean, "clip" moves it to the edge of that range, and "positive" replaces only those
    at or below zero. `complete_targets=False` also trains on the rows whose target runs past the
    origin. That is look-ahead, and its forecasts are marked `published`.
    """

    def __init__(
        self,
        name: str = "HAR",
        terms: Sequence[Term] | None = None,
        guard: str | None = None,
        complete_targets: bool = True,
    ) -> None:
        check_choice("guard", guard, [None, *GUARDS])
        self.name, self.guard = name, guard
        self.terms = list(cascade() if terms is None else terms)
        if not self.terms:
            raise InputError(f"{name} needs at least one term.")
        self.needs = tuple(dict.fromkeys(column for term in self.terms for column in term.needs))
        self.protocol = REAL_TIME if complete_targets else PUBLISHED
        self._warm_up = max(term.days for term in self.terms) - 1
        self.minimum_days = self._warm_up + 3 * (len(self.terms) + 1)

    def design(self, market: pd.DataFrame) -> pd.DataFrame:
        """The terms on each date."""
        names = [term.name for term in self.terms]
        return pd.DataFrame(self._values(market), index=market.index, columns=names)

    def fit(
        self,
        market: pd.DataFrame,
        target: Target | None = None,
        horizon: int = 1,
        lags: int = 5,
        origins: slice = slice(None),
    ) -> Any:
        """The statsmodels regression on the whole table, with Newey-West errors.

        `origins` restricts it to a span of dates, whose terms may draw on earlier days.
        """
        from statsmodels.regression.linear_model import OLS

        outcome = pd.Series((target or Target()).outcomes(market, horizon), market.index)
        design = self.design(market)
        design.insert(0, "const", 1.0)
        rows = (design.notna().all(axis=1) & outcome.notna()).loc[origins]
        rows = rows.index[rows]
        if len(rows) <= design.shape[1]:
            raise InputError(
                f"{self.name} has {len(rows)} rows for {design.shape[1]} coefficients."
            )
        return OLS(outcome[rows], design.loc[rows]).fit(cov_type="HAC", cov_kwds={"maxlags": lags})

    def forecast_windows(self, market: pd.DataFrame, target: Target, windows: Windows) -> Forecasts:
        values, status = np.empty(windows.steps.shape), np.empty(windows.steps.shape, object)
        terms = self._values(market)
        for column, steps in enumerate(windows.steps.T):
            for days in np.unique(steps).tolist():
                rows = steps == days
                origins, firsts = windows.origins[rows], windows.starts[rows] + self._warm_up
                stops = origins + 1 - (days if self.protocol == REAL_TIME else 1)
                stops = np.minimum(stops, len(market) - days)
                outcome = target.outcomes(market, days)
                forecasts, notes = self._predict(terms, outcome, firsts, stops, origins)
                guard(self.guard, forecasts, notes, outcome, firsts, stops)
                values[rows, column], status[rows, column] = forecasts, notes
        return Forecasts(values, status)

    def _predict(
        self,
        terms: np.ndarray,
        outcome: np.ndarray,
        firsts: np.ndarray,
        stops: np.ndarray,
        origins: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        fit = rolling_ols(terms, outcome, firsts, stops)
        return fit.predict(terms[origins]), fit.status

    def _values(self, market: pd.DataFrame) -> np.ndarray:
        return np.column_stack([term.compute(market) for term in self.terms])


def guard(
    rule: str | None,
    forecasts: np.ndarray,
    status: np.ndarray,
    outcome: np.ndarray,
    firsts: np.ndarray,
    stops: np.ndarray,
) -> None:
    """Replaces and marks, in place, the forecasts that break one of GUARDS."""
    if rule is None:
        return
    wild = forecasts <= 0 if rule == "positive" else _outside(forecasts, outcome, firsts, stops)
    for i in np.flatnonzero(wild):
        past = outcome[firsts[i] : stops[i]]
        forecasts[i] = (
            np.clip(forecasts[i], past.min(), past.max()) if rule == "clip" else past.mean()
        )
    status[wild] = GUARDS[rule]


@compiled
def _outside(
    forecasts: np.ndarray, outcome: np.ndarray, firsts: np.ndarray, stops: np.ndarray
) -> np.ndarray:
    outside = np.ones(len(forecasts), np.bool_)
    for i in range(len(forecasts)):
        any_below = any_above = False
        for row in range(stops[i] - 1, firsts[i] - 1, -1):
            any_below |= outcome[row] <= forecasts[i]
            any_above |= outcome[row] >= forecasts[i]
            if any_below and any_above:
                outside[i] = False
                break
    return outside
