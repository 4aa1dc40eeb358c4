"""The recommended forecast: the plain mean of two or three models, picked by the data at hand.

It was chosen on the 14 markets of the many_markets chapter, whose data end in February 2017. The
horse race tests it on later years, which is a fair test only while it stays as it is.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from volkit.backtest import Markets, backtest
from volkit.data.calendar import calendar_of
from volkit.data.market import check_dates, daily_variance, log_returns
from volkit.errors import InputError
from volkit.models import ARFIMA, GARCH, HAR, terms
from volkit.models.base import Forecasts, Model, Target, Windows
from volkit.numerics.status import OK

RECOMMENDED = "recommended"
HORIZONS = (1, 5, 22)
# The median daily change of a log variance: about 0.4 from intraday prices, 0.6 from the range,
# and 1.8 for squared returns.
NOISY_CHANGE = 1.2
CRASH, CALM = 5, 1.2  # the last week's variance, and a forecast, over the window's mean


def recipe(market: pd.DataFrame) -> list[Model]:
    """The models whose plain mean is the recommended forecast of this market's mean `rv`.

    The first is a HAR in logs on all that the table has: falls in price, and implied volatility.
    With it go an ARMA(2,1) in logs, and the same with implied volatility if there is any. Where
    the variance is no better than a squared return, GJR takes their place.
    """
    market = with_variance(market)
    name, regressors = "log-HAR", [term.apply(np.log) for term in terms.cascade()]
    if "ret" in market:
        # In standard deviations and damped, since exp() of a crash would explode.
        per_deviation = terms.average("rv", "month").apply(lambda variance: variance**-0.5)
        falls = [terms.leverage(days) * per_deviation for days in (1, "week", "month")]
        name, regressors = "log-LHAR", regressors + [fall.apply(np.arcsinh) for fall in falls]
    if "iv" in market:
        implied = [terms.implied(), terms.average("iv", "month")]
        name, regressors = f"{name}-IV", regressors + [term.apply(np.log) for term in implied]
    noisy = is_noisy(market)
    members: list[Model] = [HAR(name, regressors, transform="log")]
    if noisy and "ret" in market:
        members.append(scaled_gjr())
    else:
        members += [arma(noisy, with_iv) for with_iv in (False, True)[: 1 + ("iv" in market)]]
    return [bounded(member) for member in members]


def recommend(
    markets: Markets,
    rivals: Sequence[Model] = (),
    window: int = 1000,
    horizons: Sequence[int] = HORIZONS,
    live: bool = False,
) -> pd.DataFrame:
    """The forecast table of each market's `recipe`, and of its mean, named "recommended".

    `rivals` run beside it, with the same guard, on each market that has their columns and whose
    recipe has no model of their name. The other arguments are those of `backtest`.
    A table with no `rv` gets one from its range, or else from its squared returns.
    """
    named = markets if isinstance(markets, Mapping) else {"market": markets}
    named = {series: with_variance(market) for series, market in named.items()}
    alike: dict[tuple[str, ...], dict[str, pd.DataFrame]] = {}
    for series, market in named.items():  # markets of one kind share a backtest, and its workers
        field = [*recipe(market), *(each for each in rivals if set(each.needs) <= set(market))]
        kind = (str(is_noisy(market)), *(model.name for model in field))
        alike.setdefault(kind, {})[series] = market
    tables = []
    for (_, *names), group in alike.items():
        members = recipe(next(iter(group.values())))
        known = {member.name for member in members}
        field = members + [bounded(each) for each in rivals if each.name in set(names) - known]
        rows = backtest(group, field, window=window, horizons=horizons, live=live)
        tables += [rows, _mean([rows[rows["model"] == member.name] for member in members])]
    return pd.concat(tables, ignore_index=True)


def with_variance(table: pd.DataFrame) -> pd.DataFrame:
    """A table of prices or returns alone gets the variance that `read_market` would give it."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            "A forecast takes a market table. Say what this is with read_market(prices=...), "
            "read_market(returns=...) or read_market(realized=...), and pass the result."
        )
    check_dates(table)
    if "ret" not in table and "close" in table:
        table = table.assign(ret=log_returns(table["close"]))
    if "ret" in table and table["ret"].iloc[:1].isna().all():
        table = table.iloc[1:]
    if "rv" not in table and "ret" in table:
        table = table.assign(rv=daily_variance(table)[0])
        table = table[(table["rv"] > 0).cummax()]
    if "rv" not in table:
        raise InputError("A forecast needs prices or a realized variance: add --prices FILE.")
    return table


def is_noisy(market: pd.DataFrame) -> bool:
    """Whether `rv` is as erratic as a squared return, judging by its first year."""
    variance = market["rv"].iloc[:250]
    return bool(np.log(variance[variance > 0]).diff().abs().median() > NOISY_CHANGE)


def way_back(noisy: bool) -> bool | str:
    """ARFIMA's way back from logs. The log of a squared return is far from normal."""
    return "smearing" if noisy else True


def arma(noisy: bool, with_iv: bool) -> Model:
    name, regressors = ("ARMA-IV", [terms.implied().apply(np.log)]) if with_iv else ("ARMA", [])
    return ARFIMA(name, 2, 1, 0, regressors=regressors, future="hold", unbiased=way_back(noisy))


def scaled_gjr() -> Model:
    """GJR forecasts the whole day, so it is scaled to a variance that may leave out the night."""
    return _Scaled("GJR", asymmetric=True)


def bounded(model: Model) -> Model:
    """The model with a guard that does not turn a crash into calm.

    A forecast above the window's largest day is cut to it. One that is too low is replaced by the
    last month's mean. Too low is under half of the window's calmest month; or, after a week at
    five times the window's mean, under 1.2 times that mean.
    """
    return _Bounded(model)


class _Scaled(GARCH):
    def forecast_windows(self, market: pd.DataFrame, target: Target, windows: Windows) -> Forecasts:
        result = super().forecast_windows(market, target, windows)
        daily, squares = (
            _over(np.add, values, windows.starts, windows.origins)
            for values in (target.daily(market), market["ret"].to_numpy(float) ** 2)
        )
        return Forecasts(result.values * daily / np.where(squares, squares, np.nan), result.status)


class _Bounded(Model):
    def __init__(self, inner: Model) -> None:
        self.inner, self.name, self.needs = inner, inner.name, inner.needs
        self.protocol, self.block = inner.protocol, inner.block
        self.minimum_days = max(inner.minimum_days, 31)

    def forecast_windows(self, market: pd.DataFrame, target: Target, windows: Windows) -> Forecasts:
        result = self.inner.forecast_windows(market, target, windows)
        daily, calendar = target.daily(market), calendar_of(market)
        starts, origins = windows.starts, windows.origins
        month = terms.trailing_mean(daily, calendar.month)
        largest = _over(np.maximum, daily, starts, origins)
        calmest = _over(np.minimum, month, starts + calendar.month - 1, origins)
        usual = _over(np.add, daily, starts, origins) / (origins + 1 - starts)[:, None]
        in_crash = terms.trailing_mean(daily, calendar.week)[origins, None] > CRASH * usual
        high = result.values > largest
        low = result.values < np.where(in_crash, CALM * usual, calmest / 2)
        values = np.select([high, low], [largest, month[origins, None]], result.values)
        status = np.broadcast_to(np.asarray(result.status, dtype=object), values.shape).copy()
        status[high] = "cut to the window's largest day"
        status[low] = "too low, replaced by the last month's mean"
        return Forecasts(values, status)


def _over(how: np.ufunc, values: np.ndarray, firsts: np.ndarray, lasts: np.ndarray) -> np.ndarray:
    """A column with the sum, maximum or minimum of each span of rows."""
    return how.reduceat(np.r_[values, 0], np.c_[firsts, lasts + 1].ravel())[::2, None]


def _mean(members: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The members' rows are in one order. Any that has failed is left out, and named."""
    values = pd.DataFrame(np.column_stack([rows["forecast"] for rows in members]))
    status = np.full(len(values), OK, dtype=object)
    for rows in members:
        marked = (rows["status"] != OK).to_numpy()
        status[marked] = (rows["model"][marked] + ": " + rows["status"][marked]).to_numpy()
    mean = values.mean(axis=1).to_numpy()
    return members[0].assign(model=RECOMMENDED, forecast=mean, status=status)
