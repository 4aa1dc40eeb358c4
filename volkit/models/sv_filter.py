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

from volkit.models.optimise import compiled, minimise, vectorised

GRID_WIDTH = 5.0  # standard deviations on each side
Data = tuple[np.ndarray, np.ndarray, int]  # squared returns, signal, points in the grid


@compiled
def grid_for(points: int, beta: float) -> np.ndarray:
    """Twice as fine where a day's shock would otherwise fall between two points."""
    return np.linspace(-GRID_WIDTH, GRID_WIDTH, points if beta <= 0.99 else 2 * points)


@compiled
def transition(grid: np.ndarray, beta: float) -> tuple[np.ndarray, np.ndarray]:
    """The matrix, with rows for today, and its derivative in beta."""
    size, variance = len(grid), 1 - beta * beta
    matrix, slope = np.zeros((size, size)), np.zeros((size, size))
    for i in range(size):
        total = mean_slope = 0.0
        for j in range(size):
            shock = grid[j] - beta * grid[i]
            if shock * shock < 200 * variance:  # smaller weights would only breed denormals
                matrix[i, j] = math.exp(-0.5 * shock * shock / variance)
                slope[i, j] = shock * (grid[i] - beta * shock / variance) / variance
                total += matrix[i, j]
                mean_slope += matrix[i, j] * slope[i, j]
        for j in range(size):
            matrix[i, j] /= total
            slope[i, j] = matrix[i, j] * (slope[i, j] - mean_slope / total)
    return matrix, slope


@vectorised
def run_filter(
    x: np.ndarray, data: Data, matrix: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The log-likelihood; and by day the filtered weights, their ratio to the predicted ones,
    m (with tomorrow's at the end) and the filtered mean of z."""
    squares, signal, points = data
    level, beta, spread, gamma = x
    grid = grid_for(points, beta)
    days, size = len(squares), len(grid)
    filtered, updates = np.empty((days, size)), np.empty((days, size))
    known, means = np.empty(days + 1), np.empty(days)
    precision, height, predicted = np.empty(size), np.empty(size), np.empty(size)
    for j in range(size):
        precision[j], height[j] = math.exp(-spread * grid[j]), math.exp(-0.5 * spread * grid[j])
        predicted[j] = math.exp(-0.5 * grid[j] ** 2)
    predicted /= predicted.sum()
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
            weights[j] = predicted[j] * update[j]
            mean += weights[j] * grid[j]
        total += math.log(density) - 0.5 * known[t]
        means[t] = mean
        known[t + 1] = level + (beta - gamma) * (known[t] - level)
        known[t + 1] += gamma * (signal[t] - spread * mean)
        np.dot(weights, matrix, predicted)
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
    matrix, slope = transition(grid, beta)
    total, filtered, updates, known, means = run_filter(x, data, matrix)
    days, size = filtered.shape
    precision = np.exp(-spread * grid)
    by_predicted, by_filtered = np.zeros(size), np.zeros(size)
    by_known = by_level = by_beta = by_spread = by_gamma = 0.0
    for t in range(days - 1, -1, -1):
        by_level += by_known * (1 - beta + gamma)
        by_beta += by_known * (known[t] - level)
        by_gamma += by_known * (signal[t] - known[t] + level - spread * means[t])
        by_spread -= by_known * gamma * means[t]
        np.dot(matrix, by_predicted, by_filtered)
        update, weights, centre = updates[t], filtered[t], 0.0
        for j in range(size):
            by_filtered[j] -= by_known * gamma * spread * grid[j]
            centre += by_filtered[j] * weights[j]
        half_square, through_density = 0.5 * squares[t] * math.exp(-known[t]), 0.0
        for j in range(size):
            pull = by_filtered[j] - centre + 1
            # The row of `updates` is free now, and keeps tomorrow's adjoint for the product below.
            by_predicted[j], update[j] = pull * update[j], by_predicted[j]
            through_density += pull * weights[j] * half_square * precision[j]
            by_spread += pull * weights[j] * grid[j] * (half_square * precision[j] - 0.5)
        by_known = through_density - 0.5 + (beta - gamma) * by_known
    by_beta += (np.dot(filtered.T, updates) * slope).sum()
    gradient[0], gradient[1] = -(by_level + by_known), -by_beta
    gradient[2], gradient[3] = -by_spread, -by_gamma
    return -total


@compiled
def maximise(
    data: Data,
    x: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    curvature: np.ndarray,
    tolerance: float,
) -> tuple[np.ndarray, float, bool, np.ndarray]:
    return minimise(objective, data, x, lower, upper, curvature, tolerance)
