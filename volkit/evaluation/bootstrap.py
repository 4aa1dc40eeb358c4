"""Resampled means of dependent data. The draws are seeded, and shared between tests."""

from functools import lru_cache

import numpy as np

from volkit.errors import InputError, check_choice
from volkit.numerics.compile import compiled


def resampled_means(values: np.ndarray, kind: str, block: int, count: int, seed: int) -> np.ndarray:
    """Columns x resamples: how far each resample's mean is from the sample's.

    `kind` is "block" (circular blocks of equal length) or "stationary" (geometric lengths).
    """
    check_choice("bootstrap", kind, ("block", "stationary"))
    if not (1 <= block < len(values) and count >= 10):
        raise InputError(
            f"The bootstrap needs 10 or more resamples, and a block shorter than the "
            f"{len(values)} dates; it got {count} and {block}."
        )
    centred = values - values.mean(axis=0)
    sums = np.vstack([np.zeros(values.shape[1]), centred, centred]).cumsum(axis=0)
    starts, lengths = _draws(len(values), kind, block, count, seed)
    return _means(sums, starts, lengths, count)


@lru_cache(maxsize=4)
def _draws(rows: int, kind: str, block: int, count: int, seed: int) -> tuple[np.ndarray, ...]:
    """The starts and lengths of more than enough blocks, used one after another."""
    rng = np.random.default_rng(seed)
    blocks = int(1.1 * count * (rows / block + 2)) + 2 * rows
    starts = rng.integers(rows, size=blocks, dtype=np.int32)
    if kind == "block":
        return starts, np.full(1, block, dtype=np.int32)
    return starts, rng.geometric(1 / block, size=blocks).astype(np.int32)


@compiled
def _means(sums: np.ndarray, starts: np.ndarray, lengths: np.ndarray, count: int) -> np.ndarray:
    rows, columns = len(sums) // 2, sums.shape[1]
    means, total, used = np.empty((columns, count)), np.empty(columns), 0
    for resample in range(count):
        total[:], left = 0.0, rows
        while left > 0:
            start, length = starts[used], min(lengths[min(used, len(lengths) - 1)], left)
            for j in range(columns):
                total[j] += sums[start + length, j] - sums[start, j]
            left, used = left - length, used + 1 if used + 1 < len(starts) else 0
        for j in range(columns):
            means[j, resample] = total[j] / rows
    return means
