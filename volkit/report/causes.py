"""Why a number differs from print, as far as a computation shows it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from volkit.report.grading import NEAR, grade_all

REPRODUCED, FRAGILE, NOT_FOUND = CAUSES = ["reproduced", "fragile", "not found"]
NOTHING_TRIED = "no variant or harmless change that we ran bears on it"


@dataclass(frozen=True)
class Trial:
    """Our numbers under one change, and the differing cells whose `cause` that shows.

    `values` and `shown` have an entry for each printed row; `values` is NaN where nothing moved.
    """

    name: str
    cause: str
    values: pd.Series
    shown: pd.Series


def try_variant(
    name: str, rows: pd.DataFrame, values: pd.Series, level: float
) -> tuple[Trial, str]:
    """A variant's trial on the graded `rows`, and how it went, in words.

    Any change brings some cell nearer by chance. So a variant is judged on all the cells that it
    moves: it must mend most of those that differ, and mend more than it spoils.
    """
    values = _moved(rows, values)
    group = values.notna()
    after = pd.Series(grade_all(rows.assign(replicated=values, note=""), level), rows.index)
    differing = group & rows["grade"].eq("differs")
    mended = differing & after.isin(NEAR)
    spoiled = group & rows["grade"].isin(NEAR) & after.eq("differs")
    earned = group.sum() > 1 and mended.sum() > max(differing.sum() / 2, spoiled.sum())
    misprints = group & rows["grade"].eq("misprint") & after.isin(NEAR)
    words = (
        f"It moves {group.sum():,} printed numbers. Of the {differing.sum():,} that differed, "
        f"{mended.sum():,} now match or come close, and {spoiled.sum():,} of the others now differ."
        + (f" So the {mended.sum():,} count as reproduced." if earned else " That shows no cause.")
        + f" It also comes near {misprints.sum():,} that we count as misprints." * any(misprints)
    )
    return Trial(name, REPRODUCED, values, mended & earned), words


def try_harmless(name: str, rows: pd.DataFrame, values: pd.Series) -> Trial:
    """A cell is fragile if the change moves our number by at least its gap to print."""
    values, ours = _moved(rows, values), rows["replicated"]
    far = (values - ours).abs() >= (rows["published"].astype(float) - ours).abs()
    return Trial(name, FRAGILE, values, far & rows["grade"].eq("differs"))


def harmless_sentence(trials: Sequence[Trial], rows: pd.DataFrame) -> str:
    """How the runs of one harmless change went, taken together."""
    moved = np.any([each.values.notna() for each in trials], axis=0) & rows["grade"].eq("differs")
    shown = np.any([each.shown for each in trials], axis=0)
    runs = f"In at least one of {len(trials)} runs, it" if len(trials) > 1 else "It"
    return (
        f"It bears on {moved.sum():,} numbers that differ. "
        f"{runs} moves {shown.sum():,} of them by as much as their gap to print."
    )


def with_causes(rows: pd.DataFrame, trials: Sequence[Trial], remarks: pd.Series) -> pd.DataFrame:
    """Adds `cause`, `variant` and `reason`. Variants come first, in the order they were run."""
    differs = rows["grade"].eq("differs")
    cause = pd.Series(np.where(differs, NOT_FOUND, ""), rows.index, dtype=object)
    value, reason = pd.Series(np.nan, rows.index), pd.Series("", rows.index, dtype=object)
    for trial in sorted(trials, key=lambda each: CAUSES.index(each.cause)):
        new = trial.shown & cause.eq(NOT_FOUND)
        cause[new], value[new], reason[new] = trial.cause, trial.values[new], trial.name
    covered = [(trial.name, trial.values.notna().to_numpy()) for trial in trials]
    for row in np.flatnonzero(cause.eq(NOT_FOUND)):
        tried = "; ".join(dict.fromkeys(name for name, moved in covered if moved[row]))
        parts = [f"tried: {tried}" * bool(tried), remarks.iat[row]]
        reason.iat[row] = "; ".join(filter(None, parts)) or NOTHING_TRIED
    return rows.assign(reason=reason, cause=cause, variant=value)


def causes_sentence(results: pd.DataFrame) -> str:
    counts = results["cause"].value_counts()
    words = {
        REPRODUCED: "a named variant reproduces {:,}",
        FRAGILE: "a harmless change moves {:,} by as much as the gap",
        NOT_FOUND: "for {:,} we found no cause",
    }
    parts = [text.format(counts[cause]) for cause, text in words.items() if cause in counts]
    return f"Of those that differ, {'; '.join(parts)}." if parts else ""


def causes_table(results: pd.DataFrame) -> pd.DataFrame:
    """How many numbers each variant and change accounts for, and in which tables."""
    rows = results[results["cause"] != ""]
    rows = rows.assign(reason=rows["reason"].mask(rows["cause"] == NOT_FOUND, "no cause found"))
    table = rows.groupby(["cause", "reason"], sort=False)["table"].agg(
        numbers="size", tables=lambda names: ", ".join(names.unique())
    )
    table = table.sort_values("numbers", ascending=False, kind="stable")
    return table.loc[[cause for cause in CAUSES if cause in table.index]].rename_axis([None, None])


def _moved(rows: pd.DataFrame, values: pd.Series) -> pd.Series:
    ours = rows["replicated"]
    return values.where(np.isfinite(values) & ours.notna() & ~np.isclose(values, ours, 1e-7, 0))
