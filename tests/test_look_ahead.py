"""Every model and combination in volkit.models is found here, and must pass."""

import importlib
import pkgutil

import numpy as np
import pytest

from volkit import Target, backtest, combine, models
from volkit.evaluation import look_ahead
from volkit.models import terms
from volkit.models.base import Forecasts, Model, PathModel
from volkit.models.combinations import Combination


def shipped(base):
    for module in pkgutil.walk_packages(models.__path__, "volkit.models."):
        importlib.import_module(module.name)
    found = []
    for kind in base.__subclasses__():
        public = kind.__module__.startswith("volkit.") and not kind.__name__.startswith("_")
        found += [kind] * (public and kind is not PathModel) + shipped(kind)
    return found


VARIANTS = [
    models.GARCH("full", "ar1", "ged", True, ["rv"], component=True, future="follow", weekend=True),
    models.SV("SVRV", realized=True),
    models.ARFIMA("regressors", 1, 1, regressors=[terms.leverage(5)]),
    models.HAR("guarded", [terms.vol_of_vol() * terms.implied(), terms.leverage(22)], "range"),
    models.HAR("in logs", transform="log"),
    models.HAR("weighted", weights=terms.average("rv", 30).apply(np.reciprocal)),
    models.Arch("EGARCH", refit=20, vol="EGARCH", o=1, dist="t", simulations=20),
    models.Regressor("every 20 days, in logs", refit=20, transform="log"),
    models.Implied("adjusted", adjusted=True),
    models.LogAutoregression("differenced", (1,), difference=True),
]


def moved(run, market):
    short = market.iloc[:260]
    result = look_ahead(run, short, short.index[225])
    assert (result["checked"] > 0).all()
    return result["moved"]


def runner(*chosen, **options):
    options = {"window": 200, "horizons": [1, 5]} | options
    return lambda table: backtest(table, chosen, **options)


def example(kind):
    return kind(refit=20) if kind is models.Arch else kind()  # arch is slow to fit every day


@pytest.mark.parametrize("model", [*map(example, shipped(Model)), *VARIANTS], ids=repr)
@pytest.mark.parametrize("expanding", [False, True])
def test_no_model_sees_the_future(market, model, expanding):
    assert moved(runner(model, expanding=expanding), market).sum() == 0


def test_calendar_weeks_do_not_see_the_future(market):
    chosen = [models.RandomWalk(), models.GARCH(weekend=True), models.Implied(adjusted=True)]
    run = runner(*chosen, target=Target("ret", "sd"), horizons=[5, 10], weeks=True)
    assert moved(run, market).sum() == 0


def combining(combination):
    members = runner(models.HAR(), models.Implied(), window=120)
    return lambda table: combine(members(table), [combination], table)


@pytest.mark.parametrize("kind", shipped(Combination))
def test_no_combination_sees_the_future(market, kind):
    combination = kind("combined", ["IV", "HAR"])
    combination.window = combination.minimum = 40
    assert moved(combining(combination), market).sum() == 0


class Peeking(Model):
    def forecast_windows(self, market, target, windows):
        centred = market["rv"].rolling(3, center=True, min_periods=1).mean().to_numpy()
        return Forecasts(centred[windows.origins, None] * np.ones(windows.steps.shape))


def test_a_leaky_model_fails(market):
    assert moved(runner(Peeking()), market)["model", "real-time"] == 2


@pytest.mark.parametrize(
    "run",
    [
        runner(models.HAR(complete_targets=False)),
        runner(models.SSA(decomposition="whole-sample")),
        runner(models.SSAHoltWinters(decomposition="whole-sample")),
        combining(models.GrangerRamanathan("c", ["IV", "HAR"], 40, complete_targets=False)),
    ],
)
def test_leaks_that_are_asked_for_are_marked_published(market, run):
    result = moved(run, market)
    assert set(result[result > 0].index.get_level_values("protocol")) == {"published"}
