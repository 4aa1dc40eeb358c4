import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from volkit import InputError, Target, backtest, combine, models
from volkit.evaluation import wide
from volkit.models import terms


@pytest.fixture(scope="module")
def forecasts(market):
    return backtest(market, [models.Implied(), models.HAR()], window=150, horizons=[5])


@pytest.mark.parametrize(("complete", "gap"), [(True, 5), (False, 1)])
def test_regression_weights_equal_statsmodels_on_the_right_rows(forecasts, complete, gap):
    combination = models.GrangerRamanathan("c", ["IV", "HAR"], 100, complete_targets=complete)
    combined = combine(forecasts, [combination]).query("model == 'c'")
    values, actual = wide(forecasts)
    design, rows = sm.add_constant(values), slice(-gap - 100, -gap)
    expected = sm.OLS(actual.iloc[rows], design.iloc[rows]).fit().params @ design.iloc[-1]
    assert combined["forecast"].iloc[-1] == pytest.approx(expected)
    assert len(combined) == len(values) - 99 - gap


def simulated(market, weight_of):
    rng, state = np.random.default_rng(0), market["rv"] ** 0.5
    members = pd.DataFrame({name: state * rng.lognormal(0, 0.4, len(state)) for name in "ab"})[14:]
    weight = weight_of(state, members)[14:]
    actual = weight * members["a"] + (1 - weight) * members["b"] + rng.normal(0, 0.02, len(members))
    return members, actual, market, Target("rv", "point", root=True)


def state_weight(state, _):
    discount = 0.6 ** np.arange(15)
    u = (
        sum(discount[lag] * state.shift(lag) for lag in range(15))
        / discount.sum()
        / state[14:].mean()
    )
    return np.exp(-0.8 * (u - 1 / u)) / (np.exp(-0.8 * (u - 1 / u)) + np.exp(0.8 * (u - 1 / u)))


def test_the_state_based_average_recovers_its_parameters(market):
    data = simulated(market, state_weight)
    fit = models.StateBasedAverage("SBA", ["a", "b"]).fit(*data)
    assert ((fit.params - [-0.8, 0.6]).abs() < 3 * fit.std_errors()).all()
    assert (fit.std_errors() < 0.03).all()
    assert models.StateBasedAverage("SBA", ["a", "b"], rising=True).fit(*data).params["beta"] == 0


def test_empirical_similarity_recovers_its_parameters(market):
    def weight(state, members):
        distances = (members.sub(state, axis=0) / state[14:].mean()) ** 2
        closeness = np.exp(-distances * [3, 8])
        return closeness["a"] / closeness.sum(axis=1)

    fit = models.EmpiricalSimilarity("ES", ["a", "b"]).fit(*simulated(market, weight))
    np.testing.assert_allclose(fit.params, [3, 8], rtol=0.08)


@pytest.mark.parametrize("kind", [models.StateBasedAverage, models.EmpiricalSimilarity])
def test_rolling_weights_stay_between_the_members(market, forecasts, kind):
    table = combine(forecasts, [kind("c", ["IV", "HAR"], 100)], market)
    values = wide(table)[0]
    assert ((values["c"] - values["IV"]) * (values["c"] - values["HAR"]) < 1e-12).all()
    assert (table["status"] == "ok").mean() > 0.99


@pytest.mark.parametrize(("omegas", "signed"), [([3, 8], False), ([4, -2], True)])
def test_empirical_similarity_recovers_weights_on_past_errors(market, omegas, signed):
    def weight(state, members):
        errors = members.shift(5).sub(state, axis=0).fillna(0) / state[14:].mean()
        closeness = np.exp(-(errors**2) * omegas)
        return closeness["a"] / closeness.sum(axis=1)

    model = models.EmpiricalSimilarity("ES", ["a", "b"], lag=5, signed=signed)
    np.testing.assert_allclose(model.fit(*simulated(market, weight)).params, omegas, rtol=0.08)


def test_weights_on_past_errors_use_nothing_after_the_origin(market):
    def combined(table):
        rows = backtest(table, [models.Implied(), models.HAR()], window=150, horizons=[5])
        model = models.EmpiricalSimilarity("ES", ["IV", "HAR"], 100, lag=5, signed=True)
        return wide(combine(rows, [model], table))[0]["ES"].loc[: table.index[299]]

    changed = market[:320].copy()
    changed.iloc[300:] *= 3
    np.testing.assert_allclose(combined(changed), combined(market[:320]))
    with pytest.raises(InputError, match="lag"):
        models.EmpiricalSimilarity("ES", ["IV", "HAR"], lag=-1)


def test_akaike_weights_equal_those_from_statsmodels(market):
    regressions = [terms.cascade(), [terms.average("rv"), terms.average("rv", 22)]]
    fits = [models.HAR(terms=each).fit(market) for each in regressions]
    weight = 1 / (1 + np.exp((fits[0].aic - fits[1].aic) / 2))
    expected = weight * fits[0].fittedvalues + (1 - weight) * fits[1].fittedvalues
    average = models.BayesianAverage("BMA", regressions, evidence="akaike")
    assert 1e-4 < weight < 1 - 1e-4
    np.testing.assert_allclose(average.fitted(market, Target()), expected)
