import numpy as np
import pytest
from scipy.optimize import minimize

from volkit.models import GrangerRamanathan
from volkit.models.combinations import Panel


@pytest.mark.parametrize("restriction", ["no constant", "sum to one", "convex"])
@pytest.mark.parametrize("unit", [1, 1e-4])
def test_restricted_weights_are_those_of_a_general_optimiser(restriction, unit):
    rng = np.random.default_rng(4)
    forecasts = 2 + rng.normal(size=(80, 3))
    actual = forecasts @ [0.9, 0.6, -0.3] + rng.normal(size=80) / 4
    expected = minimize(
        lambda weights: np.mean((forecasts @ weights - actual) ** 2),
        np.full(3, 1 / 3),
        method="SLSQP",
        bounds=[(0 if restriction == "convex" else None, None)] * 3,
        constraints=[{"type": "eq", "fun": lambda w: w.sum() - 1}] * (restriction != "no constant"),
        tol=1e-12,
    ).x
    model = GrangerRamanathan("c", list("abc"), 80, restriction=restriction)
    past = Panel.of(unit * forecasts, unit * actual, np.empty((80, 0)))
    each_alone = Panel.of(np.eye(3), np.zeros(3), np.empty((3, 0)))
    weights = model.weigh(past, each_alone, np.zeros(3, int), np.full(3, 80)).values
    np.testing.assert_allclose(weights, expected, atol=1e-4)
    assert (weights[2] < 0) == (restriction != "convex")
