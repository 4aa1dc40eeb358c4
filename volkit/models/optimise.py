"""Maximum likelihood for thousands of overlapping windows.

SciPy's optimisers spend longer per iteration than these likelihoods take, and cannot carry
curvature from one window to the next. This one is compiled into each model's solver.
numba's cache does not notice that, so delete volkit/models/__pycache__ after editing this file.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

import numpy as np
from numba import njit

from volkit.models.base import NOT_CONVERGED, OK

compiled = njit(cache=True, nogil=True, error_model="numpy")
# Lets sums be reordered, so that they vectorise, but keeps NaN and infinity meaningful.
vectorised = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})

TOLERANCE = 1e-8  # twice the log-likelihood that a Newton step still expects to gain
STALLED = 1e-4  # the same, accepted where rounding or a kink stops the line search
ITERATIONS = 400
RIVALS, RIVAL_GAP = 3, 4.0  # local maxima that are followed, and how far below the best


class Optimum(NamedTuple):
    x: np.ndarray
    cost: float  # minus the log-likelihood
    converged: bool
    curvature: np.ndarray

    @property
    def status(self) -> str:
        return OK if self.converged else NOT_CONVERGED


class Problem(Protocol):
    """One window's likelihood."""

    def starts(self) -> Iterable[np.ndarray]: ...

    def solve(self, x: np.ndarray, curvature: np.ndarray) -> Optimum: ...


def solve_cold(problem: Problem, x: np.ndarray) -> Optimum:
    return problem.solve(np.asarray(x, dtype=float), np.full((len(x), len(x)), np.nan))


def search(problem: Problem) -> list[Optimum]:
    """The best local maxima from the problem's own starting points, best first."""
    return _leaders([solve_cold(problem, x) for x in problem.starts()])


class Tracker:
    """Follows the maximum from window to window.

    Each window starts from the maxima of the one before. The cold search is repeated when a fit
    fails, when the origin jumps, and whenever a twentieth of the window is new.
    """

    def __init__(self) -> None:
        self._leaders: list[Optimum] = []
        self._searched = self._stop = 0

    def fit(self, problem: Problem, window: slice) -> Optimum:
        found = _leaders([problem.solve(each.x, each.curvature) for each in self._leaders])
        aged = 20 * (window.stop - self._searched) >= window.stop - window.start
        if aged or window.stop - self._stop > 1 or not (found and found[0].converged):
            found = _leaders(found + search(problem))
            self._searched = window.stop
        self._leaders, self._stop = found, window.stop
        return found[0]


def _leaders(optima: list[Optimum]) -> list[Optimum]:
    if len(optima) < 2:
        return optima
    # Of two fits that end at the same height, the converged one leads.
    best, *others = sorted(optima, key=lambda each: each.cost + STALLED * (not each.converged))
    kept = [best]
    for each in others:
        if each.converged and kept[-1].cost + 1e-3 < each.cost < best.cost + RIVAL_GAP:
            kept.append(each)
    return kept[:RIVALS]


@njit(inline="always")
def minimise(
    objective: Callable[..., float],
    data: Any,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    known_curvature: np.ndarray,
    tolerance: float,
) -> tuple[np.ndarray, float, bool, np.ndarray]:
    """Quasi-Newton within bounds. `objective(x, data, gradient)` fills in its gradient.

    Equal bounds fix a parameter. Curvature is measured by differences if it is NaN or has gone
    stale, and updated by BFGS in between.
    """
    size = len(start)
    x, curvature = _moved(start, start, 0.0, lower, upper), known_curvature.copy()
    gradient, trial_gradient = np.zeros(size), np.zeros(size)
    cost = objective(x, data, gradient)
    if not _is_finite(cost, gradient):
        return x, np.inf, False, curvature
    age, stale = 1, np.isnan(curvature[0, 0])
    for _ in range(ITERATIONS):
        if stale:
            for i in range(size):
                trial = _nudged(x, i, lower, upper)
                if trial[i] != x[i]:
                    objective(trial, data, trial_gradient)
                for j in range(size):
                    curvature[i, j] = (trial_gradient[j] - gradient[j]) / (trial[i] - x[i] + 1e-300)
            _make_positive_definite(curvature, _binding(x, gradient, lower, upper))
            age, stale = 0, False
        step, gain = _newton_step(x, gradient, curvature, lower, upper)
        if gain < tolerance:
            return x, cost, True, curvature
        length, accepted = 1.0, False
        while not accepted and length > (1e-10 if age == 0 else 1e-3):
            trial = _moved(x, step, length, lower, upper)
            trial_cost = objective(trial, data, trial_gradient)
            rounding = 1e-14 * abs(cost) if gain < 1e-9 else 0.0
            accepted = trial_cost <= cost - 1e-4 * length * gain + rounding
            accepted = accepted and _is_finite(trial_cost, trial_gradient)
            length *= 0.3
        if accepted:
            _update(curvature, x, trial, gradient, trial_gradient, lower, upper)
            x, cost = trial, trial_cost
            gradient, trial_gradient = trial_gradient, gradient
            age += 1
            stale = age > 2 * size + 4
        elif age == 0:
            return x, cost, gain < STALLED, curvature
        else:
            stale = True
    return x, cost, gain < STALLED, curvature


@compiled
def _is_finite(cost: float, gradient: np.ndarray) -> bool:
    for slope in gradient:
        cost += slope
    return np.isfinite(cost)


@compiled
def _moved(
    x: np.ndarray, step: np.ndarray, length: float, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    moved = np.empty(len(x))
    for i in range(len(x)):
        value = x[i] + length * step[i]
        moved[i] = lower[i] if value < lower[i] + 1e-13 else value
        moved[i] = upper[i] if value > upper[i] - 1e-13 else moved[i]
    return moved


@compiled
def _nudged(x: np.ndarray, i: int, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    nudged = x.copy()
    if lower[i] < upper[i]:
        size = 2e-5 * max(abs(x[i]), 0.1)
        nudged[i] += size if upper[i] - x[i] > x[i] - lower[i] else -size
    return nudged


@compiled
def _binding(
    x: np.ndarray, gradient: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    binding = np.empty(len(x), np.bool_)
    for i in range(len(x)):
        at_lower, at_upper = x[i] <= lower[i], x[i] >= upper[i]
        binding[i] = (at_lower and gradient[i] >= 0) or (at_upper and gradient[i] <= 0)
    return binding


@compiled
def _make_positive_definite(matrix: np.ndarray, binding: np.ndarray) -> None:
    """Flips negative curvature. Parameters held at a bound are first cut loose from the rest."""
    size = len(matrix)
    scale, unit = np.ones(size), np.zeros((size, size))
    for i in range(size):
        if abs(matrix[i, i]) < 1e100:
            scale[i] = np.sqrt(max(abs(matrix[i, i]), 1e-3))
    for i in range(size):
        for j in range(size):
            value = (matrix[i, j] + matrix[j, i]) / (2 * scale[i] * scale[j])
            usable = abs(value) < 1e100 and not (binding[i] or binding[j])
            unit[i, j] = value if usable else 1.0 * (i == j)
    roots, vectors = np.linalg.eigh(unit)
    for i in range(size):
        for j in range(size):
            total = 0.0
            for k in range(size):
                total += vectors[i, k] * max(abs(roots[k]), 1e-7) * vectors[j, k]
            matrix[i, j] = total * scale[i] * scale[j]


@compiled
def solve_symmetric(matrix: np.ndarray, right: np.ndarray, skipped: np.ndarray) -> np.ndarray:
    """Solves by elimination with the `skipped` unknowns at zero, and skips dependent ones too."""
    solution = right.copy()
    solve_in_place(matrix, matrix.copy(), solution, skipped)
    return solution


@compiled
def solve_in_place(
    matrix: np.ndarray, work: np.ndarray, solution: np.ndarray, skipped: np.ndarray
) -> None:
    """`work` starts as the matrix's upper triangle, and `solution` as the right-hand side."""
    size = len(solution)
    for i in range(size):
        skipped[i] = skipped[i] or not work[i, i] > 1e-12 * matrix[i, i]
        if not skipped[i]:
            for row in range(i + 1, size):
                factor = work[i, row] / work[i, i]
                solution[row] -= factor * solution[i]
                for column in range(row, size):
                    work[row, column] -= factor * work[i, column]
    for i in range(size - 1, -1, -1):
        for column in range(i + 1, size):
            solution[i] -= work[i, column] * solution[column]
        solution[i] = 0.0 if skipped[i] else solution[i] / work[i, i]


@compiled
def _newton_step(
    x: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, float]:
    """Goes to the quadratic model's minimum, holding each parameter at the first bound it meets."""
    size = len(x)
    held, step, pull = _binding(x, gradient, lower, upper), np.zeros(size), np.zeros(size)
    for _ in range(size):
        for i in range(size):
            pull[i] = -gradient[i]
            for j in range(size):
                pull[i] -= curvature[i, j] * step[j]
        direction = solve_symmetric(curvature, pull, held.copy())
        length, blocking = 1.0, -1
        for i in range(size):
            if direction[i] != 0:
                room = ((upper[i] if direction[i] > 0 else lower[i]) - x[i] - step[i]) / direction[
                    i
                ]
                if room < length:
                    length, blocking = max(room, 0.0), i
        for i in range(size):
            step[i] += length * direction[i]
        if blocking < 0:
            break
        held[blocking] = True
    gain = 0.0
    for i in range(size):
        gain -= gradient[i] * step[i]
    return step, gain


@compiled
def _update(
    curvature: np.ndarray,
    old: np.ndarray,
    new: np.ndarray,
    old_gradient: np.ndarray,
    new_gradient: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> None:
    """BFGS with Powell's damping, which keeps the matrix positive definite."""
    size = len(old)
    expected, observed = np.zeros(size), np.zeros(size)
    expected_bend = observed_bend = 0.0
    for i in range(size):
        for j in range(size):
            expected[i] += curvature[i, j] * (new[j] - old[j])
        held = new[i] == old[i] and (new[i] <= lower[i] or new[i] >= upper[i])
        observed[i] = expected[i] if held else new_gradient[i] - old_gradient[i]
        expected_bend += expected[i] * (new[i] - old[i])
        observed_bend += observed[i] * (new[i] - old[i])
    if not (expected_bend > 0 and np.isfinite(observed_bend)):
        return
    if observed_bend < 0.2 * expected_bend:
        share = 0.8 * expected_bend / (expected_bend - observed_bend)
        for i in range(size):
            observed[i] = share * observed[i] + (1 - share) * expected[i]
        observed_bend = 0.2 * expected_bend
    for i in range(size):
        for j in range(size):
            curvature[i, j] += observed[i] * observed[j] / observed_bend
            curvature[i, j] -= expected[i] * expected[j] / expected_bend
