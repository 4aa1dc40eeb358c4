"""Market tables from the pinned files and from the sample that arch ships.

Each loader knows one file's layout and defects, and converts its units once.
"""

import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from volkit.data.market import TRADING_DAYS, daily_variance, log_returns
from volkit.data.sources import fetch
from volkit.errors import check_choice

PERCENT_SQUARED = 1e4


def load(file: str, column: str | None = None) -> pd.DataFrame:
    """The market-table columns that a pinned file holds.

    `column` picks the index in the two files that hold several: a volatility ticker such as
    "V2X" in world-indices.xls, or a symbol such as ".SPX" in oxfordman-kernels-2022.rda.
    """
    check_choice("market data file", file, [*_LOADERS, *_MULTI_INDEX_LOADERS])
    if file in _MULTI_INDEX_LOADERS:
        table = _MULTI_INDEX_LOADERS[file](fetch(file), column)
    else:
        table = _LOADERS[file](fetch(file))
    table.index = pd.DatetimeIndex(table.index, name="date").as_unit("ns")
    return table.astype(float).sort_index()


def sample() -> pd.DataFrame:
    """The S&P 500 and the VIX for 2014-2018, with a range-based variance. Needs no download."""
    from arch.data import sp500, vix

    prices = sp500.load().rename(columns=str.lower)[["open", "high", "low", "close"]]
    prices["ret"] = log_returns(prices["close"])
    table = prices.join(vix.load()["vix"].rename("iv"), how="inner").dropna()
    table["rv"] = daily_variance(table)[0]
    table.index = pd.DatetimeIndex(table.index, name="date").as_unit("ns")
    return table.astype(float)


def read_rda(path: Path) -> dict[str, Any]:
    """The objects of an R data file, with xts series as DataFrames on their dates."""
    import rdata

    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, "xts": _xts}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # R classes that rdata leaves as they are
        return rdata.read_rda(path, constructor_dict=constructors)


def _xts(values: Any, attributes: Any) -> pd.DataFrame:
    # The stamps are midnight in the author's time zone, so the nearest UTC midnight is the day.
    dates = pd.to_datetime(attributes["index"], unit="s").round("D")
    names = attributes.get("dimnames", [None, None])[1]
    return pd.DataFrame(np.asarray(values), index=dates, columns=names)


def _oxford_man(path: Path) -> pd.DataFrame:
    raw = pd.read_csv(path, skiprows=2, index_col=0)
    raw = raw.rename(columns=lambda name: name.split(".")[1]).dropna(subset="rv5ss")
    raw.index = pd.to_datetime(raw.index.astype(str))
    return pd.DataFrame(
        {
            "rv": PERCENT_SQUARED * raw["rv5ss"],
            "rs_neg": PERCENT_SQUARED * raw["rs5ss"],
            "rs_pos": PERCENT_SQUARED * (raw["rv5ss"] - raw["rs5ss"]),
            "bpv": PERCENT_SQUARED * raw["bv5ss"],
            "ret": 100 * raw["r"],  # open to close, like the variance
            "open": raw["openprice"],
            "overnight": 100 * np.log(raw["openprice"] / raw["closeprice"].shift()),
            "close": raw["closeprice"],
        }
    )


def _nasdaq_composite(path: Path) -> pd.DataFrame:
    raw = read_rda(path)["nasdaq"].dropna()
    open_to_close = 100 * np.log(raw["close_price"] / raw["open_price"])
    return pd.DataFrame({"rv": PERCENT_SQUARED * raw["rv5"], "ret": open_to_close})


def _nasdaq_semivariance(path: Path) -> pd.DataFrame:
    raw = pd.read_csv(path, index_col="date", parse_dates=True)
    # The dates are London midnights read in UTC, so in summer they are a day early.
    late_evening = (raw.index + pd.Timedelta(hours=23)).tz_localize("UTC")
    raw.index = late_evening.tz_convert("Europe/London").tz_localize(None).normalize()
    names = {"RV": "rv", "RS_minus": "rs_neg", "RS_plus": "rs_pos", "BV": "bpv"}
    return PERCENT_SQUARED * raw[list(names)].rename(columns=names)  # its RQ is BV squared


def _risk_lab(path: Path) -> pd.DataFrame:
    raw = pd.read_csv(path, index_col="Date", parse_dates=True)
    volatility = 100 * raw.loc[raw["Type"] == "QMLE-Trade", "Volatility"]
    usable = volatility > 1  # percent a year; four estimates of 1996 collapsed to near zero
    return (volatility[usable] ** 2 / TRADING_DAYS).to_frame("rv")


def _kernels(path: Path, symbol: str | None) -> pd.DataFrame:
    indices = read_rda(path)["rv.list"]
    check_choice("index", symbol, indices)
    kernel = indices[symbol].iloc[:, 0]
    return (PERCENT_SQUARED * kernel[kernel > 0]).to_frame("rv")


def _futures(path: Path) -> pd.DataFrame:
    raw = pd.read_excel(path, index_col="Date", engine="openpyxl")
    raw.index = pd.to_datetime(raw.index.astype(str))
    names = {"RV": "rv", "BPV": "bpv", "RVn": "rs_neg", "RVp": "rs_pos"}
    # The file's quarticity is on a scale of its own; this one puts RQ / RV^2 a little above 1.
    return raw[list(names)].rename(columns=names).assign(rq=raw["RQ"] * 1e4 / 3)


def _realized_1990(path: Path) -> pd.DataFrame:
    raw = read_rda(path)["RV"]
    dates = pd.to_datetime(raw["Date"].to_numpy(), unit="D")
    return pd.DataFrame({"rv": PERCENT_SQUARED * raw["RVt"].to_numpy()}, index=dates)


def _last_column(name: str) -> Callable[[Path], pd.DataFrame]:
    def loader(path: Path) -> pd.DataFrame:
        raw = pd.read_csv(path, index_col=0, parse_dates=True, na_values=".")
        return raw.iloc[:, -1].dropna().to_frame(name)

    return loader


def _vxn(path: Path) -> pd.DataFrame:
    misdated = {pd.Timestamp("2003-08-24"): pd.Timestamp("2003-08-22")}
    return _last_column("iv")(path).rename(index=misdated)


def _prices(path: Path) -> pd.DataFrame:
    raw = pd.read_csv(path, index_col=0, parse_dates=True).rename(columns=str.lower)
    return raw[["open", "high", "low", "close"]].assign(ret=log_returns(raw["close"]))


def _closes(path: Path) -> pd.DataFrame:
    close = next(iter(read_rda(path).values())).iloc[:, 0]
    return pd.DataFrame({"close": close, "ret": log_returns(close)})


@cache
def _world_sheet(path: Path) -> pd.DataFrame:
    raw = pd.read_excel(
        path, sheet_name="AdjustedDaily", header=None, index_col=0, engine="calamine"
    )
    sheet = raw.iloc[10:].apply(pd.to_numeric, errors="coerce")
    sheet.columns = [ticker.removesuffix(" Index") for ticker in raw.iloc[7]]
    return sheet


def _world_index(path: Path, ticker: str | None) -> pd.DataFrame:
    sheet = _world_sheet(path)
    check_choice("volatility index", ticker, sheet.columns[1::2])
    position = sheet.columns.get_loc(ticker)  # the stock index stands to its left
    return sheet.iloc[:, [position - 1, position]].set_axis(["close", "iv"], axis=1).dropna()


_LOADERS: dict[str, Callable[[Path], pd.DataFrame]] = {
    "oxfordman-spx.csv": _oxford_man,
    "oxfordman-djia.csv": _oxford_man,
    "oxfordman-nasdaq-composite.rda": _nasdaq_composite,
    "oxfordman-nasdaq-semivariance.csv": _nasdaq_semivariance,
    "risklab-spy.csv": _risk_lab,
    "sp500-futures-realized.xlsx": _futures,
    "sp500-realized-1990.rda": _realized_1990,
    "vix.csv": _last_column("iv"),
    "vxd.csv": _last_column("iv"),
    "vxn.csv": _vxn,
    "vxn-yahoo.csv": _last_column("iv"),
    "tbill-3m.csv": _last_column("rate"),
    "sp500.csv": _prices,
    "dax.csv": _prices,
    "djia.rda": _closes,
    "nasdaq100.rda": _closes,
}
_MULTI_INDEX_LOADERS = {"world-indices.xls": _world_index, "oxfordman-kernels-2022.rda": _kernels}
