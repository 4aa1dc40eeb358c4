import subprocess
import sys

import pytest

import volkit

PROGRAM = """
import sys
import volkit
assert not {"numpy", "pandas", "numba"} & set(sys.modules)
from volkit.backtest import COLUMNS  # the module comes first, and must not hide the function
from volkit import backtest
assert backtest is volkit.backtest is sys.modules["volkit.backtest"].backtest
assert volkit.models.HAR and volkit.data.sample and volkit.evaluation.losses
"""


def test_names_are_imported_at_their_first_use():
    subprocess.run([sys.executable, "-c", PROGRAM], check=True)


def test_every_public_name_is_there_and_no_other():
    assert all(callable(getattr(volkit, name)) for name in volkit.__all__)
    assert set(volkit.__all__) <= set(dir(volkit))
    with pytest.raises(AttributeError, match="no attribute 'backtests'"):
        volkit.backtests  # noqa: B018
