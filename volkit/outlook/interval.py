"""An interval around a forecast, from how far the outcome has strayed from it before."""

import numpy as np
import pandas as pd
from scipy import special

from volkit.errors import InputError

LEVEL = 0.90
LEARNT_ON, FEWEST = 750, 50  # finished forecasts


def intervals(forecasts: pd.DataFrame, level: float = LEVEL) -> pd.DataFrame:
    """A forecast table of a positive target, with the columns `low` and `high`, in real time.

    Each is the forecast times a quantile of outcome over forecast, among that model's last 750
    forecasts whose target was complete at the origin. They are empty until 50 are. Periods that
    overlap hold less evidence than their count, so the interval is widened as a Student's t with
    one degree of freedom for each separate period is wider than the normal.
    """
    if not 0 < level < 1:
        raise InputError(f"The level of an interval must be between 0 and 1, not {level}.")
    rows, tail = forecasts.reset_index(drop=True), (1 - level) / 2
    edges = np.full((len(rows), 2), np.nan)
    for (*_, horizon), own in rows.groupby(["series", "protocol", "model", "horizon"]):
        past = own[(own["actual"] > 0) & (own["forecast"] > 0)].sort_values("origin")
        errors = np.log(past["actual"] / past["forecast"]).rolling(LEARNT_ON, FEWEST)
        low, middle, high = (errors.quantile(q).to_numpy() for q in (tail, 0.5, 1 - tail))
        periods = (errors.count().to_numpy() / horizon).clip(min=2)
        wider = special.stdtrit(periods, tail) / special.ndtri(tail) * np.sqrt(1 + 1 / periods)
        factors = np.exp(middle + wider * (np.array([low, high]) - middle)).T
        complete = past["target"].searchsorted(own["origin"], side="right")
        known = np.vstack([[np.nan, np.nan], factors])[complete]
        edges[own.index] = known * own[["forecast"]].to_numpy()
    return forecasts.assign(low=edges[:, 0], high=edges[:, 1])
