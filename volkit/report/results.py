"""A chapter's numbers under the keys of the published ones."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from volkit.errors import InputError, check_choice
from volkit.report.grading import KEY, grade_all

COLUMNS = [*KEY, "published", "replicated", "real_time", "data", "grade", "reason"]
NO_REASON = "cause not found"
Rule = tuple[str, dict[str, Any]]


class Results:
    """What a chapter has recorded, to be graded against the `printed` numbers if there are any."""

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

    def printed(self, **where: Any) -> pd.DataFrame:
        """The paper's numbers picked by `where`, as models x statistics. For comparison only."""
        if self._printed is None:
            raise InputError("Printed numbers exist only for the paper's data and settings.")
        rows = self._printed[picked(self._printed, where)]
        if rows.empty or rows.duplicated(["model", "statistic"]).any():
            raise InputError(f"{where} must pick one printed number for each model and statistic.")
        return rows.pivot(index="model", columns="statistic", values="published").astype(float)

    def _frame(self, table: str | int | None = None) -> pd.DataFrame:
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

    def _final(self) -> pd.DataFrame:
        """The rows of results.csv: when graded, the published ones in the paper's order."""
        rows = self._frame()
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
