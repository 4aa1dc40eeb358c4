"""The Holt-Winters recursions, with the gradient of their squared errors."""

import math

import numpy as np

from volkit.numerics.compile import compiled, vectorised
from volkit.numerics.optimise import Solution, Start, minimise

# The series, its first day's place in the season, and whether the season is multiplicative.
Data = tuple[np.ndarray, int, bool]


@compiled
def initial_states(x: np.ndarray, data: Data) -> tuple[float, float, np.ndarray]:
    """An `x` holds alpha, beta, gamma / (1 - alpha), the first day's fitted value less its
    observed one, the trend, and the seasonal states in the order of the calendar. In these terms
    the optimum barely moves when the window does."""
    series, phase, multiplicative = data
    period = len(x) - 5
    seasons = np.empty(len(series) + period)
    for day in range(period):
        value = x[5 + (phase + day) % period]
        seasons[day] = 1 + value / 100 if multiplicative else value
    fitted = series[0] + x[3]
    return (fitted / seasons[0] if multiplicative else fitted - seasons[0]) - x[4], x[4], seasons


@vectorised
def _smooth(x: np.ndarray, data: Data) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Errors, level plus trend (with tomorrow's), seasons (with the next), and the last trend."""
    series, _, multiplicative = data
    alpha, beta, gamma, period = x[0], x[1], x[2] * (1 - x[0]), len(x) - 5
    level, trend, seasons = initial_states(x, data)
    errors, bases = np.empty(len(series)), np.empty(len(series) + 1)
    base = bases[0] = level + trend
    for t in range(len(series)):
        if multiplicative:
            errors[t] = series[t] - base * seasons[t]
            news = series[t] / seasons[t] - base
            seasons[t + period] = seasons[t] + gamma * errors[t] / base
        else:
            news = errors[t] = series[t] - seasons[t] - base
            seasons[t + period] = seasons[t] + gamma * news
        base = bases[t + 1] = base + trend + alpha * (1 + beta) * news
        trend += alpha * beta * news
    return errors, bases, seasons, trend


@vectorised
def _objective(x: np.ndarray, data: Data, gradient: np.ndarray) -> float:
    """n/2 log(SSE), with its gradient from one backward sweep."""
    series, phase, multiplicative = data
    alpha, beta, gamma, period = x[0], x[1], x[2] * (1 - x[0]), len(x) - 5
    errors, bases, seasons, _ = _smooth(x, data)
    days, by_season = len(series), np.zeros(len(seasons))
    sse = by_base = by_trend = by_alpha = by_both = by_gamma = 0.0
    for t in range(days - 1, -1, -1):
        error, later = errors[t], by_season[t + period]
        per_season, per_base = (1 / seasons[t], 1 / bases[t]) if multiplicative else (1.0, 1.0)
        sse += error * error
        by_trend += by_base
        by_alpha += by_base * error * per_season
        by_both += by_trend * error * per_season
        by_gamma += later * error * per_base
        by_news = alpha * by_base + alpha * beta * by_trend
        by_error = 2 * error + gamma * later * per_base
        if multiplicative:
            by_season[t] = later - by_error * bases[t] - by_news * series[t] * per_season**2
            by_base -= by_news + by_error * seasons[t] + gamma * later * error * per_base**2
        else:
            by_season[t] = later - by_error - by_news
            by_base -= by_news + by_error
    gradient[0] = by_alpha + beta * by_both - x[2] * by_gamma
    gradient[1], gradient[2] = alpha * by_both, (1 - alpha) * by_gamma
    gradient[3], gradient[4] = by_base / seasons[0] if multiplicative else by_base, by_trend
    by_season[0] -= by_base * bases[0] / seasons[0] if multiplicative else by_base
    for day in range(period):
        gradient[5 + (phase + day) % period] = by_season[day] / (100 if multiplicative else 1)
    sse += 1e-20  # a straight line is fitted exactly
    for i in range(len(x)):
        gradient[i] *= 0.5 * days / sse
    return 0.5 * days * math.log(sse)


@compiled
def solver(data: Data, start: Start) -> Solution:
    """At alpha = 1, gamma's share changes no forecast, yet it decides whether a lower alpha would
    fit better. So a search that ends there goes on from any share at which one would."""
    x, lower, upper, curvature, tolerance = start
    gradient = np.zeros(len(x))
    for _ in range(2):
        solution = minimise(_objective, data, (x, lower, upper, curvature, tolerance))
        x, gradient[0] = solution[0].copy(), 0.0
        for share in (lower[2], upper[2]):  # the slope in alpha is linear in the share
            if x[0] == 1 and gradient[0] <= 0:
                x[2] = share
                _objective(x, data, gradient)
        if gradient[0] <= 0:
            break
        curvature = np.full_like(curvature, np.nan)
    return solution


@compiled
def forecast(x: np.ndarray, data: Data, days: int) -> np.ndarray:
    errors, bases, seasons, trend = _smooth(x, data)
    path = np.empty(days)
    for step in range(days):
        base, season = bases[-1] + step * trend, seasons[len(errors) + step % (len(x) - 5)]
        path[step] = base * season if data[2] else base + season
    return path
