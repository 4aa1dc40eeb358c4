"""A paper's headline claims as computed tests."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape

import numpy as np
import pandas as pd

HOLDS_FROM, FAILS_UP_TO = 0.75, 0.25  # shares of the cases
RULE = "One holds if true in 75% of cases or more, and fails at 25% or fewer."
COLUMNS = ["claim", "protocol", "verdict", "evidence", "printed"]
_COUNTS = r"(?:True in (\d+ of \d+) cases \((.*)\)\.|(.*?))(?: In print, (\d+ of \d+)\.)?"


@dataclass(frozen=True)
class Claim:
    """`counted` says what the `cases` are, such as "losses and indices". A `finding` is a sentence
    that stands as the evidence in place of their count. `in_print` has the cases of the same test
    on the paper's own numbers."""

    claim: str
    protocol: str
    cases: np.ndarray
    counted: str
    finding: str = ""
    in_print: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))

    @property
    def verdict(self) -> str:
        return _verdict(self.cases) or "untested"

    @property
    def printed(self) -> str:
        return _verdict(self.in_print)

    @property
    def evidence(self) -> str:
        if not self.cases.size:
            return "These data and settings give no case to test."
        ours = self.finding or f"True in {_count(self.cases)} cases ({self.counted})."
        return ours + f" In print, {_count(self.in_print)}." * bool(self.in_print.size)


def claims_frame(claims: Iterable[Claim]) -> pd.DataFrame:
    """The rows of claims.csv."""
    rows = [[getattr(claim, column) for column in COLUMNS] for claim in claims]
    return pd.DataFrame(rows, columns=COLUMNS)


def verdicts(claims: pd.DataFrame) -> pd.DataFrame:
    """For each claim, its verdict in print, under the published protocol and in real time.

    Where the protocols coincide, the real-time verdict stands for both.
    """
    rows = {}
    for claim, own in claims.groupby("claim", sort=False):
        by = dict(zip(own["protocol"], own["verdict"], strict=True))
        live = by.get("real-time", "")
        rows[claim] = [max(own["printed"]), by.get("published", live), live]
    return pd.DataFrame.from_dict(
        rows, orient="index", columns=["printed", "published", "real-time"]
    )


def supported(claims: pd.DataFrame) -> pd.DataFrame:
    """The verdicts that test a replication: not those that print itself does not bear out."""
    table = verdicts(claims)
    return table[table["printed"].isin(["holds", ""]) & table["published"].ne("untested")]


def tally(claims: pd.DataFrame) -> str:
    """How many claims hold, in a sentence or two."""
    table = supported(claims)
    published, live = ((table[column] == "holds").sum() for column in ("published", "real-time"))
    if not len(table):
        return ""
    tested = f"{len(table)} claim{'s' * (len(table) > 1)}"
    held = f"Of {tested} tested, {published} hold{'s' * bool(published == 1)}"
    if table["published"].ne(table["real-time"]).any():
        held += f" under the published protocol and {live} in real time"
    others = verdicts(claims)["printed"].isin(["mixed", "fails"]).sum()
    aside = f" We leave out {others} more, which the printed numbers do not bear out on our test."
    return f"{held}." + aside * bool(others)


def verdicts_html(claims: pd.DataFrame, caption: str) -> str:
    """Each claim with its verdicts side by side, and the counts that they rest on."""
    two_protocols = "published" in set(claims["protocol"])
    shown = {"printed": "in print"} if claims["printed"].ne("").any() else {}
    shown |= {"published": "published protocol"} if two_protocols else {}
    shown["real-time"] = "real time" if two_protocols else "ours" if shown else "verdict"
    lines = []
    for claim, row in verdicts(claims).iterrows():
        counts: dict[str, str] = {}
        notes: dict[str, None] = {}
        for entry in claims[claims["claim"] == claim].itertuples():
            found = re.fullmatch(_COUNTS, entry.evidence, re.S)
            count, counted, finding, in_print = found.groups("") if found else [""] * 4
            counts |= {entry.protocol: count, "printed": in_print or counts.get("printed", "")}
            notes[finding or f"Cases: {counted}." * bool(counted)] = None
        counts.setdefault("published", counts.get("real-time", ""))
        cells = "".join(_cell(row[column], counts.get(column, "")) for column in shown)
        words = f"{escape(str(claim))} <small>{escape(' '.join(notes))}</small>"
        lines.append(f'<tr><th scope="row" class="vk-row vk-text">{words}</th>{cells}</tr>')
    head = "".join(f'<th scope="col">{name}</th>' for name in shown.values())
    return (
        f'<p class="vk-caption">{escape(caption)}</p><div class="vk-scroll" tabindex="0">'
        f'<table class="vk vk-claims"><thead><tr><th class="vk-row">claim</th>{head}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table></div>"
    ) * bool(lines)


def _cell(verdict: str, count: str) -> str:
    word = f'<span class="vk-{verdict}">{verdict}</span>' if verdict else "–"
    return f"<td>{word} <small>{count}</small></td>"


def _verdict(cases: np.ndarray) -> str:
    if not cases.size:
        return ""
    share = cases.mean()
    return "holds" if share >= HOLDS_FROM else "fails" if share <= FAILS_UP_TO else "mixed"


def _count(cases: np.ndarray) -> str:
    return f"{cases.sum()} of {cases.size}"
