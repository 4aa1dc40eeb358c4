import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from volkit import InputError, backtest
from volkit.data import load, sample
from volkit.data.datasets import read_rda
from volkit.models import SV
from volkit.models.sv import grid_filter


def test_the_pound_dollar_reference(pinned):
    p = SV().fit(read_rda(pinned("check-pound-dollar.rda"))["svpdx"]["pdx"].to_numpy()).params
    scale = np.exp(p["alpha"] / (1 - p["beta"]) / 2)
    np.testing.assert_allclose([p["beta"], p["sigma"], scale], [0.9743, 0.1697, 0.6318], atol=0.003)


@pytest.mark.parametrize("realized", [False, True])
def test_doubling_the_grid_changes_nothing(market, realized):
    for table in (market, sample()):
        coarse, fine = (SV(realized=realized, points=points).fit(table) for points in (64, 128))
        assert abs(coarse.loglik - fine.loglik) < 0.01


def test_doubling_the_grid_changes_nothing_near_a_unit_root(pinned):
    pinned("oxfordman-spx.csv")
    table = load("oxfordman-spx.csv").iloc[1300:2300]
    coarse, fine = (SV(points=points).fit(table) for points in (64, 128))
    assert coarse.params["beta"] > 0.99 and abs(coarse.loglik - fine.loglik) < 0.001


def test_svrv_without_gamma_is_sv(market):
    restricted, plain = SV(realized=True, gamma=0).fit(market), SV().fit(market)
    assert restricted.loglik == pytest.approx(plain.loglik, abs=1e-9)
    np.testing.assert_allclose(restricted.forecast(22), plain.forecast(22))


def slow_step(predicted, grid, params, ret, log_rv):
    """The textbook filter: a fixed grid, and a transition whose mean shifts each day."""
    joint = predicted * stats.norm.pdf(ret, scale=np.exp(grid / 2))
    filtered = joint / joint.sum()
    shift = params["alpha"] + params["gamma"] * (log_rv - filtered @ grid)
    moves = stats.norm.pdf(grid, shift + params["beta"] * grid[:, None], params["sigma"])
    return np.log(joint.sum()), filtered @ moves * (grid[1] - grid[0]), shift


def test_the_moving_grid_equals_the_textbook_filter():
    table = sample().iloc[:300]
    fit, grid = SV(realized=True).fit(table), np.linspace(-9, 7, 200)
    p, log_rv = fit.params, np.log(table["rv"])
    assert p["gamma"] > 0.05 and p["sigma"] > 0.1
    level = (p["alpha"] + p["gamma"] * log_rv.mean()) / (1 - p["beta"] + p["gamma"])
    predicted, total = stats.norm.pdf(grid, level, p["sigma"] / np.sqrt(1 - p["beta"] ** 2)), 0.0
    predicted /= predicted.sum()
    for ret, signal in zip(table["ret"] - table["ret"].mean(), log_rv, strict=True):
        density, predicted, _ = slow_step(predicted, grid, p, ret, signal)
        total += density
    assert fit.loglik == pytest.approx(total, abs=1e-3)
    assert fit.forecast(1)[0] == pytest.approx(predicted @ np.exp(grid), rel=1e-4)


@pytest.mark.parametrize(("seed", "points"), [(0, 64), (1, 21), (2, 100)])
def test_the_gradient_equals_finite_differences(seed, points):
    rng = np.random.default_rng(seed)
    data = (rng.standard_normal(200) ** 2, rng.standard_normal(200), points)
    x, gradient = np.array([-0.2, 0.9, 0.6, 0.2]) * rng.uniform(0.9, 1.05, 4), np.empty(4)
    grid_filter.evaluate(x, data, gradient)
    numeric = optimize.approx_fprime(
        x, lambda at: grid_filter.evaluate(at, data, np.empty(0))[0], 1e-7
    )
    np.testing.assert_allclose(gradient, numeric, rtol=1e-3, atol=1e-3)


@pytest.mark.parametrize("gamma", [0.0, 0.25])
def test_parameters_are_recovered(gamma):
    rng, grid = np.random.default_rng(1), np.linspace(-6, 6, 61)
    truth = {"alpha": -0.02, "beta": 0.9, "sigma": 0.3, "gamma": gamma}
    predicted, h, rows = stats.norm.pdf(grid), 0.0, []
    for _ in range(6000):
        rows.append((np.exp(h / 2) * rng.standard_normal(), np.exp(rng.normal(0, 0.8))))
        _, predicted, shift = slow_step(predicted, grid, truth, rows[-1][0], np.log(rows[-1][1]))
        h = shift + 0.9 * h + 0.3 * rng.standard_normal()
    fit = SV(realized=gamma > 0).fit(pd.DataFrame(rows, columns=["ret", "rv"]))
    np.testing.assert_allclose(fit.params, pd.Series(truth)[fit.params.index], atol=0.04)


def test_forecasts_reach_the_stationary_mean_and_equal_the_rolling_ones(market):
    fit = SV().fit(market.iloc[20:520])
    alpha, beta, sigma = fit.params
    assert fit.forecast(3000)[-1] == pytest.approx(
        np.exp(alpha / (1 - beta) + sigma**2 / (2 - 2 * beta**2))
    )
    rolling = backtest(market.iloc[:525], [SV()], window=500, horizons=[5])
    assert rolling["forecast"].iloc[-1] == pytest.approx(fit.forecast(5).mean(), rel=1e-3)


def test_impossible_parameters_have_no_likelihood():
    data = (np.ones(50), np.linspace(-400, 0, 50), 64)  # drives the log variance to -400
    assert not grid_filter.evaluate(np.array([0, 0.5, 0.5, 1.0]), data, np.empty(4))[0] < np.inf


def test_prices_are_refused(market):
    with pytest.raises(InputError, match="look like prices"):
        SV().fit(market["close"])


def test_a_zero_realized_variance_is_named(market):
    with pytest.raises(InputError, match="'rv' is not positive on 2010-01-04"):
        SV(realized=True).fit(market.assign(rv=np.r_[0, market["rv"][1:]]))
