import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from volkit import InputError
from volkit.course import answer_key, check


@settings(derandomize=True, deadline=None)
@given(st.floats(1e-9, 1e9), st.sampled_from([-1, 1]), st.floats(-0.0099, 0.0099))
def test_within_one_percent_is_right_and_further_off_is_not(size, sign, slip):
    key = answer_key(sign * size)
    assert check(sign * size * (1 + slip), key)
    assert not check(sign * size * 1.013, key) and not check(sign * size * 0.987, key)
    assert not check(-sign * size, key)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "No answer"),
        (-1.26, "sign"),
        (0.0126, "percentage"),
        (1.26**2, "square"),
        (1.05, "within 1%"),
        (0, "within 1%"),
        (1e300, "within 1%"),
        *((bad, "one finite number") for bad in ("1.26", [1.26, 2], np.nan, np.inf, True, {}, 1j)),
    ],
)
def test_a_wrong_answer_gets_a_hint_and_never_the_number(answer, message):
    verdict = check(answer, answer_key(1.26))
    assert not verdict and message in repr(verdict) and "1.2" not in repr(verdict)


def test_one_number_may_come_in_any_wrapping():
    for answer in (9, np.int64(9), np.float32(9), np.array([9.0]), pd.Series([9.0], ["HAR"])):
        assert check(answer, answer_key(9))
    assert check(0, answer_key(0.0)) and not check(1e-9, answer_key(0))
    with pytest.raises(InputError, match="finite"):
        answer_key(np.nan)
