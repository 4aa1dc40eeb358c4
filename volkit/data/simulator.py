"""A seeded market whose true variance is known, for tests and lessons."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd

from volkit.data.market import TRADING_DAYS
from volkit.data.realized import realized_measures
from volkit.errors import InputError

SESSION_SECONDS = 23_400  # 09:30 to 16:00
# Log variance is the sum of a slow and a fast AR(1) factor.
PERSISTENCE = np.array([0.99, 0.75])
SHOCK_SIZE = np.array([0.09, 0.28])
TYPICAL_VARIANCE = 0.67  # the median, percent squared a day
JUMP_SIZE = 1.0  # standard deviation, percent


@dataclass(frozen=True)
class Simulation:
    """The `market` table, the intraday `prices` behind it, and the `truth` of each day.

    `truth` has the integrated `variance` and `quarticity`, the squared `jumps`, and the
    `expected` mean daily variance of the next 22 days.
    """

    market: pd.DataFrame
    prices: pd.Series
    truth: pd.DataFrame


def simulate(
    days: int = 1500,
    seed: int = 0,
    bars: int = 78,
    leverage: float = -0.6,
    jump_rate: float = 0.02,
    premium: float = 0.3,
) -> Simulation:
    """Stochastic volatility with leverage and jumps, traded in `bars` steps a day.

    `leverage` is the correlation of a day's return with the next day's variance shock, and
    `jump_rate` the chance of a jump on a day. Implied variance exceeds the expected variance by
    the share `premium` on average, and that premium drifts.
    """
    if days < 2 or bars < 2 or SESSION_SECONDS % bars:
        raise InputError("simulate needs two or more days, and bars that divide 23,400 seconds.")
    if not (-1 <= leverage <= 1 and 0 <= jump_rate <= 1 and premium > -1):
        raise InputError("simulate needs |leverage| <= 1, jump_rate in [0, 1] and premium > -1.")
    rng = np.random.default_rng(seed)
    pattern = 1 + 2 * np.linspace(-1, 1, bars) ** 2  # trading is busiest at the open and close
    pattern /= pattern.sum()
    steps = rng.standard_normal((days, bars)) * np.sqrt(pattern)
    factors = _factors(rng, steps.sum(axis=1), leverage)
    variance = TYPICAL_VARIANCE * np.exp(factors[:-1].sum(axis=1))
    jumps = (rng.random(days) < jump_rate) * rng.normal(0, JUMP_SIZE, days)
    steps *= np.sqrt(variance)[:, None]
    steps[np.arange(days), rng.integers(bars, size=days)] += jumps

    dates = pd.bdate_range("2010-01-04", periods=days, name="date").as_unit("ns")
    clock = pd.to_timedelta(34_200 + np.arange(bars + 1) * (SESSION_SECONDS // bars), unit="s")
    stamps = (dates.to_numpy()[:, None] + clock.to_numpy()).ravel()
    path = np.column_stack([np.zeros(days), steps]).cumsum()
    prices = pd.Series(100 * np.exp(path / 100), index=pd.DatetimeIndex(stamps), name="close")

    market = realized_measures(prices).table.drop(columns=["rv_sub", "jump"])
    market["ret"] = 100 * np.log(market["close"] / market["open"])
    expected = (
        _expected_variance(factors[1:], leverage) * TYPICAL_VARIANCE + jump_rate * JUMP_SIZE**2
    )
    drift = _autoregression(0.04 * rng.standard_normal(days), 0.95)
    market["iv"] = np.sqrt(TRADING_DAYS * expected * (1 + premium) * np.exp(drift))
    truth = {
        "variance": variance,
        "quarticity": variance**2 * bars * (pattern @ pattern),
        "jumps": jumps**2,
        "expected": expected,
    }
    return Simulation(market, prices, pd.DataFrame(truth, index=dates))


def _factors(rng: np.random.Generator, surprises: np.ndarray, leverage: float) -> np.ndarray:
    """Row t is known at the close of day t - 1."""
    noise = rng.standard_normal((len(surprises), 2))
    shocks = SHOCK_SIZE * (leverage * surprises[:, None] + np.sqrt(1 - leverage**2) * noise)
    paths = [_autoregression(np.r_[0, shocks[:, k]], PERSISTENCE[k]) for k in range(2)]
    return np.column_stack(paths)


def _autoregression(shocks: np.ndarray, persistence: float) -> np.ndarray:
    return np.array(list(accumulate(shocks, lambda level, shock: shock + persistence * level)))


def _expected_variance(tomorrow: np.ndarray, leverage: float) -> np.ndarray:
    decay = PERSISTENCE ** np.arange(22)[:, None]
    impact = decay * SHOCK_SIZE
    # Both factors share the return's shock, so their innovations covary.
    added = (impact**2).sum(axis=1) + 2 * leverage**2 * impact.prod(axis=1)
    spread = np.r_[0, added.cumsum()[:-1]]
    return np.exp(tomorrow @ decay.T + spread / 2).mean(axis=1)
