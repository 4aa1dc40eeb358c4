"""Telling open, high, low and close from their values, where no header does."""

from itertools import permutations

import numpy as np
import pandas as pd

FEWEST_ROWS = 8


def find_bars(table: pd.DataFrame) -> dict[str, int]:
    """The columns of a table in time order that are beyond doubt bars, by role; or nothing.

    The high and low enclose the others, and each open is nearest to the close before it.
    """
    logs = np.log(table.where(table > 0)).dropna(axis=1, thresh=int(0.9 * len(table))).dropna()
    if len(logs) < FEWEST_ROWS:
        return {}
    for key in logs:
        near = logs.loc[:, logs.sub(logs[key], axis=0).abs().median() < 0.25]
        highs = near.columns[near.eq(near.max(axis=1), axis=0).mean() > 0.98]
        lows = near.columns[near.eq(near.min(axis=1), axis=0).mean() > 0.98]
        inner = near.columns.difference([*highs, *lows])
        if len(highs) != 1 or len(lows) != 1 or len(inner) < 2:
            continue
        gaps = {
            (first, last): _typical(near[first] - near[last].shift())
            for first, last in permutations(inner, 2)
        }
        (first, last), runner_up = sorted(gaps, key=gaps.__getitem__)[:2]
        span, move = _typical(near[highs[0]] - near[lows[0]]), _typical(near[last].diff())
        if gaps[first, last] < 0.7 * min(gaps[runner_up], 1.3 * move) and span < 6 * move:
            return {"open": first, "high": highs[0], "low": lows[0], "close": last}
    return {}


def _typical(moves: pd.Series) -> float:
    """The mean size, which one split must not decide."""
    return float(moves.abs().clip(upper=moves.abs().quantile(0.9)).mean())
