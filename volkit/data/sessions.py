"""The clock of intraday prices: bars or ticks, the session, and the day that each belongs to.

Times are seconds on the exchange's clock.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from volkit.errors import InputError

DAY, HOUR, MINUTE = 86_400, 3600, 60
SHORTEST_BREAK = 30 * MINUTE
ROUND_THE_CLOCK = 20 * HOUR
SHORTEST_DAY = 0.4  # of the usual session; half days are longer than this


def bar_length(seconds: np.ndarray) -> int:
    gaps = _gaps(seconds)
    if not len(gaps):
        raise InputError("These are not intraday bars: no day has more than one time stamp.")
    return int(np.bincount(gaps).argmax())


def are_ticks(stamps: pd.DatetimeIndex) -> bool:
    """Bars keep to a grid, even where many are missing. Ticks come when they come."""
    seconds = stamps.as_unit("s").asi8
    gaps = _gaps(seconds)
    if not len(gaps):
        return False
    bar = bar_length(seconds)
    if 1 + np.count_nonzero(np.diff(np.sort(seconds))) < 0.9 * stamps.nunique():
        return True
    if bar == 1:  # trades stamped to the second
        return bool(np.mean(gaps == 1) < 0.98 or len(stamps) > 1.5 * stamps.nunique())
    return bool(np.mean(gaps == bar) < 0.5 and (bar < 5 or np.mean(gaps % bar == 0) < 0.9))


def parse_session(session: Sequence[str]) -> tuple[int, int]:
    """Opening and closing, from the midnight that starts the trading day.

    A session that crosses midnight belongs to the day that holds most of it, so that an evening
    opening is negative.
    """
    try:
        first, last = (int(pd.Timedelta(f"{time}:00").total_seconds()) for time in session)
    except ValueError:
        raise InputError(f"The session {session!r} is not two times, as in 09:30-16:00.") from None
    if not (0 <= first <= DAY and 0 <= last <= DAY):
        raise InputError(f"The session {session!r} is not two times, as in 09:30-16:00.")
    return _on_its_day(first, last if last > first else last + DAY)


def usual_session(starts: np.ndarray, ends: np.ndarray, grain: int = 1) -> tuple[int, int]:
    """The usual hours, rounded outwards to `grain` seconds, in the form of `parse_session`."""
    cut = _day_break(starts, ends)
    days = (starts - cut) // DAY
    firsts = np.r_[True, np.diff(days) > 0]
    lasts = np.r_[firsts[1:], True]
    opening = int(np.quantile((starts - days * DAY)[firsts], 0.25, method="lower"))
    closing = int(np.quantile((ends - days * DAY)[lasts], 0.75, method="higher"))
    return _on_its_day(opening // grain * grain, -(-closing // grain) * grain)


def trading_days(
    starts: np.ndarray, ends: np.ndarray, opening: int, closing: int
) -> tuple[np.ndarray, np.ndarray]:
    """The midnight of each bar's trading day, and whether the bar lies in the session."""
    days = (starts - opening) // DAY
    inside = ends - days * DAY <= closing
    if closing - opening >= ROUND_THE_CLOCK and inside.any():
        # A few hours at either end of the weekend belong to Friday and to Monday.
        dates, counts = np.unique(days[inside], return_counts=True)
        for weekday, move in ((5, -1), (6, 1)):
            stumps = counts[(dates + 3) % 7 == weekday]
            if len(stumps) and stumps.max() < SHORTEST_DAY * np.median(counts):
                days = days + move * ((days + 3) % 7 == weekday)
    return days * DAY, inside


def clock(seconds: int) -> str:
    seconds = seconds if seconds == DAY else seconds % DAY
    return f"{seconds // HOUR:02d}:{seconds % HOUR // MINUTE:02d}"


def _gaps(seconds: np.ndarray) -> np.ndarray:
    gaps = np.diff(seconds)[np.diff(seconds // DAY) == 0]
    return gaps[gaps > 0]


def _on_its_day(opening: int, closing: int) -> tuple[int, int]:
    shift = (opening + closing) // 2 // DAY * DAY
    return opening - shift, closing - shift


def _day_break(starts: np.ndarray, ends: np.ndarray) -> int:
    """The time at which one trading day gives way to the next: midnight, unless trading goes on
    through it and stops at another hour, every weekend or every day."""
    pauses, reopenings = starts[1:] - ends[:-1], starts[1:] % DAY
    at_midnight = pauses[np.diff(starts // DAY) == 1]
    usual = np.median(pauses) + SHORTEST_BREAK
    if not len(at_midnight) or np.median(at_midnight) >= usual:
        return 0
    days = (ends[-1] - starts[0]) / DAY
    for breaks, expected in ((pauses > DAY, days // 7), (pauses >= usual, days)):
        if breaks.any() and breaks.sum() >= expected / 2:
            # Around the commonest hour, so that 23:55 and 00:05 are near each other.
            centre = np.bincount(reopenings[breaks] // HOUR).argmax() * HOUR
            times = (reopenings[breaks] - centre + DAY // 2) % DAY + centre - DAY // 2
            cut = int(np.quantile(times, 0.25, method="lower")) // (15 * MINUTE) * 15 * MINUTE
            if np.mean(np.abs(times - cut) <= 2 * HOUR) > 0.5:
                # A long night leaves room for the clocks to change.
                nightly = pauses[(pauses >= 4 * HOUR) & (pauses < DAY)]
                return (cut - 2 * HOUR * (len(nightly) > days / 3)) % DAY
    return 0
