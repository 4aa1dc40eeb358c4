"""The Gaussian likelihood of a regression with ARFIMA errors, exact and fast.

Both turn each row of `series` (the regressors, then the outcome) into standardised one-step
prediction errors. The exact way is Durbin-Levinson on the autocovariances. The fast way, after
Haslett and Raftery, applies the closed-form predictor of fractional noise and then a Kalman filter
for the ARMA part. It is exact when either part is absent.

An `x` holds d, then the partial autocorrelations of the AR and of the MA polynomial, which keep
the model stationary and invertible within plain bounds.
"""

import math

import numpy as np

from volkit.numerics.compile import compiled, vectorised
from volkit.numerics.optimise import Solution, Start, minimise, solve_symmetric

Data = tuple[np.ndarray, int, bool, bool]  # series, AR order, whether d is free, whether exact


@compiled
def polynomials(x: np.ndarray, p: int) -> tuple[np.ndarray, np.ndarray]:
    """phi and theta of (1 - phi(L)) u = (1 + theta(L)) e."""
    return _from_partials(x[1 : 1 + p]), -_from_partials(x[1 + p :])


@compiled
def _from_partials(partials: np.ndarray) -> np.ndarray:
    coefficients = partials.copy()
    for k in range(1, len(partials)):
        before = coefficients.copy()
        for j in range(k):
            coefficients[j] = before[j] - partials[k] * before[k - 1 - j]
    return coefficients


@vectorised
def _dot(left: np.ndarray, right: np.ndarray) -> float:
    total = 0.0
    for i in range(len(right)):
        total += left[i] * right[i]
    return total


@compiled
def _fractional_weights(d: float, days: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The prediction error at t is sum_j pi[j] g[t-j] u[t-j] / g[t]. Gives pi reversed, g, and
    the errors' standard deviations."""
    backwards, g, deviation = np.ones(days), np.ones(days), np.ones(days)
    variance = math.exp(math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d))
    deviation[0] = math.sqrt(variance)
    for t in range(1, days):
        backwards[days - 1 - t] = backwards[days - t] * ((t - 1 - d) / t)
        g[t] = g[t - 1] * ((t - d) / t)
        variance *= 1 - (d / (t - d)) ** 2
        deviation[t] = math.sqrt(variance)
    return backwards, g, deviation


@vectorised
def _whiten_fractional(d: float, series: np.ndarray) -> tuple[np.ndarray, float]:
    """Standardised errors, and the sum of the logs of their standard deviations."""
    if d == 0:
        return series, 0.0
    count, days = series.shape
    backwards, g, deviation = _fractional_weights(d, days)
    weights = np.zeros(days + 3)
    weights[:days] = backwards
    errors, weighted = np.empty((count, days + 3)), np.zeros(days + 3)
    for row in range(count):
        for t in range(days):
            weighted[t] = g[t] * series[row, t]
        # Four days at a time, so that each loaded value is used four times.
        for t in range(days - 1, -1, -4):
            taps = weights[days - 1 - t :]
            first = second = third = fourth = 0.0
            for j in range(t + 1):
                value = weighted[j]
                first += taps[j] * value
                second += taps[j + 1] * value
                third += taps[j + 2] * value
                fourth += taps[j + 3] * value
            errors[row, t + 3], errors[row, t + 2] = first, second
            errors[row, t + 1], errors[row, t] = third, fourth
    standardised, product = np.empty((count, days)), 1.0
    for t in range(days):
        product *= deviation[t]
        for row in range(count):
            standardised[row, t] = errors[row, t + 3] / (g[t] * deviation[t])
    return standardised, math.log(product)


@compiled
def _state_space(phi: np.ndarray, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Harvey's form: padded phi, the shock's loadings, and the stationary state covariance."""
    size = max(len(phi), len(theta) + 1)
    ar, loading = np.zeros(size), np.zeros(size)
    ar[: len(phi)], loading[0] = phi, 1.0
    loading[1 : 1 + len(theta)] = theta
    system, right = np.eye(size * size), np.empty(size * size)
    for i in range(size):
        for j in range(size):
            row = i * size + j
            right[row] = loading[i] * loading[j]
            system[row, 0] -= ar[i] * ar[j]
            if j + 1 < size:
                system[row, j + 1] -= ar[i]
            if i + 1 < size:
                system[row, (i + 1) * size] -= ar[j]
            if i + 1 < size and j + 1 < size:
                system[row, row + size + 1] -= 1
    solution, covariance = np.linalg.solve(system, right), np.zeros((size + 1, size + 1))
    for i in range(size):
        for j in range(size):
            covariance[i, j] = solution[i * size + j]
    return ar, loading, covariance


@vectorised
def _whiten_arma(
    phi: np.ndarray, theta: np.ndarray, series: np.ndarray
) -> tuple[np.ndarray, float, np.ndarray]:
    """Standardised errors, the sum of log standard deviations, and tomorrow's states."""
    ar, loading, covariance = _state_space(phi, theta)
    (count, days), size = series.shape, len(ar)
    errors, states = np.empty((count, days)), np.zeros((count, size + 1))
    gain, log_deviations, scale, settled = np.zeros(size), 0.0, 1.0, False
    for t in range(days):
        if not settled:
            variance = covariance[0, 0]
            if not variance > 0.999:  # rounding, next to a unit root
                return errors, np.inf, states
            log_deviations, scale = log_deviations + 0.5 * math.log(variance), variance**-0.5
            for i in range(size):
                gain[i] = covariance[i + 1, 0] / variance
            for i in range(size):
                for j in range(size):
                    news = loading[i] * loading[j] - gain[i] * gain[j] * variance
                    covariance[i, j] = covariance[i + 1, j + 1] + news
            settled = t > size and variance < 1 + 1e-14
        for row in range(count):
            value = series[row, t]
            error = value - states[row, 0]
            errors[row, t] = error * scale
            for i in range(size):
                states[row, i] = ar[i] * value + states[row, i + 1] + gain[i] * error
    return errors, log_deviations, states


@compiled
def arma_filter(phi: np.ndarray, theta: np.ndarray, inputs: np.ndarray) -> np.ndarray:
    outputs = inputs.copy()
    for t in range(len(inputs)):
        for j in range(min(len(phi), t)):
            outputs[t] += phi[j] * outputs[t - 1 - j]
        for j in range(min(len(theta), t)):
            outputs[t] += theta[j] * inputs[t - 1 - j]
    return outputs


@compiled
def autocovariances(d: float, phi: np.ndarray, theta: np.ndarray, lags: int) -> np.ndarray:
    """For unit shocks: those of fractional noise, passed through the ARMA filter both ways."""
    margin = 128
    while margin < 2**19:  # until the filter has forgotten the edges
        impulse = np.zeros(margin)
        impulse[0] = 1
        if np.abs(arma_filter(phi, theta, impulse)[-10:]).max() < 1e-13:
            break
        margin *= 2
    values = np.empty(lags + 2 * margin)
    values[margin] = math.exp(math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d))
    for k in range(1, lags + margin):
        values[margin + k] = values[margin + k - 1] * ((k - 1 + d) / (k - d))
        if k <= margin:
            values[margin - k] = values[margin + k]
    values = arma_filter(phi, theta, arma_filter(phi, theta, values)[::-1].copy())
    return values[::-1][margin : margin + lags].copy()


@vectorised
def _whiten_exact(
    d: float, phi: np.ndarray, theta: np.ndarray, series: np.ndarray, known: int
) -> tuple[np.ndarray, float]:
    """From column `known` on, `series` is overwritten by its forecasts."""
    count, days = series.shape
    covariances, errors = autocovariances(d, phi, theta, days + 1), np.zeros((count, days))
    # The predictor's weights, newest lag first, and the same from the end of `oldest` backwards.
    newest, oldest = np.zeros(days), np.zeros(days + 1)
    variance, log_deviations = covariances[0], 0.0
    for t in range(days):
        if not variance > 0:
            return errors, np.inf
        forward, backward = newest[:t], oldest[days + 1 - t :]
        for row in range(count):
            prediction = _dot(series[row], backward)
            if t >= known:
                series[row, t] = prediction
            errors[row, t] = (series[row, t] - prediction) / math.sqrt(variance)
        log_deviations += 0.5 * math.log(variance)
        partial = (covariances[t + 1] - _dot(covariances[1:], backward)) / variance
        for j in range(t):
            forward[j], backward[j] = (
                forward[j] - partial * backward[j],
                backward[j] - partial * forward[j],
            )
        newest[t] = oldest[days - t] = partial
        variance *= 1 - partial * partial
    return errors, log_deviations


@compiled
def _whiten(x: np.ndarray, p: int, series: np.ndarray, exact: bool) -> tuple[np.ndarray, float]:
    phi, theta = polynomials(x, p)
    if exact:
        return _whiten_exact(x[0], phi, theta, series, series.shape[1])
    errors, fractional = _whiten_fractional(x[0], series)
    if len(x) == 1:
        return errors, fractional
    errors, short, _ = _whiten_arma(phi, theta, errors)
    return errors, fractional + short


@compiled
def _cost(errors: np.ndarray, log_deviations: float) -> float:
    """Minus the log-likelihood, with the shocks' variance concentrated out."""
    days = len(errors)
    return log_deviations + 0.5 * days * (1 + math.log(2 * math.pi * _dot(errors, errors) / days))


@compiled
def _residual(series: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    residual = series[-1:].copy()
    for row in range(len(coefficients)):
        for t in range(series.shape[1]):
            residual[0, t] -= coefficients[row] * series[row, t]
    return residual


@compiled
def profile(x: np.ndarray, data: Data) -> tuple[float, np.ndarray, float]:
    """The cost, the regression coefficients by GLS, and the shocks' variance."""
    errors, log_deviations = _whiten(x, data[1], data[0], data[3])
    count = len(errors) - 1
    cross, right = np.empty((count, count)), np.empty(count)
    for i in range(count):
        right[i] = _dot(errors[i], errors[count])
        for j in range(i, count):
            cross[i, j] = _dot(errors[i], errors[j])
    coefficients = solve_symmetric(cross, right, np.zeros(count, np.bool_))
    shocks = _residual(errors, coefficients)[0]
    return _cost(shocks, log_deviations), coefficients, _dot(shocks, shocks) / len(shocks)


@compiled
def _objective(x: np.ndarray, data: Data, gradient: np.ndarray) -> float:
    """The coefficients are at their optimum, so the differences need only the residual series."""
    series, p, free_d, exact = data
    cost, coefficients, _ = profile(x, data)
    residual, shifted, step = _residual(series, coefficients), x.copy(), 2e-6
    gradient[0] = 0.0
    for i in range(0 if free_d else 1, len(x)):
        if i == 1 and not exact:  # the fractional filter need not run again
            residual, shifted[0] = _whiten_fractional(x[0], residual)[0], 0.0
        gradient[i] = 0.0
        for sign in (1.0, -1.0):
            shifted[i] = x[i] + sign * step
            errors, log_deviations = _whiten(shifted, p, residual, exact)
            gradient[i] += sign * _cost(errors[0], log_deviations) / (2 * step)
        shifted[i] = x[i]
        if not np.isfinite(gradient[i]):
            return np.inf
    return cost


@compiled
def solver(data: Data, start: Start) -> Solution:
    return minimise(_objective, data, start)


@compiled
def forecast(x: np.ndarray, data: Data, ahead: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The regression coefficients, the errors' forecasts, and the variances of those."""
    series, p, _, exact = data
    _, coefficients, variance = profile(x, data)
    phi, theta = polynomials(x, p)
    residual, days = _residual(series, coefficients), series.shape[1]
    extended = np.zeros((1, days + ahead))
    extended[0, :days] = residual[0]
    if exact:
        _whiten_exact(x[0], phi, theta, extended, days)
    else:
        state = _whiten_arma(phi, theta, _whiten_fractional(x[0], residual)[0])[2][0]
        inputs = np.zeros(ahead)
        inputs[: min(ahead, len(state))] = state[:ahead]
        short_memory = arma_filter(phi, theta[:0], inputs)
        backwards, g, deviation = _fractional_weights(x[0], days + ahead)
        weighted = g * extended[0]
        for t in range(days, days + ahead):
            past = _dot(backwards[days + ahead - 1 - t :], weighted[:t]) / g[t]
            extended[0, t] = short_memory[t - days] * deviation[t] - past
            weighted[t] = g[t] * extended[0, t]
    response = np.ones(ahead)
    for k in range(1, ahead):
        response[k] = response[k - 1] * (k - 1 + x[0]) / k
    response = arma_filter(phi, theta, response)
    return coefficients, extended[0, days:], variance * np.cumsum(response * response)
