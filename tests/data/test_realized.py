import numpy as np
import pandas as pd
import pytest

from volkit import InputError, read_market, read_series
from volkit.data import realized_measures, simulate


@pytest.fixture(scope="module")
def world():
    return simulate(days=60, seed=2, bars=390, jump_rate=0)


def test_one_day_by_hand():
    moves = np.array([0.1, -0.2, 0.3, -0.1])
    stamps = pd.date_range("2020-01-06 10:00", periods=5, freq="5min")
    day = realized_measures(pd.Series(np.exp(np.r_[0, moves].cumsum() / 100), stamps)).table.iloc[0]
    expected = {"rv": 0.15, "rv_sub": 0.15, "rs_neg": 0.05, "rs_pos": 0.10, "bpv": np.pi / 2 * 0.11}
    expected |= {"jump": 0, "rq": 4 / 3 * 0.0099, "rav": 0.7 * np.sqrt(np.pi / 2) / 2}
    assert day[list(expected)].to_dict() == pytest.approx(expected)


def test_measures_converge_to_the_truth():
    fine = simulate(days=60, seed=1, bars=4680, jump_rate=0)
    errors = []
    for interval in ("5min", "30s", "5s"):
        table = realized_measures(fine.prices, interval).table
        truth = fine.truth[["variance", "variance", "quarticity"]].to_numpy()
        errors.append(np.sqrt(((table[["rv", "bpv", "rq"]] / truth - 1) ** 2).mean()).to_numpy())
    assert (np.diff(errors, axis=0) < 0).all()
    assert (errors[-1] < [0.03, 0.035, 0.08]).all()


def test_subsampling_is_more_accurate(world):
    table = realized_measures(world.prices, "15min").table
    errors = table[["rv", "rv_sub"]].div(world.truth["variance"], axis=0).std()
    assert errors["rv_sub"] < 0.9 * errors["rv"]


def test_bipower_variation_ignores_a_jump():
    calm = simulate(days=2, seed=1, bars=4680, jump_rate=0).prices
    jumped = calm * np.exp(0.02 * (np.arange(len(calm)) > 2000))
    before, after = (realized_measures(each, "5s").table.iloc[0] for each in (calm, jumped))
    assert after["rv"] - before["rv"] == pytest.approx(4, rel=0.03)
    assert after["bpv"] - before["bpv"] < 0.12
    assert after["jump"] == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("position", [0, 200, 390])
def test_a_bad_print_is_removed_and_reported(world, position):
    prices = world.prices.copy()
    prices.iloc[391 + position] *= 0.9
    result = realized_measures(prices, "1min")
    np.testing.assert_allclose(
        result.table["rv"], realized_measures(world.prices, "1min").table["rv"], rtol=0.1
    )
    assert "Bad prints removed: 1 (first on 2010-01-05)." in result.notes


def test_half_days_gaps_and_stumps_are_reported(world):
    stamps = world.prices.index
    dropped = np.r_[211:391, 500:510, len(stamps) - 350 : len(stamps)]
    result = realized_measures(world.prices.drop(stamps[dropped]))
    assert len(result.table) == 59
    notes = " ".join(result.notes)
    assert "kept as they are: 1 (first on 2010-01-04)" in notes
    assert "last price: 10 (first on 2010-01-05)" in notes and "of the session: 1" in notes


def test_time_zones_and_bar_stamps_do_not_change_the_measures(world):
    expected = realized_measures(world.prices).table  # these days cross a change of the clocks
    utc = world.prices.tz_localize("America/New_York").tz_convert("UTC")
    converted = realized_measures(utc, session=("09:30", "16:00"), timezone="America/New_York")
    pd.testing.assert_frame_equal(converted.table, expected)
    opens = world.prices.groupby(world.prices.index.date).shift()
    bars = pd.DataFrame({"open": opens, "close": world.prices}).dropna()
    pd.testing.assert_frame_equal(realized_measures(bars, stamp="end").table, expected)
    pd.testing.assert_frame_equal(
        realized_measures(bars.shift(-1, freq="min")[::-1]).table, expected
    )


def test_the_overnight_return_is_optional(world):
    gapped = world.prices * np.exp(-0.01 * (np.arange(len(world.prices)) // 391))
    without, added = (realized_measures(gapped, overnight=flag).table for flag in (False, True))
    np.testing.assert_allclose(
        (added - without)[["rv", "rs_neg", "rs_pos"]].dropna(), [[1, 1, 0]] * 59, atol=1e-9
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"interval": "10s"}, "shorter than"),
        ({"interval": "often"}, "not a length"),
        ({"session": ("01:00", "02:00")}, "No bar lies"),
        ({"timezone": "UTC"}, "carry none"),
    ],
)
def test_bad_options(world, options, message):
    with pytest.raises(InputError, match=message):
        realized_measures(world.prices, **options)


def test_real_bars_agree_with_the_realized_library(specimens, pinned):
    ours = read_market(intraday=specimens / "spx-15min.csv.gz").table["rv"]
    theirs = read_series(pinned("oxfordman-spx.csv"), "SPX2.rv")
    assert np.log(ours).corr(np.log(theirs)) >= 0.97


def test_the_simulator_has_the_features_it_claims():
    world = simulate(days=6000, seed=0, premium=0.3)
    market, truth = world.market, world.truth
    assert market["ret"].corr(np.log(truth["variance"]).diff().shift(-1)) < -0.4
    assert (truth["jumps"] > 0).mean() == pytest.approx(0.02, abs=0.006)
    assert (market["iv"] ** 2 / 252 / truth["expected"]).mean() == pytest.approx(1.3, abs=0.05)
    outcome = (truth["variance"] + truth["jumps"]).rolling(22).mean().shift(-22)
    assert (outcome / truth["expected"]).mean() == pytest.approx(1, abs=0.06)
    assert simulate(50, seed=1).market.equals(simulate(50, seed=1).market)
