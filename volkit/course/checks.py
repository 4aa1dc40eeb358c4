"""Saying whether a number is right, from a key that does not show it.

A key is the hash of a narrow band of values. It hides the answer from a glance, not from a search.
"""

import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from volkit.errors import InputError

BAND = 0.0025  # in logs
REACH = 4  # bands on either side: within 1% is right, and beyond 1.3% is wrong


@dataclass(frozen=True)
class Verdict:
    """True if the answer is right. A notebook shows its message."""

    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message


def answer_key(answer: float) -> str:
    """The key with which `check` accepts this number."""
    value = _as_number(answer)
    if value is None:
        raise InputError(f"An answer must be one finite number, not {answer!r}.")
    return _key(value)


def check(answer: Any, key: str) -> Verdict:
    """Whether `answer` is within 1% of the number behind `key`, with a hint for a common slip."""
    if answer is None or answer is ...:
        return Verdict(False, "No answer yet.")
    value = _as_number(answer)
    if value is None:
        return Verdict(False, "The answer must be one finite number.")
    if _fits(value, key):
        return Verdict(True, "Right.")
    slips = {
        "Check the sign.": [-value],
        "Is it a percentage or a fraction?": [100 * value, value / 100],
        "Is a square or a square root missing?": [value * value, math.sqrt(abs(value))],
    }
    hints = (hint for hint, values in slips.items() if any(_fits(each, key) for each in values))
    return Verdict(False, f"Not right. {next(hints, 'It must be within 1% of the answer.')}")


def _as_number(answer: Any) -> float | None:
    values = np.asarray(answer, dtype=object).ravel()
    if values.size != 1 or isinstance(values[0], str | bool | np.bool_):
        return None
    try:
        value = float(values[0])
    except (TypeError, ValueError, OverflowError):
        return None
    return value if math.isfinite(value) else None


def _fits(value: float, key: str) -> bool:
    shifts = range(-REACH, REACH + 1)
    return math.isfinite(value) and any(_key(value, shift) == key for shift in shifts)


def _key(value: float, shift: int = 0) -> str:
    band = (value > 0, round(math.log(abs(value)) / BAND) + shift) if value else 0
    return hashlib.sha256(f"volkit {band}".encode()).hexdigest()[:10]
