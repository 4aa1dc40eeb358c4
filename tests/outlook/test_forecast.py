import numpy as np
import pandas as pd
import pytest

import volkit
from volkit import InputError, models, read_market
from volkit.cli import main
from volkit.data import load, simulate, whole_day

RELEASED = "model horizon origin target forecast volatility qlike mse mcs_p forecasts status"


@pytest.fixture(scope="module")
def trading_hours():
    """Half of the variance falls outside what `rv` measures."""
    table = simulate(days=520, seed=5, bars=26).market[["rv", "ret", "iv"]]
    return table.assign(rv=table["rv"] / 2)


@pytest.fixture(scope="module")
def outlook(trading_hours):
    return volkit.forecast(trading_hours)


def test_the_answer_is_for_the_whole_day(outlook, trading_hours):
    table = outlook.table.set_index(["model", "horizon"])
    night = (trading_hours["ret"] ** 2).tail(250).sum() / trading_hours["rv"].tail(250).sum()
    np.testing.assert_allclose(table["volatility"] ** 2, 252 * table["forecast"])
    np.testing.assert_allclose(table["whole_day"] ** 2, night * table["volatility"] ** 2)
    mean = table["forecast"].unstack().loc[outlook.members].mean()
    np.testing.assert_allclose(table["forecast"]["recommended"], mean)
    assert outlook.answer.eval("low < whole_day < high").all()


def test_the_history_has_each_outcome_and_ends_in_the_answer(outlook, trading_hours):
    week = outlook.history.query("horizon == 5").set_index("origin")
    expected = np.sqrt(252 * whole_day(trading_hours)["rv"].tail(5).mean())
    assert week["outcome"].iloc[-6] == pytest.approx(expected)
    assert week["outcome"].tail(5).isna().all()
    for column in ("whole_day", "low", "high"):
        assert week[column].iloc[-1] == outlook.answer.at[5, column]


def test_gjr_is_scaled_to_the_measure(outlook, trading_hours):
    window = trading_hours.tail(260)
    expected = models.GARCH(asymmetric=True).fit(window).forecast(22).mean()
    expected *= window["rv"].mean() / (window["ret"] ** 2).mean()
    ours = outlook.table.set_index(["model", "horizon"]).at[("GJR", 22), "forecast"]
    assert ours == pytest.approx(expected, rel=1e-3)


def test_a_crash_on_the_last_days_is_forecast_as_one(trading_hours):
    table = trading_hours[["rv", "ret"]][:400].assign(rv=lambda table: 2 * table["rv"])
    table.iloc[-6:] = np.c_[[8, 12, 18, 26, 38, 55], [-3, 2, -4, -5, 3, -8]]
    result = volkit.forecast(table)
    assert result.table["forecast"].min() > 2 * table["rv"].tail(250).mean()
    assert result.table.query("horizon == 1 and model in ['HAR', 'LHAR']")["volatility"].min() > 86
    assert "have seen nothing like it" in result.warnings[0]


def test_closes_alone_give_the_right_level_and_no_random_walk():
    returns = np.random.default_rng(1).normal(0, 20 / np.sqrt(252), 900)
    closes = pd.DataFrame(
        {"close": 100 * np.exp(returns.cumsum() / 100)}, pd.bdate_range("2020-01-01", periods=900)
    )
    result = volkit.forecast(closes)
    table = result.table.set_index("model")
    assert table["volatility"]["ARFIMA"].between(17, 23).all()
    assert table["mean_ratio"].drop("RW").between(0.85, 1.15).all()
    assert table["mcs_p"]["RW"].isna().all() and "RW is left out" in str(result)


def test_a_seven_day_market_is_annualised_by_365(trading_hours):
    table = trading_hours[["rv"]][:380].set_axis(pd.date_range(end="2025-06-27", periods=380))
    result = volkit.forecast(table)
    assert list(result.answer["target"].dt.strftime("%m-%d")) == ["06-28", "07-02", "07-19"]
    np.testing.assert_allclose(result.table["whole_day"] ** 2, 365 * result.table["forecast"])
    assert "no prices to measure the night by" in result.warnings[0]


def test_what_cannot_be_forecast_is_refused(trading_hours):
    for table, message in [
        (trading_hours[:300], "at least 372 days"),
        (trading_hours[["iv"]], "prices or a realized variance"),
        (trading_hours["rv"], "read_market"),
        (trading_hours[["rv"]][:380] * 0 + 1, "constant"),
    ]:
        with pytest.raises(InputError, match=message):
            volkit.forecast(table)


def test_the_command_opens_with_the_answer(tmp_path, capsys, write_own_files, monkeypatch):
    monkeypatch.chdir(write_own_files(tmp_path, days=420))
    files = ["--prices", "prices.csv", "--realized", "rv.csv"]
    assert main(["forecast", *files, "--out", "o", "--end", "2011-07"]) == 0
    text, table = capsys.readouterr().out, pd.read_csv("o/forecast.csv")
    assert list(table) == [*RELEASED.split(), "whole_day", "low", "high", "mean_ratio"]
    assert set(table["origin"]) == {"2011-07-29"}
    day = table.query("model == 'recommended' and horizon == 1").iloc[0]
    assert f"{day['low']:.1f} to {day['high']:.1f}" in text.splitlines()[3]
    assert "HAR-IV is left out" in text and "Units of" not in text
    assert "Units of" in (tmp_path / "o" / "forecast-notes.txt").read_text()
    history = pd.read_csv("o/forecast-history.csv")
    assert list(history) == ["horizon", "origin", "whole_day", "low", "high", "outcome"]
    assert (tmp_path / "o" / "forecast.png").read_bytes().startswith(b"\x89PNG")
    in_python = volkit.forecast(read_market(prices="prices.csv", realized="rv.csv", end="2011-07"))
    assert text.startswith(str(in_python))


def test_with_no_file_the_command_runs_on_the_sample(tmp_path, capsys):
    assert main(["forecast", "--out", str(tmp_path), "--start", "2017-06"]) == 0
    text = capsys.readouterr().out
    assert "after 2018-12-31" in text and "this is the sample" in text
    assert main(["forecast", "--out", str(tmp_path), "--end", "soon"]) == 2


@pytest.mark.book
@pytest.mark.parametrize(
    "file, column",
    [
        *((file, None) for file in ("sp500.csv", "dax.csv", "djia.rda", "nasdaq100.rda")),
        ("world-indices.xls", "VXJ"),
    ],
)
def test_on_real_closes_a_model_is_at_the_right_level_or_is_named(pinned, file, column):
    pinned(file)
    closes = load(file, column)[["close"]]
    result = volkit.forecast(closes[closes["close"].diff() != 0])
    table = result.table
    shown = table[~table["status"].str.startswith("left out")]
    for row in shown[~shown["mean_ratio"].between(0.8, 1.25)].itertuples():
        assert row.model == "recommended" and f"{row.mean_ratio:.2f}" in " ".join(result.warnings)
    assert table.query("model == 'ARFIMA' and horizon == 1")["mean_ratio"].between(0.75, 1.3).all()
