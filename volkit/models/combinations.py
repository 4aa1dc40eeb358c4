"""Combinations of forecasts, with weights learnt from how those forecasts did before."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from volkit.errors import InputError, check_choice
from volkit.models.base import PUBLISHED, REAL_TIME, Forecasts, Target
from volkit.models.har import GUARDS, guard
from volkit.numerics.least_squares import rolling_ols


@dataclass(frozen=True)
class Panel:
    """One row for each origin: the members' forecasts, the outcome, and the market's state."""

    forecasts: np.ndarray
    actual: np.ndarray
    state: np.ndarray

    @classmethod
    def of(cls, *tables: pd.DataFrame | pd.Series | np.ndarray) -> "Panel":
        return cls(*(np.array(table, dtype=float, order="C") for table in tables))

    def __getitem__(self, rows: slice | np.ndarray) -> "Panel":
        return Panel(self.forecasts[rows], self.actual[rows], self.state[rows])


class Combination:
    """Weights are learnt on the last `window` forecasts (None: all), once `minimum` are in.

    `complete_targets=False` also learns from forecasts whose target runs past the origin. That is
    look-ahead, and the results are marked `published`.
    """

    def __init__(
        self,
        name: str,
        members: Sequence[str],
        window: int | None = 250,
        minimum: int | None = None,
        complete_targets: bool = True,
    ) -> None:
        if isinstance(members, str) or not members:
            raise InputError(f"{name} needs a list of the models that it combines.")
        self.name, self.members, self.window = name, list(members), window
        self.minimum = (window or 3 * (len(members) + 1)) if minimum is None else minimum
        if self.minimum < 1 or (window is not None and window < self.minimum):
            raise InputError(f"{name} needs 1 <= minimum <= window.")
        self.protocol = REAL_TIME if complete_targets else PUBLISHED

    def state(self, market: pd.DataFrame | None, target: Target) -> pd.DataFrame | None:
        """What the weights depend on besides the forecasts, by date."""
        return None

    def weigh(self, past: Panel, now: Panel, firsts: np.ndarray, stops: np.ndarray) -> Forecasts:
        """Combines row i of `now`, learning from rows firsts[i] to stops[i] - 1 of `past`."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"


class EqualWeights(Combination):
    """The plain mean, which needs no history."""

    def __init__(self, name: str, members: Sequence[str]) -> None:
        super().__init__(name, members)
        self.minimum = 0

    def weigh(self, past: Panel, now: Panel, firsts: np.ndarray, stops: np.ndarray) -> Forecasts:
        return Forecasts(now.forecasts.mean(axis=1))


class GrangerRamanathan(Combination):
    """Unrestricted least squares with a constant. `guard` is as for HAR."""

    def __init__(
        self,
        name: str,
        members: Sequence[str],
        window: int | None = 250,
        minimum: int | None = None,
        complete_targets: bool = True,
        guard: str | None = None,
    ) -> None:
        super().__init__(name, members, window, minimum, complete_targets)
        check_choice("guard", guard, [None, *GUARDS])
        self.guard = guard

    def weigh(self, past: Panel, now: Panel, firsts: np.ndarray, stops: np.ndarray) -> Forecasts:
        fit = rolling_ols(past.forecasts, past.actual, firsts, stops)
        values = fit.predict(now.forecasts)
        guard(self.guard, values, fit.status, past.actual, firsts, stops)
        return Forecasts(values, fit.status)
