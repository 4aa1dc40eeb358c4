import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import MCS

from volkit import InputError
from volkit.evaluation import model_confidence_set, superior_predictive_ability

STATISTICS = ["range", "semi-quadratic", "max"]


def simulated(means, days=500, seed=0, spread=1.0):
    noise = np.random.default_rng(seed).standard_normal((days + 1, len(means))) * spread
    dates = pd.bdate_range("2020-01-01", periods=days)
    return pd.DataFrame(means + noise[1:] + 0.4 * noise[:-1], dates, list("abcdefgh")[: len(means)])


@pytest.mark.parametrize(("statistic", "method"), [("range", "R"), ("max", "max")])
@pytest.mark.parametrize(("ours", "theirs"), [("block", "circular"), ("stationary", "stationary")])
def test_p_values_agree_with_arch(statistic, method, ours, theirs):
    table = simulated(np.linspace(0, 0.3, 6))
    reference = MCS(table, 0.1, 10_000, 10, method=method, bootstrap=theirs, seed=1)
    reference.compute()
    result = model_confidence_set(table, statistic, bootstrap=ours, block=10)
    np.testing.assert_allclose(
        result["mcs_p"][reference.pvalues.index], reference.pvalues["Pvalue"], atol=0.021
    )  # 3 s.e.


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("elimination", ["arch", "average"])
def test_the_set_holds_the_best_models_at_its_nominal_rate(statistic, elimination):
    options = dict(block=10, resamples=500)
    runs = [
        model_confidence_set(
            simulated([0, 0, 0, 0.8], seed=seed), statistic, elimination, **options
        )["mcs_p"]
        > 0.1
        for seed in range(400)
    ]
    kept = pd.DataFrame(runs)
    assert kept[["a", "b", "c"]].all(axis=1).mean() == pytest.approx(0.9, abs=0.05)
    assert not kept["d"].any()


def test_the_elimination_rules_differ_as_defined():
    table = simulated([0, 0, 0.5, 0], spread=np.array([1, 1, 1, 1.0]))
    table["b"] = table["a"] + 0.05 + 0.01 * table["b"]  # a small gap, but a very sure one
    assert model_confidence_set(table, block=5).index[0] == "b"
    assert model_confidence_set(table, elimination="average", block=5).index[0] == "c"


@pytest.mark.parametrize("statistic", STATISTICS)
def test_identical_columns_are_ties(statistic):
    table = simulated([0, 0.15, 0.3])
    plain = model_confidence_set(table, statistic, block=5)
    tied = model_confidence_set(table.assign(x=table["a"], y=table["b"]), statistic, block=5)
    assert tied.loc[plain.index].equals(plain)
    assert list(tied.loc[["x", "y"], "mcs_p"]) == list(plain.loc[["a", "b"], "mcs_p"])
    same = model_confidence_set(table[["a"]].assign(b=table["a"], c=table["a"] + 1), statistic)
    assert same["mcs_p"].to_dict() == {"c": 0, "a": 1, "b": 1}


def test_the_seed_decides_the_draws():
    table = simulated([0, 0.1])
    first, again, other = (model_confidence_set(table, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_bad_losses_name_the_model_and_date():
    table = simulated([0, 0.1])
    with pytest.raises(InputError, match="a, b have only 2020-01-01"):
        model_confidence_set(table.iloc[:1])
    with pytest.raises(InputError, match="block shorter"):
        model_confidence_set(table, block=500)
    table.loc["2020-02-03", "b"] = np.nan
    with pytest.raises(InputError, match="b is not a number on 2020-02-03"):
        model_confidence_set(table)


def test_spa_rejects_only_a_benchmark_that_is_beaten():
    table = simulated([0, 0.5, 0.5])
    assert superior_predictive_ability(table, "b") < 0.01
    assert superior_predictive_ability(table, "a") == 1
