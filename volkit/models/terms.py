"""Regressors for HAR models. A variant of the model is a list of these."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from volkit.data.market import TRADING_DAYS

__all__ = ["Term", "average", "cascade", "implied", "leverage", "vol_of_vol"]


@dataclass(frozen=True)
class Term:
    """`compute(market)` gives a value for each date from that date and the `days` - 1 before it.

    Terms combine with `*`, `-` and `abs()`.
    """

    name: str
    needs: tuple[str, ...]
    compute: Callable[[pd.DataFrame], np.ndarray]
    days: int = 1

    def named(self, name: str) -> "Term":
        return Term(name, self.needs, self.compute, self.days)

    def apply(self, function: Callable[[np.ndarray], np.ndarray]) -> "Term":
        """The term with a function, such as np.sqrt, applied to each value."""
        return Term(self.name, self.needs, lambda market: function(self.compute(market)), self.days)

    def __abs__(self) -> "Term":
        return self.apply(np.abs)

    def __mul__(self, other: "Term") -> "Term":
        return self._with(other, np.multiply, "*")

    def __sub__(self, other: "Term") -> "Term":
        return self._with(other, np.subtract, "-")

    def _with(self, other: "Term", operation: np.ufunc, sign: str) -> "Term":
        return Term(
            f"{self.name}{sign}{other.name}",
            tuple(dict.fromkeys(self.needs + other.needs)),
            lambda market: operation(self.compute(market), other.compute(market)),
            max(self.days, other.days),
        )


def trailing_mean(values: np.ndarray, days: int) -> np.ndarray:
    """NaN until `days` values are in."""
    means = np.convolve(values, np.full(days, 1 / days))[: len(values)]
    means[: days - 1] = np.nan
    return means


def average(column: str, days: int = 1, root: bool = False) -> Term:
    """The mean of a column, or of its square root, over the last `days`."""

    def compute(market: pd.DataFrame) -> np.ndarray:
        values = market[column].to_numpy(float)
        return trailing_mean(np.sqrt(values) if root else values, days)

    return Term(column if days == 1 else f"{column}_{days}", (column,), compute, days)


def cascade(column: str = "rv", root: bool = False) -> list[Term]:
    """The daily, weekly and monthly means, named d, w and m."""
    spans = {"d": 1, "w": 5, "m": 22}
    return [average(column, days, root).named(name) for name, days in spans.items()]


def leverage(days: int = 1) -> Term:
    """The mean return over the last `days` if it is negative, and zero otherwise."""
    return average("ret", days).apply(lambda mean: np.minimum(mean, 0)).named(f"leverage_{days}")


def implied(root: bool = False) -> Term:
    """Implied volatility as a daily variance, or with `root` as a daily volatility."""
    variance = average("iv").apply(lambda iv: iv**2 / TRADING_DAYS)
    return variance.apply(np.sqrt) if root else variance


def vol_of_vol(days: int = 22) -> Term:
    """The standard deviation of implied volatility over the last `days`, divided by its mean."""

    def compute(market: pd.DataFrame) -> np.ndarray:
        padded = np.r_[np.full(days - 1, np.nan), market["iv"].to_numpy(float)]
        recent = sliding_window_view(padded, days)
        return recent.std(axis=1, ddof=1) / recent.mean(axis=1)

    return Term("vov", ("iv",), compute, days)
