"""The discretised non-linear filter for stochastic volatility, with its exact gradient.

Log variance is h[t] = m[t] + spread * z[t]. The random part z is an AR(1) with unit variance on
a fixed grid. The part m[t] is known a day ahead and carries the realized-variance term, so the
grid moves with the transition's mean and one transition matrix serves every day:

    m[t+1] - level = beta (m[t] - level) + gamma (signal[t] - (E[h[t] | day t] - level))

An `x` holds level, beta, spread and gamma. The signal is log RV less its mean.
"""

import math

import numpy as np
from numba import njit

from volkit.numerics.compile import compiled, vectorised
from volkit.numerics.optimise import Solution, Start, minimise

GRID_WIDTH = 5.0  # standard deviations on each side
LARGEST_SHOCK = 10.0  # standard deviations; beyond it the transition density is taken as zero
Data = tuple[np.ndarray, np.ndarray, int]  # squared returns, signal, points in the grid


@compiled
def grid_for(points: int, beta: float) -> np.ndarray:
    """Twice as fine where a day's shock would otherwise fall between two points."""
    return np.linspace(-GRID_WIDTH, GRID_WIDTH, points if beta <= 0.99 else 2 * points)


@compiled
def transition(grid: np.ndarray, beta: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The transition matrix (rows for today), its transpose, and its derivative in beta.

    A persistent variance moves only to nearby points, so each is stored by diagonals:
    band[k, i] is element (i, i + k - reach), where reach is len(band) // 2.
    """
    size, variance = len(grid), 1 - beta * beta
    farthest = LARGEST_SHOCK * math.sqrt(variance) + (1 - beta) * GRID_WIDTH
    reach = 2 * (min(size, int(farthest / (grid[1] - grid[0])) + 1) // 2 + 1)
    shape = (2 * reach, size)
    matrix, transpose, slope = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    for i in range(size):
        diagonals, total, mean_slope = (
            range(max(1, reach - i), min(2 * reach, reach + size - i)),
            0.0,
            0.0,
        )
        for k in diagonals:
            shock = grid[i + k - reach] - beta * grid[i]
            if shock * shock < LARGEST_SHOCK**2 * variance:
                matrix[k, i] = math.exp(-0.5 * shock * shock / variance)
                slope[k, i] = shock * (grid[i] - beta * shock / variance) / variance
                total += matrix[k, i]
                mean_slope += matrix[k, i] * slope[k, i]
        for k in diagonals:
            matrix[k, i] /= total
            slope[k, i] = matrix[k, i] * (slope[k, i] - mean_slope / total)
            transpose[2 * reach - k, i + k - reach] = matrix[k, i]
    return matrix, transpose, slope


@vectorised
def _multiply(band: np.ndarray, padded: np.ndarray, product: np.ndarray) -> None:
    """`padded` is the vector with `reach` zeros on each side."""
    for j in range(len(product)):
        product[j] = 0.0
    for quarter in range(len(band) // 4):
        k = np.uint64(4 * quarter)  # unsigned indices need no check for wrapping around
        one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
        for j in range(np.uint64(len(product))):
            product[j] += (
                band[k, j] * padded[j + k]
                + band[k + one, j] * padded[j + k + one]
                + band[k + two, j] * padded[j + k + two]
                + band[k + three, j] * padded[j + k + three]
            )


@vectorised
def run_filter(
    x: np.ndarray, data: Data, transpose: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The log-likelihood; and by day the filtered weights, their ratio to the predicted ones,
    m (with tomorrow's at the end) and the filtered mean of z."""
    squares, signal, points = data
    level, beta, spread, gamma = x
    grid = grid_for(points, beta)
    days, size = len(squares), len(grid)
    history = np.empty((2, days, size))  # as two blocks, the allocator returns them on every call
    filtered, updates = history[0], history[1]
    known, means = np.empty(days + 1), np.empty(days)
    precision, height, predicted = np.empty(size), np.empty(size), np.empty(size)
    for j in range(size):
        precision[j], height[j] = math.exp(-spread * grid[j]), math.exp(-0.5 * spread * grid[j])
        predicted[j] = math.exp(-0.5 * grid[j] ** 2)
    predicted /= predicted.sum()
    padded = np.zeros(size + len(transpose))
    today = padded[len(transpose) // 2 :]
    total, known[0] = -0.5 * days * math.log(2 * math.pi), level
    for t in range(days):
        half_square, density, mean = 0.5 * squares[t] * math.exp(-known[t]), 0.0, 0.0
        update, weights = updates[t], filtered[t]
        for j in range(size):
            update[j] = height[j] * _exp_of_minus(half_square * precision[j])
            density += predicted[j] * update[j]
        inverse = 1 / density
        for j in range(size):
            update[j] *= inverse
            today[j] = weights[j] = predicted[j] * update[j]
            mean += weights[j] * grid[j]
        # A density that rests on the floor of _exp_of_minus is no likelihood.
        total += math.log(density) - 0.5 * known[t] if density > 1e-70 else -np.inf
        means[t] = mean
        known[t + 1] = level + (beta - gamma) * (known[t] - level)
        known[t + 1] += gamma * (signal[t] - spread * mean)
        _multiply(transpose, padded, predicted)
    return total, filtered, updates, known, means


@njit(inline="always")
def _exp_of_minus(value: float) -> float:
    """exp(-value) to twelve digits, floored at exp(-200). Unlike math.exp, it vectorises."""
    a = min(value, 200.0) / -1024
    tail = 1 / 720 + a * (1 / 5040 + a * (1 / 40320 + a * (1 / 362880 + a / 3628800)))
    result = 1 + a * (1 + a * (1 / 2 + a * (1 / 6 + a * (1 / 24 + a * (1 / 120 + a * tail)))))
    for _ in range(10):
        result *= result
    return result


@vectorised
def objective(x: np.ndarray, data: Data, gradient: np.ndarray) -> float:
    """Minus the log-likelihood. Its gradient comes from one backward sweep through the filter."""
    squares, signal, points = data
    level, beta, spread, gamma = x
    grid = grid_for(points, beta)
    matrix, transpose, slope = transition(grid, beta)
    total, filtered, updates, known, means = run_filter(x, data, transpose)
    days, size = filtered.shape
    precision = np.exp(-spread * grid)
    padded, by_filtered, by_matrix = np.zeros(size + len(matrix)), np.zeros(size), np.zeros(size)
    by_predicted = padded[len(matrix) // 2 :]
    by_known = by_level = by_beta = by_spread = by_gamma = 0.0
    for t in range(days - 1, -1, -1):
        by_level += by_known * (1 - beta + gamma)
        by_beta += by_known * (known[t] - level)
        by_gamma += by_known * (signal[t] - known[t] + level - spread * means[t])
        by_spread -= by_known * gamma * means[t]
        _multiply(matrix, padded, by_filtered)
        _multiply(slope, padded, by_matrix)
        update, weights, centre = updates[t], filtered[t], 0.0
        for j in range(size):
            by_filtered[j] -= by_known * gamma * spread * grid[j]
            centre += by_filtered[j] * weights[j]
            by_beta += by_matrix[j] * weights[j]
        half_square, through_density = 0.5 * squares[t] * math.exp(-known[t]), 0.0
        for j in range(size):
            pull = by_filtered[j] - centre + 1
            by_predicted[j] = pull * update[j]
            through_density += pull * weights[j] * half_square * precision[j]
            by_spread += pull * weights[j] * grid[j] * (half_square * precision[j] - 0.5)
        by_known = through_density - 0.5 + (beta - gamma) * by_known
    gradient[0], gradient[1] = -(by_level + by_known), -by_beta
    gradient[2], gradient[3] = -by_spread, -by_gamma
    return -total


@compiled
def solver(data: Data, start: Start) -> Solution:
    return minimise(objective, data, start)
