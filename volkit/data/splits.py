"""Finding share splits in unadjusted prices."""

import numpy as np
import pandas as pd

# New shares for old. A 5:4 or 4:3 split cannot be told from a crash: 1987-10-19 was a 5:4.
RATIOS = [(3, 2), (5, 2)] + [
    (new, 1) for new in (*range(2, 11), 12, 15, 20, 25, 30, 40, 50, 75, 100, 200, 500, 1000)
]
RATIOS += [(old, new) for new, old in RATIOS if old == 1]  # a rise by half is more often a bid
SMALLEST_JUMP = 0.3  # in logs
JUMP_DEVIATIONS = 8
HISTORY = 60  # days, for the size of an ordinary move


def find_jumps(prices: pd.DataFrame) -> dict[pd.Timestamp, tuple[int, int] | None]:
    """The days on which the price leaps to a new level, each with the split that fits, or None.

    A split is a customary ratio, give or take an ordinary day's move, and happens overnight: a
    price that trades its way there has crashed.
    """
    logs = np.log(prices.where(prices > 0))
    moves = logs["close"].diff()
    sizes = 1.4826 * moves.abs().where(moves != 0)
    ordinary = sizes.rolling(HISTORY, min_periods=10).median().shift()
    ordinary = ordinary.fillna(sizes.head(HISTORY).dropna().median())
    undone = (moves + moves.shift(-1)).abs() < 0.2 * moves.abs()
    leaps = moves.abs() > np.maximum(SMALLEST_JUMP, JUMP_DEVIATIONS * ordinary)
    leaps &= ~undone & ~undone.shift(fill_value=False)
    if {"high", "low"} <= set(logs):
        leaps &= ~(logs["high"] - logs["low"] > moves.abs() / 2)
    overnight = logs.get("open", logs["close"]) - logs["close"].shift()
    return {
        day: _ratio(overnight[day], ordinary[day]) or _ratio(moves[day], ordinary[day])
        for day in moves.index[leaps]
    }


def share_factors(dates: pd.Index, splits: dict[pd.Timestamp, tuple[int, int]]) -> np.ndarray:
    """What to divide each date's prices by, to put them in the shares of the last date."""
    factors = np.ones(len(dates))
    for day, (new, old) in splits.items():
        factors[dates < day] *= new / old
    return factors


def _ratio(move: float, ordinary: float) -> tuple[int, int] | None:
    misses = {ratio: abs(move + np.log(ratio[0] / ratio[1])) for ratio in RATIOS}
    nearest = min(misses, key=misses.__getitem__)
    leeway = min(max(5 * ordinary, 0.03), 0.1 * abs(np.log(nearest[0] / nearest[1])))
    return nearest if misses[nearest] < leeway else None
