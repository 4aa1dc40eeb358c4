"""Regressors for HAR models. A variant of the model is a list of these."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from volkit.data.calendar import calendar_of
from volkit.errors import check_choice

__all__ = ["Term", "average", "cascade", "implied", "leverage", "vol_of_vol"]

SPANS = {"week": (5, 7), "month": (22, 30)}  # days, on a five-day and on a seven-day market


@dataclass(frozen=True)
class Term:
    """`compute(market)` gives a value for each date from that date and the `days` - 1 before it.

    `seven_day` replaces `days` on a market that trades every day, if it differs.
    Terms combine with `*`, `-` and `abs()`.
    """

    name: str
    needs: tuple[str, ...]
    compute: Callable[[pd.DataFrame], np.ndarray]
    days: int = 1
    seven_day: int | None = None

    def days_on(self, market: pd.DataFrame) -> int:
        """The days that one value draws on, by the market's calendar."""
        return self.seven_day if self.seven_day and calendar_of(market).week == 7 else self.days

    def named(self, name: str) -> "Term":
        return replace(self, name=name)

    def apply(self, function: Callable[[np.ndarray], np.ndarray]) -> "Term":
        """The term with a function, such as np.sqrt, applied to each value."""
        return replace(self, compute=lambda market: function(self.compute(market)))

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
            max(self.seven_day or self.days, other.seven_day or other.days),
        )


def trailing_mean(values: np.ndarray, days: int) -> np.ndarray:
    """NaN until `days` values are in."""
    means = np.convolve(values, np.full(days, 1 / days))[: len(values)]
    means[: days - 1] = np.nan
    return means


def average(column: str, days: int | str = 1, root: bool = False) -> Term:
    """The mean of a column, or of its square root, over the last `days`.

    Here and in the other terms, `days` may be "week" or "month", which follow the calendar.
    """

    def compute(market: pd.DataFrame) -> np.ndarray:
        values = market[column].to_numpy(float)
        return trailing_mean(np.sqrt(values) if root else values, term.days_on(market))

    term = Term(column if days == 1 else f"{column}_{days}", (column,), compute, *_spans(days))
    return term


def cascade(column: str = "rv", root: bool = False) -> list[Term]:
    """The daily, weekly and monthly means, named d, w and m."""
    spans: dict[str, int | str] = {"d": 1, "w": "week", "m": "month"}
    return [average(column, days, root).named(name) for name, days in spans.items()]


def leverage(days: int | str = 1) -> Term:
    """The mean return over the last `days` if it is negative, and zero otherwise."""
    return average("ret", days).apply(lambda mean: np.minimum(mean, 0)).named(f"leverage_{days}")


def implied(root: bool = False) -> Term:
    """Implied volatility as a daily variance, or with `root` as a daily volatility."""

    def compute(market: pd.DataFrame) -> np.ndarray:
        return market["iv"].to_numpy(float) ** 2 / calendar_of(market).days_per_year

    variance = Term("iv", ("iv",), compute)
    return variance.apply(np.sqrt) if root else variance


def vol_of_vol(days: int | str = "month") -> Term:
    """The standard deviation of implied volatility over the last `days`, divided by its mean."""

    def compute(market: pd.DataFrame) -> np.ndarray:
        length = term.days_on(market)
        padded = np.r_[np.full(length - 1, np.nan), market["iv"].to_numpy(float)]
        recent = sliding_window_view(padded, length)
        return recent.std(axis=1, ddof=1) / recent.mean(axis=1)

    term = Term("vov", ("iv",), compute, *_spans(days))
    return term


def _spans(days: int | str) -> tuple[int, int | None]:
    if isinstance(days, str):
        check_choice("span", days, SPANS)
        return SPANS[days]
    return days, None
