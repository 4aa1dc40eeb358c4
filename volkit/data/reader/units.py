"""Working out whether a series is a variance or a volatility, daily or annual, and its scale."""

import re
from itertools import product

import numpy as np
import pandas as pd

from volkit.data.calendar import calendar_of
from volkit.data.reader.options import Question
from volkit.errors import check_choice

UNITS = [
    "-".join(parts)
    for parts in product(("daily", "annual"), ("variance", "volatility"), ("percent", "fraction"))
]
USUAL_IMPLIED = ["annual-volatility-percent", "annual-volatility-fraction"]
TABLE_UNITS = {"rv": "daily-variance-percent", "iv": "annual-volatility-percent"}
PLAUSIBLE_VOLATILITY = (4, 90)  # a market's median, annual percent
PLAUSIBLE_RATIO = (0.15, 4)  # of the mean variance to the mean squared return


def to_daily_variance(values: pd.Series, units: str) -> pd.Series:
    """In percent squared."""
    check_choice("units", units, UNITS)
    period, kind, scale = units.split("-")
    variance = values**2 if kind == "volatility" else values
    days = calendar_of(values).days_per_year if period == "annual" else 1
    return variance * (1e4 if scale == "fraction" else 1) / days


def to_annual_volatility(values: pd.Series, units: str) -> pd.Series:
    if units == USUAL_IMPLIED[0]:
        return values
    return np.sqrt(calendar_of(values).days_per_year * to_daily_variance(values, units))


def infer_units(
    values: pd.Series, name: str, implied: bool, returns: pd.Series | None = None
) -> tuple[str, str]:
    """The one reading that fits the header, the level and the market's `returns`; and why."""
    pair = pd.DataFrame({"value": values, "square": np.nan if returns is None else returns**2})
    pair = pair.dropna()
    kind = _kind_by_name(name)
    if implied:
        candidates = [units for units in UNITS if "variance" in units]
        if kind != "variance":
            candidates = [*USUAL_IMPLIED, "daily-volatility-percent"]
    else:
        observed = _kind_by_comovement(pair)
        if kind and observed and kind != observed:
            raise Question(
                f"the header {name!r} says {kind}, but the values move with squared returns like "
                f"a {observed}. The units are one of: {', '.join(UNITS)}.",
                units=_nearest(pair, [units for units in UNITS if observed in units]),
            )
        candidates = [units for units in UNITS if (kind or observed or "") in units]

    if len(pair) >= 100:
        reason = "its level beside the squared returns"
        low, high = PLAUSIBLE_RATIO
        levels = {
            units: to_daily_variance(pair["value"], units).mean() / pair["square"].mean()
            for units in candidates
        }
    else:
        reason = f"its median of {values.median():.4g}"
        low, high = PLAUSIBLE_VOLATILITY
        levels = {units: to_annual_volatility(values, units).median() for units in candidates}
    fitting = [units for units, level in levels.items() if low <= level <= high]
    if TABLE_UNITS.get(name) in fitting:
        return TABLE_UNITS[name], f"its market-table name and {reason}"
    if len(fitting) != 1:
        verdict = "fit more than one reading" if fitting else "fit no usual reading"
        usual = np.sqrt(low * high)
        raise Question(
            f"the values of {name!r} {verdict}, judging by {reason}: "
            + " or ".join(f"units={units}" for units in fitting or UNITS)
            + ".",
            units=min(fitting or levels, key=lambda units: abs(np.log(levels[units] / usual))),
        )
    return fitting[0], reason


def _nearest(pair: pd.DataFrame, candidates: list[str]) -> str:
    def distance(units: str) -> float:
        return abs(np.log(to_daily_variance(pair["value"], units).mean() / pair["square"].mean()))

    return min(candidates, key=distance)


def _kind_by_name(name: str) -> str | None:
    name = name.lower()
    if re.search(r"varian|variation|kernel", name):
        return "variance"
    return "volatility" if re.search(r"vol(?!um)", name) else None


def _kind_by_comovement(pair: pd.DataFrame) -> str | None:
    """A variance swings as widely as the squared returns, in logs; a volatility half as widely."""
    months = np.log(
        pair.groupby(np.arange(len(pair)) // 22).mean().iloc[:-1].where(lambda x: x > 0)
    )
    months = months.dropna()
    if len(months) < 12 or not months["value"].corr(months["square"]) > 0.6:
        return None
    swing = months["value"].std() / months["square"].std()
    return "variance" if swing > 0.7 else "volatility" if swing < 0.58 else None
