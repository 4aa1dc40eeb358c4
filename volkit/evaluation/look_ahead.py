"""The test for look-ahead: change the future, and see which forecasts move."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from volkit.errors import InputError

KEY = ["series", "protocol", "model", "horizon", "origin"]


def look_ahead(
    run: Callable[[pd.DataFrame], pd.DataFrame],
    market: pd.DataFrame,
    origin: str | pd.Timestamp,
    seed: int = 0,
) -> pd.DataFrame:
    """Calls `run(market)` for a forecast table, before and after changing all data past `origin`.

    By model and protocol, it counts the forecasts made up to the origin (`checked`) and those that
    `moved`. One that moved has used the future.
    """
    later = market.index > pd.Timestamp(origin)
    changed = market.astype(float)
    shape = (int(later.sum()), market.shape[1])
    changed.loc[later] *= np.exp(np.random.default_rng(seed).normal(0.3, 0.3, shape))
    before, after = (run(table).set_index(KEY)["forecast"] for table in (market, changed))
    before = before[before.index.get_level_values("origin") <= pd.Timestamp(origin)]
    if before.empty or not later.any():
        raise InputError("The look-ahead test needs forecasts up to the origin, and data after it.")
    # The tolerance only forgives sums taken in another order.
    same = np.isclose(before, after.reindex(before.index), rtol=1e-12, atol=0, equal_nan=True)
    moved = pd.Series(~same, before.index).groupby(["model", "protocol"], sort=False)
    return moved.agg(checked="size", moved="sum")
