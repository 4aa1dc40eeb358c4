"""The one recursion behind every GARCH variant, with its analytic scores.

    e[t] = r[t] - mu - phi r[t-1]
    c[t] = rho c[t-1] + gamma' x[t-1]
    h[t] = d[t]^delta (omega + ((alpha + asymmetry 1{e<0}) e[t-1]^2 + beta h[t-1] + c[t])
                               / d[t-1]^delta)

A `theta` holds these parameters in the order of NAMES, followed by the gammas.
"""

import math
from typing import NamedTuple

import numpy as np

from volkit.numerics.compile import compiled, vectorised
from volkit.numerics.optimise import Solution, Start, minimise

NAMES = ("mu", "phi", "omega", "alpha", "asymmetry", "beta", "delta", "nu", "rho")
MU, PHI, OMEGA, ALPHA, ASYMMETRY, BETA, DELTA, NU, RHO, GAMMA = range(10)


class Sample(NamedTuple):
    """One window. Row t of `lagged` and `regressors` is dated t - 1."""

    returns: np.ndarray
    lagged: np.ndarray
    regressors: np.ndarray
    log_days: np.ndarray
    startup: float  # the pre-sample variance; NaN for the mean squared residual
    ged: bool  # if not, nu is 2 and has no score


@vectorised
def log_likelihood(
    theta: np.ndarray, sample: Sample, gradient: np.ndarray, trace: np.ndarray
) -> float:
    """Fills in `gradient`. A `trace` with a row for each day gets its scores, then e, c and h."""
    returns, lagged, regressors, log_days, startup, ged = sample
    days, count = regressors.shape
    mu, phi, omega, alpha, asymmetry, beta, delta, nu, rho = theta[:GAMMA]

    # Before the sample, h and e^2 both equal the start-up variance, and e is as often negative.
    h, h_mu, h_phi = startup, 0.0, 0.0
    if np.isnan(startup):
        h = 0.0
        for t in range(days):
            e = returns[t] - mu - phi * lagged[t]
            h += e * e / days
            h_mu -= 2 * e / days
            h_phi -= 2 * e * lagged[t] / days
    square, square_mu, square_phi, negative = h, h_mu, h_phi, 0.5
    h_omega = h_alpha = h_asymmetry = h_beta = h_delta = h_rho = 0.0
    c = 0.0
    c_gamma, h_gamma = np.zeros(count), np.zeros(count)
    for k in range(count):
        c_gamma[k] = regressors[0, k] / (1 - rho)
        c += theta[GAMMA + k] * c_gamma[k]
    c_rho = c / (1 - rho)

    log_lambda, lambda_nu, constant, constant_nu = _ged_constants(nu)
    total, product, last_inflation, last_log_days = days * constant, 1.0, 1.0, 0.0
    gradient[:] = 0.0
    for t in range(days):
        c_rho, c = c + rho * c_rho, rho * c
        inflation = math.exp(delta * log_days[t]) if log_days[t] != 0 and delta != 0 else 1.0
        ratio, arch = inflation / last_inflation, alpha + asymmetry * negative
        for k in range(count):
            c += theta[GAMMA + k] * regressors[t, k]
            c_gamma[k] = rho * c_gamma[k] + regressors[t, k]
            h_gamma[k] = ratio * (c_gamma[k] + beta * h_gamma[k])
        carried, decay = ratio * (arch * square + beta * h + c), ratio * beta
        h_mu = ratio * arch * square_mu + decay * h_mu
        h_phi = ratio * arch * square_phi + decay * h_phi
        h_omega = inflation + decay * h_omega
        h_alpha = ratio * square + decay * h_alpha
        h_asymmetry = ratio * negative * square + decay * h_asymmetry
        h_beta = ratio * h + decay * h_beta
        h_rho = ratio * c_rho + decay * h_rho
        h = inflation * omega + carried
        h_delta = log_days[t] * h - last_log_days * carried + decay * h_delta
        if not h > 0:
            return -np.inf

        e = returns[t] - mu - phi * lagged[t]
        square, square_mu, square_phi, negative = e * e, -2 * e, -2 * e * lagged[t], 1.0 * (e < 0)
        precision = 1 / h
        power, by_e, by_nu = square * precision, -e * precision, constant_nu
        if ged and e != 0:
            log_size = 0.5 * math.log(power) - log_lambda
            power = math.exp(nu * log_size)
            by_e = -0.5 * nu * power / e
            by_nu -= 0.5 * power * (log_size - nu * lambda_nu)
        by_h = (0.25 * nu * power - 0.5) * precision
        total -= 0.5 * power
        product *= h
        if not 1e-100 < product < 1e100:  # one log for many days
            total, product = total - 0.5 * math.log(product), 1.0

        scores = (
            by_h * h_mu - by_e,
            by_h * h_phi - by_e * lagged[t],
            by_h * h_omega,
            by_h * h_alpha,
            by_h * h_asymmetry,
            by_h * h_beta,
            by_h * h_delta,
            by_nu if ged else 0.0,
            by_h * h_rho,
        )
        for i in range(GAMMA):
            gradient[i] += scores[i]
        for k in range(count):
            gradient[GAMMA + k] += by_h * h_gamma[k]
        if len(trace):
            for i in range(GAMMA):
                trace[t, i] = scores[i]
            for k in range(count):
                trace[t, GAMMA + k] = by_h * h_gamma[k]
            trace[t, -3], trace[t, -2], trace[t, -1] = e, c, h
        last_inflation, last_log_days = inflation, log_days[t]
    return total - 0.5 * math.log(product)


@compiled
def _ged_constants(nu: float) -> tuple[float, float, float, float]:
    """log(lambda) and the density's log constant, each with its derivative in nu."""
    log_two = math.log(2.0)
    log_lambda = 0.5 * (math.lgamma(1 / nu) - math.lgamma(3 / nu)) - log_two / nu
    lambda_nu = (2 * log_two - _digamma(1 / nu) + 3 * _digamma(3 / nu)) / (2 * nu**2)
    constant = math.log(nu) - log_lambda - (1 + 1 / nu) * log_two - math.lgamma(1 / nu)
    constant_nu = 1 / nu - lambda_nu + (log_two + _digamma(1 / nu)) / nu**2
    return log_lambda, lambda_nu, constant, constant_nu


@compiled
def _digamma(x: float) -> float:
    total = 0.0
    while x < 20:
        total, x = total - 1 / x, x + 1
    z = 1 / x**2
    return total + math.log(x) - 0.5 / x - z * (1 / 12 - z * (1 / 120 - z * (1 / 252 - z / 240)))


@compiled
def to_theta(x: np.ndarray, free_asymmetry: bool, free_beta: bool) -> tuple[np.ndarray, np.ndarray]:
    """From the optimiser's parameters, whose constraints are plain bounds; with the Jacobian.

    A free asymmetry is held as alpha + asymmetry, a free beta as its share of the room left below
    unit persistence, and each gamma as its long-run effect, gamma / (1 - rho).
    """
    theta, jacobian = x.copy(), np.eye(len(x))
    if free_asymmetry:
        theta[ASYMMETRY], jacobian[ASYMMETRY, ALPHA] = x[ASYMMETRY] - x[ALPHA], -1.0
    if free_beta:
        room = 1 - theta[ALPHA] - theta[ASYMMETRY] / 2
        theta[BETA], jacobian[BETA, BETA] = x[BETA] * room, room
        jacobian[BETA, ALPHA] = -x[BETA] * (1 + jacobian[ASYMMETRY, ALPHA] / 2)
        jacobian[BETA, ASYMMETRY] = -x[BETA] / 2
    for k in range(GAMMA, len(x)):
        theta[k], jacobian[k, k], jacobian[k, RHO] = x[k] * (1 - x[RHO]), 1 - x[RHO], -x[k]
    return theta, jacobian


@compiled
def _objective(x: np.ndarray, data: tuple[Sample, bool, bool], gradient: np.ndarray) -> float:
    theta, jacobian = to_theta(x, data[1], data[2])
    by_theta = np.empty(len(x))
    value = log_likelihood(theta, data[0], by_theta, np.empty((0, 0)))
    for j in range(len(x)):
        gradient[j] = 0.0
        for i in range(len(x)):
            gradient[j] -= by_theta[i] * jacobian[i, j]
    return -value


@compiled
def solver(data: tuple[Sample, bool, bool], start: Start) -> Solution:
    return minimise(_objective, data, start)


@compiled
def variance_path(
    theta: np.ndarray, sample: Sample, latest: np.ndarray, log_days: np.ndarray, follow: bool
) -> np.ndarray:
    """Variances for the days whose `log_days` are given, from the `latest` regressors.

    Later regressors stay where they are, or `follow` the variance at their ratio in the sample.
    """
    trace = np.empty((len(sample.returns), len(theta) + 3))
    log_likelihood(theta, sample, np.empty(len(theta)), trace)
    e, c, h = trace[-1, -3], trace[-1, -2], trace[-1, -1]
    push = typical_push = 0.0
    for k in range(len(latest)):
        push += theta[GAMMA + k] * latest[k]
        typical_push += theta[GAMMA + k] * sample.regressors[:, k].mean()
    push_per_variance = typical_push / trace[:, -1].mean()
    shock = (theta[ALPHA] + theta[ASYMMETRY] * (e < 0)) * e * e
    path, last_inflation = np.empty(len(log_days)), math.exp(theta[DELTA] * sample.log_days[-1])
    for step in range(len(path)):
        inflation = math.exp(theta[DELTA] * log_days[step])
        c = theta[RHO] * c + push
        h = path[step] = inflation * (theta[OMEGA] + (shock + theta[BETA] * h + c) / last_inflation)
        shock, last_inflation = (theta[ALPHA] + theta[ASYMMETRY] / 2) * h, inflation
        if follow:
            push = push_per_variance * h
    return path
