"""Singular spectrum analysis: decomposition, recurrent forecasts and SSA with Holt-Winters."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from volkit.errors import InputError, check_choice
from volkit.models.base import OK, PUBLISHED, REAL_TIME, PathModel, Target, Windows, each_path
from volkit.models.holt_winters.model import Follower, HoltWinters

DECOMPOSITIONS = {"window": REAL_TIME, "whole-sample": PUBLISHED}
# From one window's components and eigenvectors to a path and its status.
Extender = Callable[[np.ndarray, np.ndarray, slice], tuple[np.ndarray, str]]


def decompose(series: np.ndarray, length: int, components: int) -> tuple[np.ndarray, np.ndarray]:
    """The leading components (one a row) and their eigenvectors (one a column). Not centred.

    A component's value on a day draws on the `length` - 1 days on either side of it.
    """
    series = np.asarray(series, dtype=float)
    if not 1 <= components <= length < len(series) or not np.isfinite(series).all():
        raise InputError("SSA needs finite values, and 1 <= components <= length < their number.")
    trajectory = np.ascontiguousarray(sliding_window_view(series, length))
    vectors = np.linalg.eigh(trajectory.T @ trajectory)[1][:, : -components - 1 : -1]
    # Averaging the anti-diagonals of a rank-one matrix is a convolution.
    sums = [np.convolve(*pair) for pair in zip((trajectory @ vectors).T, vectors.T, strict=True)]
    days = np.arange(1, len(series) + 1)
    return np.array(sums) / np.minimum(days, days[::-1]).clip(max=min(trajectory.shape)), vectors


def recurrent_forecast(signal: np.ndarray, vectors: np.ndarray, days: int) -> np.ndarray:
    """Continues `signal` by the linear recurrence that the eigenvectors imply."""
    weights = vectors[:-1] @ vectors[-1] / (1 - vectors[-1] @ vectors[-1])
    path = np.r_[signal[-len(weights) :], np.empty(days)]
    for day in range(days):
        path[len(weights) + day] = weights @ path[day : len(weights) + day]
    return path[-days:]


class SSA(PathModel):
    """Recurrent forecasts from the leading `components` of an embedding of `length` days.

    decomposition="whole-sample" decomposes the entire table once, so that each window's
    components have seen later days. That is look-ahead, and its forecasts are marked `published`.
    """

    def __init__(
        self,
        name: str = "SSA",
        length: int = 20,
        components: int = 3,
        decomposition: str = "window",
    ) -> None:
        check_choice("decomposition", decomposition, DECOMPOSITIONS)
        if not 1 <= components < length:
            raise InputError(f"{name} needs at least one component, and a length above that.")
        self.name, self.length, self.components = name, length, components
        self.protocol, self.minimum_days = DECOMPOSITIONS[decomposition], max(2 * length, 40)

    def paths(
        self, market: pd.DataFrame, target: Target, windows: Windows
    ) -> Iterator[tuple[np.ndarray, str]]:
        target.require_column(self.name)
        series = market[target.column].to_numpy(float)
        extend, sizes = self._extender(windows.longest), (self.length, self.components)
        if self.protocol == REAL_TIME:
            return each_path(series, windows, lambda at: extend(*decompose(series[at], *sizes), at))
        components, vectors = decompose(series, *sizes)
        return each_path(series, windows, lambda at: extend(components[:, at], vectors, at))

    def _extender(self, days: int) -> Extender:
        return lambda parts, vectors, _: (recurrent_forecast(parts.sum(axis=0), vectors, days), OK)


class SSAHoltWinters(SSA):
    """The sum of Holt-Winters forecasts of the leading components. Options as for SSA."""

    def __init__(
        self,
        name: str = "SSA-HW",
        length: int = 20,
        components: int = 3,
        decomposition: str = "window",
        period: int = 5,
    ) -> None:
        super().__init__(name, length, components, decomposition)
        self._smoother = HoltWinters(name, period)
        self.minimum_days = max(self.minimum_days, self._smoother.minimum_days)

    def _extender(self, days: int) -> Extender:
        followers = [Follower(self._smoother, days) for _ in range(self.components)]

        def extend(parts: np.ndarray, _: np.ndarray, window: slice) -> tuple[np.ndarray, str]:
            fits = [each.path(part, window) for each, part in zip(followers, parts, strict=True)]
            status = next((status for _, status in fits if status != OK), OK)
            return np.sum([path for path, _ in fits], axis=0), status

        return extend
