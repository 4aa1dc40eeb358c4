import numpy as np
import pytest
from scipy import optimize
from statsmodels.tsa.holtwinters import ExponentialSmoothing

from volkit import InputError, Target, backtest
from volkit.data import load, sample
from volkit.data.datasets import read_rda
from volkit.models import HoltWinters, SSAHoltWinters, decompose
from volkit.models.holt_winters import recursion
from volkit.models.ssa import recurrent_forecast


def seasonal_series(seed, multiplicative):
    rng = np.random.default_rng(seed)
    level = (
        50 + rng.normal(0, 0.02, 400).cumsum().cumsum().clip(-30) + rng.normal(0, 0.3, 400).cumsum()
    )
    season = (rng.normal(0, 3, 5) + rng.normal(0, 0.3, (80, 5)).cumsum(axis=0)).ravel()
    return (level * (1 + season / 50) if multiplicative else level + season) + rng.normal(
        0, 0.5, 400
    )


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
@pytest.mark.parametrize("form", ["additive", "multiplicative"])
@pytest.mark.parametrize("seed", [0, 1, 2, "vix"])
def test_holt_winters_equals_statsmodels_and_fits_at_least_as_well(form, seed):
    series = (
        sample()["iv"].to_numpy() if seed == "vix" else seasonal_series(seed, form != "additive")
    )
    fit, options = (
        HoltWinters(seasonal=form).fit(series),
        dict(trend="add", seasonal=form, seasonal_periods=5),
    )
    alpha, beta, gamma, level, trend, *seasons = fit.params
    states = dict(initial_level=level, initial_trend=trend, initial_seasonal=seasons)
    same = ExponentialSmoothing(series, **options, initialization_method="known", **states)
    same = same.fit(alpha, beta, gamma, optimized=False)
    assert fit.sse == pytest.approx(same.sse, rel=1e-9)
    # At whole multiples of the period, statsmodels takes the season before its last update.
    steps = [0, 1, 2, 3, 5, 6, 7, 8]
    np.testing.assert_allclose(fit.forecast(9)[steps], same.forecast(9)[steps], rtol=1e-9)
    assert fit.forecast(5)[-1] == pytest.approx(
        (np.multiply if form != "additive" else np.add)(
            same.level[-1] + 5 * same.trend[-1], same.season[-1]
        )
    )
    assert fit.sse <= ExponentialSmoothing(series, **options).fit().sse * (1 + 1e-9)


def test_rolling_fits_stay_on_the_peak_of_a_series_that_swings_about_a_line():
    """There the best alpha is 0, and a far lower peak at alpha = 1 draws warm starts away."""
    swings = decompose(sample()["iv"].to_numpy(), 5, 3)[0][2][:700]
    table = sample().iloc[:700].assign(iv=swings)
    rolling = backtest(table, [HoltWinters()], Target("iv", "point"), 500)["forecast"]
    fresh = [HoltWinters().fit(swings[day : day + 500]) for day in range(200)]
    assert max(fit.params["alpha"] for fit in fresh) < 0.05
    np.testing.assert_allclose(rolling, [fit.forecast()[0] for fit in fresh], atol=0.02)


def assert_rounding_changes_nothing(index, model, window):
    noise = 1e-14 * np.random.default_rng(0).standard_normal((5, *index.shape))
    first, *others = (
        backtest(index * (1 + each), [model], Target("iv", "point"), window)["forecast"]
        for each in noise
    )
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-4)


def test_rounding_does_not_change_ssa_hw_forecasts():
    assert_rounding_changes_nothing(sample()[["iv"]].iloc[:800], SSAHoltWinters(length=5), 500)


def test_rounding_does_not_change_fits_that_touch_alpha_one(pinned):
    index = load(pinned("vxd.csv").name).loc["2001-02-02":"2013-07-18"]
    assert_rounding_changes_nothing(index, HoltWinters(), 1000)


@pytest.mark.parametrize("multiplicative", [False, True])
def test_the_gradient_equals_finite_differences(multiplicative):
    data = (seasonal_series(0, multiplicative), 3, multiplicative)
    x, gradient = np.array([0.5, 0.2, 0.3, 0.4, 0.1, 1, -2, 0.5, 2, -1]), np.empty(10)
    recursion._objective(x, data, gradient)
    numeric = optimize.approx_fprime(
        x, lambda at: recursion._objective(at, data, np.empty(10)), 1e-7
    )
    np.testing.assert_allclose(gradient, numeric, rtol=1e-3, atol=1e-3)


def test_the_form_is_chosen_by_fit():
    days, noise = np.arange(300), np.random.default_rng(0).normal(0, 0.2, 300)
    level, season = 10 + days / 3, np.sin(2 * np.pi * days / 5)
    assert HoltWinters().fit(level * (1 + season / 5) + noise).multiplicative
    assert not HoltWinters().fit(level + 5 * season + noise).multiplicative
    with pytest.raises(InputError, match="positive"):
        HoltWinters(seasonal="multiplicative").fit(noise)


def test_rolling_forecasts_equal_single_fits():
    table, target = sample().iloc[:540], Target("iv", "point")
    window = table["iv"].to_numpy()[-503:-3]
    rows = (
        backtest(table, [HoltWinters(), SSAHoltWinters()], target, 500, [3]).groupby("model").last()
    )
    assert rows.at["HW", "forecast"] == pytest.approx(
        HoltWinters().fit(window).forecast(3)[-1], rel=1e-4
    )
    parts = [HoltWinters().fit(part).forecast(3)[-1] for part in decompose(window, 20, 3)[0]]
    assert rows.at["SSA-HW", "forecast"] == pytest.approx(sum(parts), rel=1e-4)


def test_the_rssa_reference(pinned):
    co2 = read_rda(pinned("check-rssa-co2.rda"))["co2.td"]["series"].to_numpy()
    components, vectors = decompose(co2, 17, 5)
    np.testing.assert_allclose(components[0, [0, -1]], [315.6431622, 363.8267961], atol=1e-7)
    path = recurrent_forecast(components.sum(axis=0), vectors, 3)
    np.testing.assert_allclose(path, [364.939121, 365.574325, 366.263588], atol=1e-6)


@pytest.mark.parametrize("length", [2, 7, 25, 40])
def test_all_components_add_up_to_the_series(length):
    series = np.random.default_rng(length).standard_normal(50)
    np.testing.assert_allclose(decompose(series, length, length)[0].sum(axis=0), series, atol=1e-10)


def test_a_level_with_a_wave_is_continued_exactly():
    wave = 5 + np.sin(np.arange(130) / 4)
    components, vectors = decompose(wave[:100], 20, 3)
    np.testing.assert_allclose(recurrent_forecast(components.sum(axis=0), vectors, 30), wave[100:])
