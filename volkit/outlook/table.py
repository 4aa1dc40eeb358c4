"""`volkit.forecast`: the recommended forecast and each model's, with their real-time records."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from volkit import models
from volkit.backtest import backtest
from volkit.data.calendar import calendar_of
from volkit.data.market import COLUMNS, whole_day
from volkit.data.user import Market
from volkit.errors import InputError
from volkit.evaluation import model_confidence_set, patton, wide
from volkit.models import terms
from volkit.numerics.status import OK
from volkit.outlook.interval import LEARNT_ON, intervals
from volkit.outlook.recommended import (
    HORIZONS,
    RECOMMENDED,
    arma,
    bounded,
    is_noisy,
    recipe,
    recommend,
    scaled_gjr,
    way_back,
    with_variance,
)
from volkit.outlook.result import LEFT_OUT, Outlook, in_days
from volkit.report import listed

LONGEST_WINDOW, SHORTEST_WINDOW = 1000, 250
LONGEST_RECORD, SHORTEST_RECORD = 1000, 100
FAIR_LEVEL = (0.8, 1.25)  # of mean forecast over mean outcome
TABLE_COLUMNS = [
    *("model", "horizon", "origin", "target", "forecast", "volatility", "qlike", "mse", "mcs_p"),
    *("forecasts", "status", "whole_day", "low", "high", "mean_ratio"),
]


def forecast(market: pd.DataFrame | Market, horizons: Sequence[int] = HORIZONS) -> Outlook:
    """The volatility of the days after a market table's last, or after `read_market`'s result."""
    notes = market.notes if isinstance(market, Market) else []
    market = with_variance(market.table if isinstance(market, Market) else market)
    needed = SHORTEST_WINDOW + SHORTEST_RECORD + np.max(horizons)
    if len(market) < needed:
        raise InputError(
            f"A forecast needs at least {needed} days, and the data have {len(market)}."
        )
    for column in market.columns.intersection(["rv", "ret"]):
        if market[column].iloc[-SHORTEST_RECORD:].nunique() == 1:
            raise InputError(f"The {COLUMNS[column]} is constant at the end of the data.")
    window = int(np.clip(len(market) // 2, SHORTEST_WINDOW, LONGEST_WINDOW))
    # The recipe starts earlier, so that its interval has been learnt when the record begins.
    market = market.iloc[-(window + LEARNT_ON + LONGEST_RECORD) :]
    recent, noisy = market.iloc[-(window + LONGEST_RECORD) :], is_noisy(market)
    members = [model.name for model in recipe(market)]
    others = [model for model in _line_up(noisy) if model.name not in members]
    usable = [model for model in others if set(model.needs) <= set(market)]
    rows = pd.concat(
        [
            recommend(market, window=window, horizons=horizons, live=True),
            backtest(recent, usable, window=window, horizons=horizons, live=True),
        ],
        ignore_index=True,
    )
    whole = whole_day(market)["rv"] if "ret" in market else market["rv"]
    rows = rows.join(_whole_day(rows, market, whole))
    year = calendar_of(market).days_per_year
    rows["volatility"] = np.sqrt(year * rows["forecast"])
    record = rows[rows["origin"] >= recent.index[window - 1]]
    table = pd.concat(
        [_standing(part, noisy) for _, part in record.groupby("horizon")], ignore_index=True
    )
    history = rows[(rows["model"] == RECOMMENDED) & rows["low"].notna()]
    lacking = {
        model.name: " or ".join(COLUMNS[column] for column in model.needs if column not in market)
        for model in others
        if model not in usable
    }
    return Outlook(
        table=table,
        history=history[["horizon", "origin", "whole_day", "low", "high", "outcome"]].reset_index(
            drop=True
        ),
        past=np.sqrt(year * whole),
        members=members,
        window=window,
        share=float(market["rv"].iloc[-1] / whole.iloc[-1]) if "ret" in market else None,
        lacking=lacking,
        warnings=[note for note in notes if "Warning" in note] + _cautions(market, table, noisy),
        notes=[note for note in notes if "Warning" not in note],
    )


def _line_up(noisy: bool) -> list[models.Model]:
    """Like the horizons, these models' spans are the same on every calendar."""
    har = [terms.average("rv", days) for days in HORIZONS]
    falls = [terms.leverage(days) for days in HORIZONS]
    signed = [terms.average("rs_pos"), terms.average("rs_neg"), *har[1:]]
    fitted = [
        models.HAR("HAR", har),
        models.HAR("LHAR", har + falls),
        models.HAR("SHAR", signed),
        models.HAR("HAR-IV", [*har, terms.implied()]),
        models.Implied("IV-adjusted", adjusted=True),
        models.ARFIMA(unbiased=way_back(noisy)),
        arma(noisy, with_iv=True),
        scaled_gjr(),
    ]
    return [models.RandomWalk(), *map(bounded, fitted)]


def _whole_day(rows: pd.DataFrame, market: pd.DataFrame, whole: pd.Series) -> pd.DataFrame:
    """Each row's forecast, interval and outcome as an annual close-to-close volatility."""
    outcomes = pd.concat(
        {days: whole.rolling(days).mean().shift(-days) for days in set(rows["horizon"].tolist())}
    )
    scaled = rows.assign(
        forecast=rows["forecast"] * (whole / market["rv"])[rows["origin"]].to_numpy(),
        actual=outcomes.reindex(pd.MultiIndex.from_frame(rows[["horizon", "origin"]])).to_numpy(),
    )
    variances = intervals(scaled)[["forecast", "low", "high", "actual"]]
    volatilities = np.sqrt(calendar_of(market).days_per_year * variances)
    return volatilities.rename(columns={"forecast": "whole_day", "actual": "outcome"})


def _standing(rows: pd.DataFrame, noisy: bool) -> pd.DataFrame:
    """One horizon's latest forecasts and their records, lowest QLIKE first."""
    table = rows[rows["origin"] == rows["origin"].max()].set_index("model")
    values, actual = wide(rows)
    values = values.dropna(axis=1, how="all").dropna()  # a fit fails on a window that is constant
    outcome = actual[values.index].to_numpy()[:, None]
    qlike = pd.DataFrame(patton(values, outcome, -2))
    table = table.assign(
        qlike=qlike.mean(),
        mse=((values - outcome) ** 2).mean(),
        forecasts=len(qlike),
        mean_ratio=values.mean() / outcome.mean(),
    )
    if noisy:
        off_level = ~table["mean_ratio"].between(*FAIR_LEVEL) & (table.index != RECOMMENDED)
        table.loc[off_level, "status"] = (
            f"{LEFT_OUT}the mean forecast here is not within {FAIR_LEVEL[0]} to {FAIR_LEVEL[1]} "
            "times the mean outcome"
        )
        # Its losses are so wild that no test could tell it from the best.
        table.loc["RW", "status"] = f"{LEFT_OUT}squared returns are too erratic to carry forward"
        qlike = qlike.drop(columns="RW")
    block = min(max(22, int(rows["horizon"].iloc[0])), len(qlike) // 2)
    table["mcs_p"] = model_confidence_set(qlike, block=block)["mcs_p"]
    return table.sort_values("qlike").reset_index()[TABLE_COLUMNS]


def _cautions(market: pd.DataFrame, table: pd.DataFrame, noisy: bool) -> list[str]:
    found = []
    if "ret" not in market:
        found.append(
            "there are no prices to measure the night by, so the variance is taken to cover the "
            "whole day. If it covers trading hours only, these figures are too low: add --prices."
        )
    last_year = market["rv"].iloc[-SHORTEST_WINDOW:]
    if last_year.iloc[-5:].max() > 2 * last_year.iloc[:-22].max() and not noisy:
        found.append(
            "a day of the last five had over twice the variance of any in the year before this "
            "month. The models have seen nothing like it, and the interval may be too narrow."
        )
    ours = table[table["model"] == RECOMMENDED]
    for status, days in ours[ours["status"] != OK].groupby("status")["horizon"]:
        found.append(f"the forecast for {in_days(days)} rests on a marked fit ({status}).")
    off_level = ours[~ours["mean_ratio"].between(*FAIR_LEVEL)]
    if len(off_level):
        ratios = listed(f"{ratio:.2f}" for ratio in off_level["mean_ratio"])
        found.append(
            f"on these data the forecast for {in_days(off_level['horizon'])} has averaged "
            f"{ratios} times the variance that followed."
        )
    return [f"Warning: {text}" for text in found]
