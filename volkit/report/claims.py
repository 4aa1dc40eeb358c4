"""A paper's headline claims as computed tests."""

from collections.abc import Iterable

import numpy as np

HOLDS_FROM, FAILS_UP_TO = 0.75, 0.25  # shares of the cases
RULE = "A claim holds if it is true in at least three cases of four, and fails at one or fewer."
COLUMNS = ["claim", "protocol", "verdict", "evidence"]


def judge(cases: Iterable[bool], counted: str) -> tuple[str, str]:
    """The verdict and its evidence. `counted` says what a case is, such as "losses and indices"."""
    outcomes = np.asarray(list(cases), dtype=bool)
    if not outcomes.size:
        return "untested", "These data and settings give no case to test."
    share = outcomes.mean()
    verdict = "holds" if share >= HOLDS_FROM else "fails" if share <= FAILS_UP_TO else "mixed"
    return verdict, f"True in {outcomes.sum()} of {outcomes.size}: {counted}."
