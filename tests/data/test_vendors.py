"""One simulated market, in the layouts of many vendors."""

import bz2
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import rdata

from volkit import InputError, read_market, read_series
from volkit.data import simulate

WORLD = simulate(days=70, seed=5, bars=26)
BARS = WORLD.market[["open", "high", "low", "close"]]
RETURNS = 100 * np.log(BARS["close"]).diff().iloc[1:]
RANGE = ((100 * np.log(BARS["high"] / BARS["low"])) ** 2 / (4 * np.log(2))).iloc[1:]


def written(header, row, bars=BARS, split=1.0):
    """`row` may use o, h, l, c; O, H, L, C before a split; the simple return r; t and unix."""
    lines = [header] if header else []
    changes = bars["close"].pct_change().fillna(0)
    for number, (t, *prices) in enumerate(bars.itertuples()):
        raw = [price * (split if number < 40 else 1) for price in prices]
        fields = dict(zip("ohlcOHLC", prices + raw, strict=True))
        fields |= {"t": t, "before": t - pd.offsets.BDay(), "unix": int(t.timestamp())}
        fields |= {"r": changes[t], "pct": 100 * changes[t], "log": np.log1p(changes[t])}
        fields |= {"n": 1000 + number * 37 % 11, "half": prices[3] / 2, "mid": np.mean(prices)}
        lines.append(row.format(**fields))
    return "\n".join(lines) + "\n"


@pytest.fixture
def save(tmp_path):
    def saved(content, name="file.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    return saved


DAY, OHLC, RAW = "{t:%Y-%m-%d}", "{o},{h},{l},{c}", "{O},{H},{L},{C}"
PRICE_LAYOUTS = {
    "Yahoo": ("Date,Open,High,Low,Close,Adj Close,Volume", f"{DAY},{RAW},{{c}},{{n}}"),
    "Yahoo's page": (
        "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**",
        "{t:%b %d, %Y}\t{O}\t{H}\t{L}\t{C}\t{c}",
    ),
    "yfinance by ticker": (
        "Ticker,A,A,A,A,A\nPrice,Open,High,Low,Close,Adj Close\nDate,,,,,",
        f"{DAY} 00:00:00-05:00,{RAW},{{c}}",
    ),
    "quantmod": ("Index,GE.Open,GE.High,GE.Low,GE.Close,GE.Adjusted", f"{DAY},{RAW},{{c}}"),
    "Stooq": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>",
        f"A.US,D,{{t:%Y%m%d}},000000,{OHLC},{{n}},0",
    ),
    "Stooq in Polish": ("Data,Otwarcie,Najwyższy,Najniższy,Zamknięcie", f"{DAY},{OHLC}"),
    "Alpha Vantage": (
        "date,1. open,2. high,3. low,4. close,5. adjusted close,6. volume,8. split coefficient",
        f"{DAY},{RAW},{{c}},{{n}},1.0",
    ),
    "Alpha Vantage's coins": (
        "date,1a. open (USD),2a. high (USD),3a. low (USD),4a. close (USD)",
        f"{DAY},{OHLC}",
    ),
    "Nasdaq": ("Date,Close/Last,Volume,Open,High,Low", "{t:%m/%d/%Y},${c},{n},${o},${h},${l}"),
    "Tiingo": (
        "date,close,high,low,open,adjClose,adjHigh,adjLow,adjOpen,divCash,splitFactor",
        f"{DAY}T00:00:00.000Z,{{C}},{{H}},{{L}},{{O}},{{c}},{{h}},{{l}},{{o}},0.0,1.0",
    ),
    "Polygon": ("v,vw,o,c,h,l,t,n", "{n},{mid},{o},{c},{h},{l},{unix}000,{n}"),
    "Polygon's flat files": (
        "ticker,volume,open,close,high,low,window_start,transactions",
        "A,{n},{o},{c},{h},{l},{unix}000000000,{n}",
    ),
    "CRSP": (
        "PERMNO,date,BIDLO,ASKHI,PRC,VOL,RET,OPENPRC,RETX,vwretd",
        "10107,{t:%Y%m%d},{L},{H},{C},{n},{r},{O},{r},0.001",
    ),
    "CRSP's CIZ": (
        "PERMNO,SecInfoStartDt,DlyCalDt,DlyPrc,DlyPrcFlg,DlyPrevPrc,DlyPrevDt,DlyRet,DlyRetx,"
        "DlyClose,DlyLow,DlyHigh,DlyOpen",
        f"10107,1986-03-13,{DAY},{{C}},TR,{{O}},{{before:%Y-%m-%d}},{{r}},{{r}},{{C}},{{L}},{{H}},{{O}}",
    ),
    "Binance with a header": (
        "open_time,open,high,low,close,volume,close_time,quote_volume",
        f"{{unix}}000,{OHLC},{{n}},{{unix}}999,{{n}}",
    ),
    "Kraken": ("", f"{{unix}},{OHLC},{{mid}},{{n}},{{n}}"),
    "Excel's hint": ("sep=,", f"{{unix}},{OHLC}"),
    "Coinbase": ("", "{unix},{l},{h},{o},{c},{n}"),
    "Dukascopy": (
        "Local time,Open,High,Low,Close",
        f"{{t:%d.%m.%Y}} 00:00:00.000 GMT+0100,{OHLC}",
    ),
    "MetaTrader 4": ("", f"{{t:%Y.%m.%d}},00:00,{OHLC},{{n}}"),
    "MetaTrader 5": (
        "<DATE>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>",
        "{t:%Y.%m.%d}\t{o}\t{h}\t{l}\t{c}\t{n}",
    ),
    "Bloomberg": ("Dates,PX_LAST,PX_HIGH,PX_LOW", f"{DAY},{{c}},{{h}},{{l}}"),
    "India's NSE": (
        "Date,Prev Close,Open Price,High Price,Low Price,Last Price,Close Price,52W H,52W L",
        "{t:%d-%b-%Y},{o},{o},{h},{l},{mid},{c},500,5",
    ),
    "unknown words": ("Päivä,Avaus,Ylin,Alin,Päätös", f"{DAY},{OHLC}"),
    "date in parts": ("Jahr;Monat;Tag;Hoch;Tief;Schluss", "{t.year};{t.month};{t.day};{h};{l};{c}"),
    "parts without a header": ("", "{t.year} {t.month} {t.day} {o} {h} {l} {c}"),
    "a zone's name": ("time,open,high,low,close", f"{DAY} 16:00:00 America/New_York,{OHLC}"),
}


def assert_is_the_market(table):
    assert list(table.index) == list(RETURNS.index)
    np.testing.assert_allclose(table["ret"], RETURNS, atol=1e-8)
    np.testing.assert_allclose(table["rv"], RANGE, atol=1e-8)


@pytest.mark.parametrize("vendor", PRICE_LAYOUTS)
def test_prices(save, vendor):
    market = read_market(prices=save(written(*PRICE_LAYOUTS[vendor], split=3)), start="2010-01-05")
    assert_is_the_market(market.table)
    assert not any(note.startswith("Warning") for note in market.notes)


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Date,BidClose,BidHigh,BidLow,AskClose,AskHigh,AskLow", "AskClose"),
        (
            "Date,Close_6758.T,High_6758.T,Low_6758.T,Close_7203.T,High_7203.T,Low_7203.T",
            "Close_7203.T",
        ),
        ("Date,Close,High,Low,Close.1,High.1,Low.1", "Close.1"),
        ("Date,Close,High,Low,Close,High,Low", "column 5"),
        ("Date,bid_c,bid_h,bid_l,mid_c,mid_h,mid_l", "mid_c"),
        ("Date,a,b,x,d,e,f", "d::high=e::low=f"),
    ],
)
def test_the_range_is_that_of_the_chosen_close(save, header, column):
    path = save(written(header, DAY + ",{half},{n},1,{c},{h},{l}"))
    assert_is_the_market(read_market(prices=f"{path}::{column}").table)


def test_another_stocks_range_is_not_borrowed(save):
    path = save(written("Date,Close,High,Low,Close B", DAY + ",{c},{h},{l},{half}"))
    assert "high" not in read_market(prices=f"{path}::Close B").table


FRENCH = (
    "This file was created using the 202401 CRSP database.\nThe Tbill return is the simple daily "
    "rate that, over the month, compounds to the rate.\n\n,Mkt-RF,SMB,RF"
)
ANNUAL = "\n Annual Factors: January-December \n,Mkt-RF,SMB,RF\n  2009, 28.26, 9.1, 0.1\n  2010, 17.37, 13.7, 0.1\n\nCopyright 2024\n"  # noqa: E501


@pytest.mark.parametrize(
    ("text", "option"),
    [
        (written(FRENCH, "{t:%Y%m%d},  {pct},  0.1,  0.01") + ANNUAL, "::Mkt-RF"),
        (
            written(FRENCH, "{t:%Y%m%d},{pct},0,0")
            + written("\nEqual weights\n,Mkt-RF,SMB,RF", "{t:%Y%m%d},{r},0,0"),
            "::Mkt-RF",
        ),
        (written("Daily factors\n\n      Mkt-RF   SMB", "{t:%Y%m%d}   {pct}   0.1"), "::Mkt-RF"),
        (written("Date,Change %", DAY + ",{pct}%"), ""),
        (written("Date,log_return", DAY + ",{log}"), ""),
        (written("Date,x", DAY + ",{log}"), "::units=log"),
        (
            written("permno,date,ret,retx", "1," + DAY + ",{r},0").replace(",0.0,0\n", ",-99,0\n"),
            "",
        ),
        (written("PERMNO,YYYYMMDD,DlyRet", "10107,{t:%Y%m%d},{r}"), ""),
        (written("Date,Close,Return", DAY + ",{c},{r}").replace(",0.0\n", ",.B\n"), ""),
    ],
    ids=["French", "two tables", "aligned", "signs", "log", "as given", "code", "CIZ", "letter"],
)
def test_returns(save, text, option):
    table = read_market(returns=save(text) + option).table
    assert list(table.index) == list(RETURNS.index)
    np.testing.assert_allclose(table["ret"], RETURNS, atol=1e-8)


@pytest.mark.parametrize(
    ("factor", "words"),
    [(1.5, "3:2 split"), (2, "2:1 split"), (7, "7:1 split"), (0.1, "1:10 reverse split")],
)
@pytest.mark.parametrize("layout", [("Date,Close", "{C}"), ("Date,Open,High,Low,Close", RAW)])
def test_splits(save, factor, words, layout):
    path = save(written(layout[0], f"{DAY},{layout[1]}", split=factor))
    (warning,) = (note for note in read_market(prices=path).notes if note.startswith("Warning"))
    assert words in warning and f"{BARS.index[40]:%Y-%m-%d}" in warning
    table = read_market(prices=f"{path}::splits=adjust").table
    np.testing.assert_allclose(
        table[["close", "ret"]], np.c_[BARS["close"][1:], RETURNS], atol=1e-8
    )


def test_returns_that_allow_for_a_split_beat_the_price(save):
    path = save(written("Date,Close,Return", DAY + ",{C},{r}", split=4))
    np.testing.assert_allclose(read_market(data=path).table["ret"], RETURNS, atol=1e-8)


def test_a_price_that_trades_its_way_down_has_not_split(save):
    bars = BARS.copy()
    bars.iloc[40:] /= 2
    bars.iloc[40, :2] = BARS.iloc[40, :2]
    path = save(written("Date,Open,High,Low,Close", f"{DAY},{OHLC}", bars))
    assert read_market(prices=f"{path}::splits=adjust").table["ret"].min() < -65


@pytest.mark.parametrize("name", ["sp500.csv", "dax.csv", "djia.rda", "nasdaq100.rda"])
def test_no_real_crash_is_taken_for_a_split(pinned, name):
    for source in (pinned(name), read_series(pinned(name))):
        market = read_market(prices=source)
        assert not any("split" in note for note in market.notes)
        assert market.table["ret"].min() < -13


def test_idle_saturdays_and_short_sundays_are_no_days(save):
    days = BARS.reindex(pd.date_range(BARS.index[0], BARS.index[-1]))
    days = days.apply(lambda prices: prices.fillna(days["close"].ffill()))
    market = read_market(prices=save(written("Date,Open,High,Low,Close", f"{DAY},{OHLC}", days)))
    assert_is_the_market(market.table)
    assert market.days_per_year == 252


def test_sundays_in_the_last_weeks_only(market):
    prices = market[["high", "low", "close"]]
    fridays = prices["close"][prices.index.day_of_week == 4].iloc[-6:]
    sundays = pd.DataFrame(dict.fromkeys(prices, fridays.shift(2, freq="D")))
    table = read_market(prices=pd.concat([prices, sundays]).sort_index()).table
    pd.testing.assert_frame_equal(table, read_market(prices=prices).table)


def test_a_week_from_sunday_to_thursday_keeps_its_sundays():
    table = read_market(prices=BARS.shift(-1, freq="D")).table
    np.testing.assert_allclose(table["rv"], RANGE)


STAMPS = {
    "compact": ("time,price", "{t:%Y%m%d%H%M%S}", ""),
    "compact to the minute": ("time,price", "{t:%Y%m%d%H%M}", ""),
    "basic ISO": ("time,price", "{utc:%Y%m%dT%H%M%SZ}", "::timezone=America/New_York"),
    "with milliseconds": ("time,price", "{t:%Y%m%d %H%M%S}000", ""),
    "a zone's name": ("time,price", "{t:%Y%m%d  %H:%M:%S} US/Eastern", "::timezone=US/Eastern"),
    "an abbreviation": ("time,price", "{local:%Y-%m-%d %H:%M %Z}", "::timezone=America/New_York"),
    "a zone in words": (
        "time,price",
        "{t:%Y-%m-%d %H:%M} Eastern Standard Time",
        "::timezone=US/Eastern",
    ),
    "the year last": ("time,price", "{local:%a %b %d %H:%M:%S %Z %Y}", "::timezone=US/Eastern"),
    "SAS": ("time,price", "{t:%d%b%Y:%H:%M:%S}", ""),
    "a zone in the header": (
        "Gmt time,price",
        "{utc:%d.%m.%Y %H:%M:%S}.000",
        "::timezone=US/Eastern::date_order=dmy",
    ),
    "a time column": ("<DATE>,<TIME>,<CLOSE>", "{t:%Y%m%d},{t.hour}{t:%M%S}", ""),
    "hours and minutes": ("Date,Time,Close", "{t:%Y-%m-%d},{t:%H%M}", ""),
    "no header": ("", "{t:%Y%m%d},{t:%H%M%S}", ""),
    "seconds of the day": ("date,time,price", "{t:%Y-%m-%d},{second}", ""),
    "all apart": (
        "Year,Month,Day,Hour,Minute,Close",
        "{t.year},{t.month},{t.day},{t.hour},{t.minute}",
        "",
    ),
    "Unix with a fraction": ("", "{unix}.0000", "::timezone=America/New_York"),
}


@pytest.mark.parametrize("form", STAMPS)
def test_time_stamps(save, form):
    header, stamp, option = STAMPS[form]
    prices, lines = WORLD.prices["2010-03-11":"2010-03-16"], [header]  # the clocks change
    for t, price in prices.items():
        local = t.tz_localize("America/New_York")
        fields = {"t": t, "local": local, "utc": local.tz_convert("UTC")}
        fields |= {"unix": int(local.timestamp()), "second": 3600 * t.hour + 60 * t.minute}
        lines.append(f"{stamp.format(**fields)},{price}")
    path = save("\n".join(lines) + "\n")
    table = read_market(intraday=f"{path}::session=09:30-16:00{option}").table
    pd.testing.assert_series_equal(
        table["rv"], WORLD.market["rv"]["2010-03-12":"2010-03-16"], check_freq=False
    )


@pytest.mark.parametrize("last", [36_000, 57_600])
def test_ticks_may_share_a_second_but_not_a_symbol(save, last):
    rng = np.random.default_rng(0)
    seconds = np.sort(rng.integers(34_201, last, (2, 3000))) + [[0], [86_400]]
    ticks = pd.DataFrame({"time": pd.to_datetime(seconds.ravel() + 1_709_510_400, unit="s")})
    ticks["price"] = 50 * np.exp(rng.normal(0, 0.01 / 3000**0.5, 6000).cumsum())
    market = read_market(intraday=save(ticks.to_csv(index=False)))
    today = ticks.set_index("time")["price"]["2024-03-05":].groupby("time").last()
    grid = np.r_[today.iloc[0], today.resample("5min", closed="right").last()]
    assert market.table["rv"].item() == pytest.approx(np.sum(np.diff(100 * np.log(grid)) ** 2))
    both = pd.concat([ticks.assign(SYM_ROOT="A"), ticks.assign(SYM_ROOT="B", price=9.0)[::2]])
    path = save(both.to_csv(index=False))
    with pytest.raises(InputError, match="select=A"):
        read_market(intraday=path)
    pd.testing.assert_frame_equal(read_market(intraday=f"{path}::select=A").table, market.table)


@pytest.mark.parametrize("zone", ["America/New_York", "UTC", "Europe/Athens", "Asia/Tokyo"])
def test_a_currencys_week_has_five_days_on_any_clock(zone):
    stamps = pd.date_range("2024-01-07 17:00", "2024-02-02 16:45", freq="15min")
    stamps = stamps[(stamps + pd.Timedelta(hours=7)).day_of_week < 5]
    steps = np.random.default_rng(1).normal(0, 0.05, len(stamps))
    logs = pd.DataFrame({"open": steps.cumsum() - steps, "close": steps.cumsum()}, stamps)
    bars = np.exp(logs / 100).tz_localize("America/New_York").tz_convert(zone)
    table = read_market(intraday=bars).table
    assert list(table.index) == list(pd.bdate_range("2024-01-09", "2024-02-02"))
    np.testing.assert_allclose(table["rv"], (steps**2).reshape(20, 96).sum(axis=1)[1:])


def zipped(files):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return archive.getvalue()


def test_r_files(tmp_path):
    frame = BARS.reset_index()
    frame["date"] = frame["date"].dt.strftime("%Y-%m-%d").astype(object)
    rdata.write_rds(tmp_path / "one.rds", frame)
    rdata.write_rda(tmp_path / "two.rda", {"a": frame, "b": frame.head(20)}, compression="xz")
    assert_is_the_market(read_market(prices=tmp_path / "one.rds").table)
    with pytest.raises(InputError, match="sheet=a"):
        read_market(prices=tmp_path / "two.rda")
    assert_is_the_market(read_market(prices=f"{tmp_path / 'two.rda'}::sheet=a").table)


@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_layouts_gives_one_market(save, seed):
    rng = np.random.default_rng(seed)

    def any_of(*choices):
        return choices[rng.integers(len(choices))]

    def packed(header, row, name, **how):
        lines = written("", row, **how).splitlines()[:: any_of(1, -1)]
        text = any_of("\n", "\r\n").join([header, *lines, ""])
        content = text.encode(any_of("utf-8", "utf-8-sig", "utf-16"))
        pack = any_of(bytes, gzip.compress, bz2.compress, lambda inner: zipped({"a.csv": inner}))
        return save(pack(content), name)

    header, row = any_of(*PRICE_LAYOUTS.values())
    bars, option = BARS, ""
    if "{C}" not in row and "{mid}" not in row and header:  # no adjusted column: undo the split
        bars = BARS.mul(np.where(np.arange(70) < 40, any_of(1.5, 2, 10, 0.2), 1), axis=0)
        option = "::splits=adjust"
    files = {"prices": packed(header, row, "p", bars=bars, split=any_of(1, 4)) + option}
    date = any_of(DAY, "{t:%Y%m%d}", "{unix}", "{unix}000000", "{t:%d %b %Y}", DAY + " 00:00 UTC")
    name, cell = any_of(("RET", "{r}"), ("x", "{pct}"), ("logret", "{log}"))
    if any_of(True, False):
        files["returns"] = packed(f"date,{name}", f"{date},{cell}", "r")
    table = read_market(
        **files, implied=WORLD.market["iv"] / any_of(1, 100), start="2010-01-05"
    ).table
    assert_is_the_market(table)
    np.testing.assert_allclose(table["iv"], WORLD.market["iv"].iloc[1:])


@pytest.mark.parametrize(
    "header",
    [
        "rv5_ss,rsn5_ss,rsp5_ss,rq5_ss",
        "SPX.rv,SPX.rs,SPX.rsp,SPX.rq",
        "RV,RS-,RS+,RQ",
        "RV_5min,RV_neg_5min,RV_pos_5min,RQ_5min",
        "Realized Variance,Downside Semivariance,Upside Semivariance,Realized Quarticity",
    ],
)
def test_a_librarys_measures(save, header):
    expected = WORLD.market[["rv", "rs_neg", "rs_pos", "rq"]]
    sheet = (expected / [1e4, 1e4, 1e4, 1e8]).set_axis(header.split(","), axis=1)
    spec = f"{save(sheet.to_csv())}::{sheet.columns[0]}::units=daily-variance-fraction"
    pd.testing.assert_frame_equal(read_market(realized=spec).table, expected, check_freq=False)


def test_a_zip_of_several_tables_needs_one_named(save):
    text = written("Date,Close", DAY + ",{c}")
    assert len(read_series(save(zipped({"a.csv": text, "a.txt": "x", "__MACOSX/._a": "x"})))) == 70
    path = save(zipped({"a.csv": text[:99], "b.csv": text}))
    with pytest.raises(InputError, match="member=b.csv"):
        read_series(path)
    assert len(read_series(path, member="b.csv")) == 70


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (b"%PDF-1.7", "PDF"),
        (b'{"prices": [[1, 2]]}', "JSON"),
        (b"$FL2@(#) SPSS", "SPSS"),
        (zipped({"content.xml": "x"}), "OpenDocument"),
        (b"<stata_dta><header>", "Stata file is truncated"),
        (b"RDX3\nX\n\x00", "R file is damaged"),
        (b",Mkt-RF\n192607,2.96\n192608,2.64\n", "months"),
    ],
)
def test_another_format_is_named(save, content, name):
    with pytest.raises(InputError, match=name):
        read_series(save(content))
