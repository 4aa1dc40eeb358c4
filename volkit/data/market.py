"""The market table: joining series on trading days, checking them, and filling in a variance."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from volkit.errors import InputError

TRADING_DAYS = 252
COLUMNS = {
    "open": "opening price",
    "high": "highest price",
    "low": "lowest price",
    "close": "closing price",
    "ret": "return",
    "rv": "realized variance",
    "rs_neg": "negative semivariance",
    "rs_pos": "positive semivariance",
    "bpv": "bipower variation",
    "rq": "realized quarticity",
    "rav": "realized absolute value",
    "iv": "implied volatility",
    "rate": "interest rate",
}
FIRST_RATIO_DAYS = 22
STALE_DAYS = 5
WILD_DEVIATIONS = 10  # robust standard deviations of the daily log change


def log_returns(close: pd.Series) -> pd.Series:
    return 100 * np.log(close).diff()


def check_dates(market: pd.DataFrame) -> None:
    dates = market.index
    if not isinstance(dates, pd.DatetimeIndex) or dates.hasnans:
        raise InputError("A market table needs a date on every row, as a DatetimeIndex.")
    if dates.has_duplicates:
        raise InputError(f"The market table has {dates[dates.duplicated()][0]:%Y-%m-%d} twice.")
    if not dates.is_monotonic_increasing:
        raise InputError("The market table's dates are not in order: call .sort_index().")


def join(tables: Mapping[str, pd.DataFrame]) -> tuple[pd.DataFrame, list[str]]:
    """The days that all tables have, and notes on the rest. Later tables win a shared column."""
    days = None
    for table in tables.values():
        days = table.index if days is None else days.intersection(table.index)
    if days is None or days.empty:
        spans = [f"{name} covers {_span(table.index)}" for name, table in tables.items()]
        raise InputError(f"The files have no day in common: {'; '.join(spans)}.")
    columns, notes = {}, []
    for name, table in tables.items():
        columns.update(table.loc[days].items())
        lost = table.index.difference(days)
        inside = lost[(lost > days[0]) & (lost < days[-1])]
        if len(lost):
            notes.append(
                f"{name}: {len(lost):,} rows dropped in the join; {len(lost) - len(inside):,} lie "
                f"outside the common span and {len(inside):,} on days that another file lacks"
                + (f" (first {inside[0]:%Y-%m-%d})." if len(inside) else ".")
            )
    return pd.DataFrame(columns), notes


def suspicious(values: pd.Series, label: str) -> list[str]:
    """Warnings of filled holidays, stale runs and wild prints in a positive series."""
    repeats = values.diff().eq(0)
    run = repeats.groupby((~repeats).cumsum()).cumsum() + 1
    dates = values.index
    fixed_holiday = dates.strftime("%m-%d").isin(["01-01", "12-25"])
    filled = repeats & (fixed_holiday | (dates.day_of_week > 4))
    change = np.log(values).diff()
    limit = WILD_DEVIATIONS * 1.4826 * change[change != 0].dropna().abs().median()
    undone = (change + change.shift(-1)).abs() < 0.2 * change.abs()
    findings = {
        f"filled holidays, which repeat the day before ({repeats.sum():,} repeats in all)": filled,
        f"stale runs of {STALE_DAYS} or more equal values": run.eq(STALE_DAYS),
        "possible wild prints, which jump and are undone the next day": (change.abs() > limit)
        & undone,
    }
    return [
        f"Warning: {label} has {what}: {found.sum():,}, the first on {dates[found][0]:%Y-%m-%d}. "
        "They are kept."
        for what, found in findings.items()
        if found.any()
    ]


def daily_variance(prices: pd.DataFrame) -> tuple[pd.Series, str]:
    """A variance from daily prices alone, and a description of it."""
    variance, description = prices["ret"] ** 2, "the squared daily return"
    if {"high", "low"} <= set(prices):
        parkinson = (100 * np.log(prices["high"] / prices["low"])) ** 2 / (4 * np.log(2))
        has_range = prices["high"] > prices["low"]
        if has_range.any():
            variance = parkinson.where(has_range, variance)
            description = "Parkinson's range-based estimate, from the daily high and low"
            if not has_range.all():
                description += f" (the squared return on {(~has_range).sum():,} days with no range)"
    unchanged = variance == 0
    if unchanged.any():
        # Logs and QLIKE need a positive variance. The floor uses no later day.
        variance = variance.mask(unchanged, 0.01 * variance.expanding().mean())
        description += f", with {unchanged.sum():,} zeros raised to 1% of the mean so far"
    return variance, description


def whole_day(market: pd.DataFrame, days: int = 250, backfill: bool = True) -> pd.DataFrame:
    """The table with `rv` scaled by the trailing ratio of squared returns to `rv`, so that it
    covers the night too.

    The first 21 rows share the ratio of the 22nd, so a real-time forecast can start no earlier
    than that day. Without `backfill` they are left out, and no row depends on a later one.
    """
    pair = market[["rv"]].assign(squares=market["ret"] ** 2)
    if min(days, len(market)) < FIRST_RATIO_DAYS:
        raise InputError(f"whole_day needs {FIRST_RATIO_DAYS} days or more for its ratio.")
    sums = pair.rolling(days, min_periods=FIRST_RATIO_DAYS).sum()
    known = sums.notna().all(axis=1).cummax()
    sums = sums.where(known, sums.bfill(), axis=0)
    scaled = market.assign(rv=market["rv"] * sums["squares"] / sums["rv"])
    return scaled if backfill else scaled[known]


def _span(dates: pd.Index) -> str:
    return f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}" if len(dates) else "no day"
