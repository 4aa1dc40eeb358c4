import numpy as np
import pytest
from numba import njit

from volkit.numerics.banded import multiply, pack


@njit
def times(vector, panels, reach, product):
    multiply(vector, panels, reach, product)


@pytest.mark.parametrize("size", [16, 21, 32, 33, 64, 101])
def test_the_product_equals_numpys_and_stays_in_its_array(size):
    rng, places = np.random.default_rng(size), np.arange(size)
    for reach in (0, 3, 8, size):
        matrix = rng.random((size, size)) * (np.abs(places[:, None] - places) <= reach)
        matrix += matrix[::-1, ::-1].copy()
        vector, block = rng.random(size), np.zeros(3 * size)
        for transposed in (False, True):
            times(vector, pack(matrix, transposed), reach, block[size : 2 * size])
            expected = matrix @ vector if transposed else vector @ matrix
            np.testing.assert_allclose(block, np.pad(expected, size))
