import numpy as np
import pytest

from volkit.data import load


@pytest.fixture
def table(pinned):
    return lambda file: load(pinned(file).name)


def test_redated_nasdaq_semivariances_add_up_to_the_variance_of_another_copy(table):
    signed = table("oxfordman-nasdaq-semivariance.csv")
    other = table("oxfordman-nasdaq-composite.rda").loc[: signed.index[-1]]
    assert signed.index.equals(other.index) and "rq" not in signed
    np.testing.assert_allclose(signed["rs_neg"] + signed["rs_pos"], other["rv"], rtol=1e-9)
    falling = signed["rs_neg"] > signed["rs_pos"]
    assert other.loc[falling, "ret"].mean() < 0 < other.loc[~falling, "ret"].mean()


def test_spy_variance_is_on_the_scale_and_days_of_the_futures(table):
    spy, futures = table("risklab-spy.csv")["rv"], table("sp500-futures-realized.xlsx")["rv"]
    assert (spy / futures).median() == pytest.approx(1, abs=0.05)
    assert np.log(spy).corr(np.log(futures)) > 0.97
    assert spy.min() > 0.01 and len(spy) == 7549 - 4


def test_the_two_vxn_files_part_only_before_the_change_of_method(table):
    gap = (table("vxn-yahoo.csv")["iv"] - table("vxn.csv")["iv"]).dropna().abs()
    assert gap.loc["2003-09-22":].mean() < 0.01 < 0.5 < gap.loc[:"2003-09-19"].mean()
