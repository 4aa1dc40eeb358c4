"""What a file says in a column or a header of its own: split factors, symbols, kinds of return."""

import numpy as np
import pandas as pd
import pytest

from volkit import InputError, read_market, read_series

DAYS = pd.bdate_range("2021-01-04", periods=40, name="Date")
LOG = pd.Series(np.random.default_rng(3).normal(0, 0.01, 40), DAYS)
CLOSE, SIMPLE = 80 * np.exp(LOG.cumsum()), np.expm1(LOG)
BEFORE, ON_THE_DAY = np.arange(40) < 25, np.arange(40) == 25
TRADED = CLOSE * np.where(BEFORE, 1.25, 1)  # a 5:4 split, too small to be told from a crash
OPEN = CLOSE.shift(fill_value=80)
HIGH, LOW = np.maximum(OPEN, CLOSE) * 1.004, np.minimum(OPEN, CLOSE) * 0.997


@pytest.fixture
def save(tmp_path):
    def saved(columns, **layout):
        pd.DataFrame(columns, DAYS).to_csv(tmp_path / "file.csv", **layout)
        return str(tmp_path / "file.csv")

    return saved


def assert_true_returns(market):
    np.testing.assert_allclose(market.table["ret"][DAYS[1:]], 100 * LOG[1:], atol=1e-8)


def warnings_of(market):
    return " ".join(note for note in market.notes if note.startswith("Warning"))


@pytest.mark.parametrize(
    ("close", "header", "factors"),
    [
        (TRADED, "8. split coefficient", np.where(ON_THE_DAY, 1.25, 1)),
        (TRADED, "CFACPR", np.where(BEFORE, 2.5, 2)),
        (TRADED, "adj_factor", np.where(BEFORE, 0.8, 1)),
        (CLOSE, "Stock Splits", np.where(ON_THE_DAY, 1.25, 0)),  # already allowed for
    ],
)
def test_stated_splits_are_undone_once(save, close, header, factors):
    assert_true_returns(read_market(prices=save({"Close": close, header: factors})))


def test_a_named_close_stays_as_traded_until_asked(save):
    path = save({"Close": TRADED, "splitFactor": np.where(ON_THE_DAY, 1.25, 1)})
    market = read_market(prices=f"{path}::Close")
    np.testing.assert_allclose(market.table["close"], TRADED[1:])
    assert "5:4 split on 2021-02-08" in warnings_of(market)
    assert_true_returns(read_market(prices=warnings_of(market).split('"')[1]))


@pytest.mark.parametrize(
    "columns",
    [
        {"R": 1 + SIMPLE},
        {"Return (bps)": 1e4 * SIMPLE},
        {"dlog": LOG},
        {"Continuously compounded return": LOG},
        {"Price": CLOSE, "Change": CLOSE - OPEN, "Change %": 100 * SIMPLE},
    ],
    ids=lambda columns: list(columns)[-1],
)
def test_forms_of_returns(save, columns):
    assert_true_returns(read_market(returns=save(columns)))


def test_returns_that_could_be_a_pegs_in_percent_get_a_warning(tmp_path):
    returns = np.random.default_rng(0).normal(0, 0.04, 300)
    pd.Series(returns, pd.bdate_range("2020", periods=300), name="Return").to_csv(
        tmp_path / "r.csv"
    )
    guessed = read_market(returns=str(tmp_path / "r.csv"))
    assert any("Warning" in note and "units=percent" in note for note in guessed.notes)
    told = read_market(returns=f"{tmp_path}/r.csv::units=percent")
    assert told.table["ret"].std() == pytest.approx(0.04, rel=0.15)
    assert not any("Warning" in note for note in told.notes)


def test_gross_returns_are_not_taken_for_prices_in_silence():
    assert "gross returns" in warnings_of(read_market(prices=1 + SIMPLE))


def test_one_stock_after_another_gets_a_warning_and_a_new_ticker_none(save):
    columns = {"TICKER": np.where(BEFORE, "A", "B"), "RET": SIMPLE}
    renamed = read_market(returns=save({"PERMNO": 10107} | columns))
    assert not warnings_of(renamed)
    two = read_market(returns=save({"PERMNO": np.where(BEFORE, 10107, 14593)} | columns))
    assert "from 10107 to 14593 on 2021-02-08" in warnings_of(two)


@pytest.mark.parametrize(
    "dates",
    [
        DAYS.strftime("%y%m%d"),
        DAYS.strftime("%d%m%Y"),
        DAYS.strftime("%m%d%Y").astype(int),
        (DAYS - pd.Timestamp("1960")).days,
        (DAYS - pd.Timestamp("1970")).days,
        (DAYS - pd.Timestamp("1899-12-30")).days,
    ],
    ids=["yymmdd", "ddmmyyyy", "mddyyyy", "Stata", "R", "Excel"],
)
def test_dates_of_bare_digits(save, dates):
    series = read_series(save({"date": dates, "Close": CLOSE}, index=False, sep=";"))
    assert list(series.index) == list(DAYS)


def test_months_are_not_taken_for_six_digit_days():
    months = pd.DataFrame({"date": range(201001, 201013), "Close": CLOSE.to_numpy()[:12]})
    with pytest.raises(InputError, match="months"):
        read_series(months)


def test_a_bad_cell_among_headerless_bars_is_named(save):
    close = CLOSE.astype(str).mask(ON_THE_DAY, "8x.5")
    with pytest.raises(InputError, match="line 26 has '8x.5'"):
        read_market(prices=save({0: OPEN, 1: HIGH, 2: LOW, 3: close}, header=False))


@pytest.mark.parametrize(
    ("columns", "option"),
    [
        ({"TRDPRC_1": CLOSE, "HIGH_1": HIGH, "LOW_1": LOW, "BID": OPEN}, ""),
        ({("A", "High"): HIGH, ("A", "Low"): LOW, ("A", "Close"): CLOSE, ("B", "Close"): 1}, "::A"),
    ],
)
def test_the_range_of_a_field_code_or_a_ticker(save, columns, option):
    table = read_market(prices=save(columns) + option).table
    np.testing.assert_allclose(table[["high", "low", "close"]], np.c_[HIGH, LOW, CLOSE][1:])


def test_measures_named_after_highfrequencys_functions(save):
    rv = 1 + 10 * LOG
    columns = {"rCov": rv, "rSVardownside": 0.4 * rv, "rBPCov": 0.9 * rv, "rQuar": rv**2}
    table = read_market(realized=save(columns) + "::units=daily-variance-percent").table
    np.testing.assert_allclose(table[["rv", "rs_neg", "bpv", "rq"]], pd.DataFrame(columns))


def test_hours_that_move_in_utc_get_the_exchanges_zone(tmp_path):
    days = pd.bdate_range("2024-03-25", periods=12).to_numpy()
    times = pd.timedelta_range("10h", periods=12, freq="30min").to_numpy()
    stamps = pd.DatetimeIndex((days[:, None] + times).ravel(), tz="Australia/Sydney")
    prices = pd.Series(100 + np.sin(np.arange(144)), stamps.tz_convert("UTC"), name="Close")
    prices.to_csv(tmp_path / "bars.csv")
    spec = warnings_of(read_market(intraday=tmp_path / "bars.csv")).split('"')[1]
    assert spec.endswith("::timezone=Australia/Sydney")
    assert "; 0 bars outside" in " ".join(read_market(intraday=spec).notes)
