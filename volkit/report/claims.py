"""A paper's headline claims as computed tests."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from volkit.report.tables import frame_html

HOLDS_FROM, FAILS_UP_TO = 0.75, 0.25  # shares of the cases
RULE = "A claim holds if it is true in at least three cases of four, and fails at one or fewer."
COLUMNS = ["claim", "protocol", "verdict", "evidence"]


@dataclass(frozen=True)
class Claim:
    """`counted` says what the `cases` are, such as "losses and indices". A `finding` is a sentence
    that stands as the evidence in place of their count."""

    claim: str
    protocol: str
    cases: np.ndarray
    counted: str
    finding: str = ""

    @property
    def verdict(self) -> str:
        if not self.cases.size:
            return "untested"
        share = self.cases.mean()
        return "holds" if share >= HOLDS_FROM else "fails" if share <= FAILS_UP_TO else "mixed"

    @property
    def count(self) -> str:
        return f"{self.cases.sum()} of {self.cases.size}"

    @property
    def evidence(self) -> str:
        if not self.cases.size:
            return "These data and settings give no case to test."
        return self.finding or f"True in {self.count} cases ({self.counted})."


def claims_frame(claims: Iterable[Claim]) -> pd.DataFrame:
    """The rows of claims.csv."""
    rows = [[getattr(claim, column) for column in COLUMNS] for claim in claims]
    return pd.DataFrame(rows, columns=COLUMNS)


def evidence_html(claims: Sequence[Claim]) -> str:
    """Each claim with what its verdict rests on."""
    if any(claim.finding for claim in claims) or not claims:
        table = claims_frame(claims).set_index("claim")
        shown = table.drop(columns="protocol") if table["protocol"].nunique() < 2 else table
        return frame_html(shown, "The claims and their evidence.")
    rows: dict[str, dict[tuple[str, str], str]] = {}
    both = len({claim.protocol for claim in claims}) > 1
    for claim in claims:
        row = rows.setdefault(claim.claim, {("", "cases"): claim.counted})
        heading = claim.protocol if both else ""
        row[heading, "verdict"] = claim.verdict
        row[heading, "true\N{NO-BREAK SPACE}in"] = claim.count
    table = pd.DataFrame.from_dict(rows, orient="index").fillna("")
    return frame_html(table.rename_axis(index="claim", columns=["protocol", None]), RULE)


def verdicts(claims: pd.DataFrame) -> pd.DataFrame:
    """Claims x protocols. Where the protocols coincide, the real-time verdict stands for both."""
    table = claims.pivot(index="claim", columns="protocol", values="verdict")
    table = table.reindex(index=claims["claim"].unique(), columns=["published", "real-time"])
    table = table.astype("str")
    return table.assign(published=table["published"].fillna(table["real-time"]))


def verdicts_html(claims: pd.DataFrame, caption: str) -> str:
    table = verdicts(claims).rename_axis(index="claim", columns="protocol")
    if "published" not in set(claims["protocol"]):
        table = table[["real-time"]].set_axis(["verdict"], axis=1)
    return frame_html(table, caption)
