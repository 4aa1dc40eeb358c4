"""A chapter's numbers under the keys of the published ones, and their comparison with a record."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from volkit.errors import check_choice
from volkit.report.grading import KEY, decimals, grade_all

COLUMNS = [*KEY, "published", "replicated", "real_time", "data", "grade", "reason"]
NO_REASON = "cause not found"
# Compilers order sums differently on different processors, which moves optima a little.
RECORD_TOLERANCE = 0.002
Rule = tuple[str, dict[str, Any]]


class Results:
    def __init__(self, printed: pd.DataFrame | None) -> None:
        self._printed = printed
        self._values: dict[tuple[str, ...], dict[str | None, float]] = {}
        self._reasons: list[Rule] = []
        self._data: list[Rule] = []

    def record(
        self,
        table: str | int,
        values: Mapping[str, float] | pd.Series | pd.DataFrame,
        series: str,
        panel: str = "",
        horizon: int | str = "",
        model: str = "",
        protocol: str | None = None,
    ) -> None:
        """Values by statistic, or a DataFrame of models x statistics, in the paper's scale.

        `protocol` is None for what is no forecast. Real-time values also count as the replication
        unless `published` ones are recorded under the same key.
        """
        check_choice("protocol", protocol, (None, "published", "real-time"))
        rows = values.iterrows() if isinstance(values, pd.DataFrame) else [(model, values)]
        for name, row in rows:
            for statistic, value in row.items():
                key = tuple(map(str, (table, series, panel, horizon, name, statistic)))
                self._values.setdefault(key, {})[protocol] = float(value)

    def explain(self, reason: str, **where: Any) -> None:
        """Why the rows picked by `where` may differ. The first rule that fits a row is used.

        `where` gives a value or a list for any key, or for `statistic` a regular expression.
        """
        self._reasons.append((reason, where))

    def mark_data(self, quality: str, **where: Any) -> None:
        """Says that some rows rest on "near" or "stand-in" data, not the "same"."""
        check_choice("data quality", quality, ("same", "near", "stand-in"))
        self._data.append((quality, where))

    def frame(self, table: str | int | None = None) -> pd.DataFrame:
        """What was recorded, in that order, and then any published row that was not."""
        rows = pd.DataFrame(
            [
                (*key, by.get("published", by.get(None, by.get("real-time"))), by.get("real-time"))
                for key, by in self._values.items()
                if table is None or key[0] == str(table)
            ],
            columns=[*KEY, "replicated", "real_time"],
        ).astype({"replicated": float, "real_time": float})
        if self._printed is None:
            return rows.assign(published="", data="", grade="", reason="")[COLUMNS]
        printed = self._printed
        if table is not None:
            printed = printed[printed["table"] == str(table)]
        graded = printed.merge(rows, on=KEY, how="left")
        graded["grade"] = grade_all(graded)
        graded["data"] = _first_fitting(graded, self._data, "same")
        reasons = _first_fitting(graded, self._reasons, NO_REASON)
        graded["reason"] = reasons.where(graded["grade"].isin(["differs", "not run"]), "")
        graded["reason"] = graded["reason"].mask(graded["grade"] == "misprint", graded["note"])
        order = pd.concat([rows[KEY], graded[KEY]]).drop_duplicates()
        merged = order.merge(rows, how="left").merge(
            graded.drop(columns=rows.columns[-2:]), how="left"
        )
        return merged[COLUMNS].fillna(dict.fromkeys(["published", "data", "grade", "reason"], ""))

    def final(self) -> pd.DataFrame:
        """The rows of results.csv: when graded, the published ones in the paper's order."""
        rows = self.frame()
        return rows if self._printed is None else self._printed[KEY].merge(rows)


def picked(rows: pd.DataFrame, where: Mapping[str, Any]) -> pd.Series:
    fits = pd.Series(True, rows.index)
    for key, wanted in where.items():
        check_choice("key", key, KEY)
        if key == "statistic":
            fits &= rows[key].astype(str).str.fullmatch(wanted)
        else:
            fits &= rows[key].isin([str(each) for each in np.atleast_1d(wanted)])
    return fits


def _first_fitting(rows: pd.DataFrame, rules: list[Rule], default: str) -> pd.Series:
    labels = pd.Series(default, rows.index)
    for label, where in reversed(rules):
        labels[picked(rows, where)] = label
    return labels


def disagreements(fresh: pd.DataFrame, recorded: pd.DataFrame) -> list[str]:
    """How a fresh results or claims table departs from the recorded one."""
    is_claims = "verdict" in fresh
    key = ["claim", "protocol"] if is_claims else KEY
    if not fresh[key].equals(recorded[key]):
        return ["the rows are not the same"]
    texts = ["verdict"] if is_claims else ["published", "data", "grade", "reason"]
    differs = fresh[texts].ne(recorded[texts])
    if not is_claims:
        digit = 10.0 ** -fresh["published"].map(decimals)
        for column in ("replicated", "real_time"):
            differs[column] = ~np.isclose(
                fresh[column], recorded[column], RECORD_TOLERANCE, digit / 2, equal_nan=True
            )
    return [
        f"{', '.join(filter(None, fresh.loc[row, key]))}: {column} is {fresh.at[row, column]}, "
        f"recorded as {recorded.at[row, column]}"
        for row, column in differs.stack().loc[lambda cells: cells].index
    ]
