import gzip
import pickle

import numpy as np
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from volkit import InputError, read_series
from volkit.data.reader import cells

DAYS = pd.to_datetime(["2021-03-12", "2021-03-15", "2021-03-16"])
VALUES = [1234.5, 1240.25, 998.0]


@pytest.fixture
def read(tmp_path):
    def reader(content, column=None, **options):
        path = tmp_path / "file.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(path, column, **options)

    return reader


def test_every_specimen(specimens):
    for row in pd.read_csv(specimens / "expected.csv").fillna("").itertuples():
        series = read_series(specimens / row.file, row.column or None)
        assert len(series) == row.rows, row.file
        assert list(series.index[[0, -1]]) == list(pd.to_datetime([row.first_date, row.last_date]))
        assert list(series.iloc[[0, -1]]) == [row.first_value, row.last_value]
        assert series.mean() == pytest.approx(row.mean, abs=1e-6)


LAYOUTS = {
    "disclaimer and title": "Use at your own risk,,\nSOME INDEX,,\n\nDate,Open,Close\n"
    "3/12/2021,n/a,1234.5\n03/15/2021, 1.0, 1240.25\n03/16/2021, 2.0, 998\n",
    "dots for holidays": "DATE,X\n2021-03-11,.\n2021-03-12,1234.500\n2021-03-15,1240.250\n"
    "2021-03-16,998.000\n",
    "three header rows": "Price,Adj Close,Close,High\nTicker,^X,^X,^X\nDate,,,\n"
    "2021-03-12,1234.5,1234.5,1\n2021-03-15,1240.25,1240.25,2\n2021-03-16,998,998,3\n",
    "quoted, newest first": '\ufeff"Date","Price","Open","Vol.","Change %"\n'
    '"16/03/2021","998.00","1.00","3.3B","-1.2%"\n"15/03/2021","1,240.25","1.00","","+0.4%"\n'
    '"12/03/2021","1,234.50","1.00","1K","0.1%"\n',
    "two-digit years": "Date, Open, Close\n03/16/21, 1, 998\n03/15/21, 1, 1240.25\n"
    "03/12/21, 1, 1234.5\n",
    "compact dates and a word": "Year,X\n20210311,closed\n20210312,1234.5\n20210315,1240.25\n"
    "20210316,998\n",
    "German": "Datum;Eröffnung;Schlusskurs\r12. März 2021;1;1.234,50 €\r"
    "15. März 2021;1;1.240,25 €\r16. März 2021;1;998,00 €\r",
    "French": "Date\tOuverture\tClôture\n12/03/2021\t1\t1\u202f234,5\n15/03/2021\t1\t1 240,25\n"
    "16/03/2021\t1\t998\n",
    "Swiss": "Datum|Schluss\n12.03.2021|CHF 1'234.50\n15.03.2021|CHF 1'240.25\n16.03.2021|998.00\n",
    "month names and a footer": 'Date,Close*\n"Fri, Mar 12, 2021","$1,234.50"\n'
    '"Mon, Mar 15, 2021","$1,240.25"\n"Tue, Mar 16, 2021",$998.00\n\n'
    "Average,1157.58\n3 rows in all\n",
    "Excel serials": "Date,Close\n44267,1234.5\n44270,1240.25\n44271,998\n",
    "offsets": "Date,Close\n2021-03-12 00:00:00-05:00,1234.5\n2021-03-15 00:00:00-04:00,1240.25\n"
    "2021-03-16T23:30:00-0400,998\n",
    "Unix times": "timestamp,close\n1615507200,1234.5\n1615766400,1240.25\n1615852800,998\n",
    "aligned with spaces": "Date         Adj Close\n12-Mar-2021     1234.5\n"
    "15-Mar-2021    1240.25\n16-Mar-2021        998\n",
    "no header": "2021/03/12 1234.5\n2021/03/15 1240.25\n2021/03/16 998",
    "row numbers first": '"","Date","x"\n"1",2021-03-12,1234.5\n"2",2021-03-15,1240.25\n'
    '"3",2021-03-16,998\n',
    "a dated title": "2021-04-01,exported\nDate,Close\n2021-03-12,1234.5\n2021-03-15,1240.25\n"
    "2021-03-16,998\n",
    "a repeated header and day": "Date,Close\n2021-03-12,1234.5\n2021-03-15,1240.25\nDate,Close\n"
    "2021-03-15,1240.25\n2021-03-16,998\n",
    "year, month and day apart": "Year,Month,Day,Close\n2021,3,12,1234.5\n2021,3,15,1240.25\n"
    "2021,3,16,998\n",
    "a volume that looks like a date": "Date,Volume,Close\n2021-03-12,20100101,1234.5\n"
    "2021-03-15,20100102,1240.25\n2021-03-16,20100103,998\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    series = read(LAYOUTS[layout])
    assert list(series.index) == list(DAYS)
    assert list(series) == VALUES
    assert series.dtype == float


def test_a_column_is_named_by_any_of_its_header_rows(read):
    text = (
        "Prices\nDate ;Blue;Blue\n ; Europe ; Zone\n ; AAA ; BBB\n"
        "12.03.2021; 1.0; 1234.5;\n15.03.2021; 2.0; 1240.25;\n16.03.2021; 3.0; 998;\n"
    )
    for name in ("BBB", "zone", "column 3"):
        assert list(read(text, name)) == VALUES
    with pytest.raises(InputError, match="several columns.*'AAA', 'BBB'"):
        read(text, "Blue")
    with pytest.raises(InputError, match="Did you mean 'BBB'"):
        read(text, "BBBB")


def test_settings_above_the_header_are_not_data(read):
    text = '"Start",2021-03-12,\n"Name","A - INDEX","B - INDEX"\n"Code","A","B"\n'
    text += "".join(f"{day:%Y-%m-%d},7,{value}\n" for day, value in zip(DAYS, VALUES, strict=True))
    assert list(read(text, "B - INDEX")) == VALUES


def test_series_side_by_side_keep_their_own_dates(read):
    text = "Date,A,Date,B\n2021-03-12,1,2021-03-15,5\n2021-03-15,2,2021-03-16,6\n,,2021-03-17,7\n"
    assert read(text, "A").to_dict() == {DAYS[0]: 1, DAYS[1]: 2}
    assert read(text, "B").index[0] == DAYS[1] and list(read(text, "B")) == [5, 6, 7]


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(
    seed=st.integers(0, 999),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    grouped=st.booleans(),
    dates=st.sampled_from(
        [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%y",
            "%d.%m.%y",
            "%Y%m%d",
            "%d-%b-%y",
            "%B %d, %Y",
            "%Y-%m-%dT16:00:00+01:00",
        ]
    ),
    missing=st.sampled_from(["", "NA", "#N/A", "null", "-", "."]),
    name=st.sampled_from(["Close", "CLOSE", "Clôture", "Último", "PX_LAST"]),
    extras=st.sets(st.sampled_from(["title", "footer", "newest first", "gzip"])),
)
def test_any_text_form_reads_back(
    tmp_path_factory,
    seed,
    encoding,
    newline,
    separator,
    decimal,
    grouped,
    dates,
    missing,
    name,
    extras,
):
    rng = np.random.default_rng(seed)
    days = pd.bdate_range(pd.Timestamp("1985-01-01") + pd.Timedelta(days=13 * seed), periods=45)
    values = pd.Series((10.0 ** rng.integers(0, 6) * rng.lognormal(size=45)).round(2), days)
    values.iloc[rng.integers(45)] = np.nan
    marks = str.maketrans(".,", ",.") if decimal == "," else {}
    text = values.map(
        lambda x: missing if np.isnan(x) else f"{x:{',' * grouped}.2f}".translate(marks)
    )
    table = pd.DataFrame({"Date": days.strftime(dates), "Open": "1", name: text})
    table = table[::-1] if "newest first" in extras else table
    content = "Daily prices\n\n" * ("title" in extras) + table.to_csv(sep=separator, index=False)
    content = (content + "\nSource: a vendor\n" * ("footer" in extras)).replace("\n", newline)
    path = tmp_path_factory.mktemp("form") / "prices.txt"
    path.write_bytes((gzip.compress if "gzip" in extras else bytes)(content.encode(encoding)))
    assert read_series(path).to_dict() == values.dropna().to_dict()


@pytest.mark.parametrize("form", ["xlsx", "xls", "parquet", "frame", "indexed frame", "series"])
@pytest.mark.parametrize("seed", range(3))
def test_any_stored_form_reads_back(tmp_path, form, seed):
    days = pd.bdate_range("2003-02-03", periods=30)
    values = pd.Series(np.random.default_rng(seed).uniform(1, 9, 30).round(3) / 1e4**seed, days)
    table, source = (
        pd.DataFrame({"Date": days, "Last Price": values.to_numpy()}),
        tmp_path / f"a.{form}",
    )
    if form == "xlsx":
        table[::-1].to_excel(source, index=False, startrow=2, startcol=1)
    elif form == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("data")
        for row, (day, value) in enumerate(values.items()):
            sheet.write(row, 0, day.to_pydatetime(), xlwt.easyxf(num_format_str="YYYY-MM-DD"))
            sheet.write(row, 1, value)
        book.save(source)
    elif form == "parquet":
        table.set_index("Date").to_parquet(source)
    else:
        source = {"frame": table, "indexed frame": table.set_index("Date"), "series": values}[form]
    series = read_series(source)
    assert list(series.index) == list(days)
    np.testing.assert_allclose(series, values, rtol=1e-15)


AMBIGUOUS = [
    ("D,x\n01/02/2021,1\n02/02/2021,2\n", "date_order=dmy", {"date_order": "mdy"}, "2021-01-02", 1),
    ("D,x\n21-01-13,1\n21-01-14,2\n", "date_order=ymd", {"date_order": "ymd"}, "2021-01-13", 1),
    (
        "D;x\n2021-01-04;1.234\n2021-01-05;1.240\n",
        "decimal=",
        {"decimal": "comma"},
        "2021-01-04",
        1234,
    ),
    (
        'D,x\n2021-01-04,"1,234"\n2021-01-05,998\n',
        "decimal=",
        {"decimal": "point"},
        "2021-01-04",
        1234,
    ),
    (
        "D,x\n2021-01-04,1\n2021-01-04,2\n",
        "lines 2 and 3.*duplicates=",
        {"duplicates": "last"},
        "2021-01-04",
        2,
    ),
    ("D,S,x\n2021-01-04,A,1\n2021-01-04,B,2\n", "select=", {"select": "B"}, "2021-01-04", 2),
    ("D,a,b\n2021-01-04,1,2\n", "FILE::a", {"column": "b"}, "2021-01-04", 2),
    (
        "D,Close,Adj Close\n2021-01-04,1,2\n",
        "several columns",
        {"column": "close"},
        "2021-01-04",
        1,
    ),
    (
        "D,x\n" + "".join(f"2021-01-0{day}T23:00:00Z,{day}\n" for day in range(3, 8)),
        "timezone=",
        {"timezone": "Europe/Berlin"},
        "2021-01-04",
        3,
    ),
]


@pytest.mark.parametrize(("text", "advice", "options", "day", "value"), AMBIGUOUS)
def test_ambiguity_stops_until_an_option_settles_it(read, text, advice, options, day, value):
    with pytest.raises(InputError, match=advice):
        read(text)
    series = read(text, **options)
    assert (series.index[0], series.iloc[0]) == (pd.Timestamp(day), value)


def test_a_workbook_with_two_dated_sheets_needs_one_named(tmp_path):
    path = tmp_path / "two.xlsx"
    with pd.ExcelWriter(path) as writer:
        for scale, name in enumerate(["a", "b"], start=1):
            (scale * pd.Series(VALUES, DAYS, name="x")).to_excel(writer, sheet_name=name)
    with pytest.raises(InputError, match="sheet=a"):
        read_series(path)
    assert read_series(path, sheet="b").iloc[-1] == 1996


GOOD = "Date,Open,Close\n" + "".join(f"2021-03-{day},10.25,11.75\n" for day in range(10, 20))
BAD = {
    "is empty": b"",
    "binary": bytes(range(256)) * 4,
    "binary file": pickle.dumps(pd.Series(VALUES)),
    "gzip file is truncated": gzip.compress(GOOD.encode())[:-12],
    "Parquet file is truncated": b"PAR1" + bytes(50),
    "truncated, damaged": b"PK\x03\x04" + bytes(50),
    "truncated: line 11": GOOD[:-7],
    "looks truncated": GOOD[:-2],
    "line 11 stops short": GOOD[:-17],
    "ends inside quotation": GOOD + '2021-03-22,"10.2',
    "no rows with dates": "<html><body>Not found</body></html>",
    "line 4 has 'twelve'": GOOD.replace("12,10.25,11.75", "12,10.25,twelve"),
    "line 4 has '11,75'": GOOD.replace("12,10.25,11.75", '12,10.25,"11,75"'),
    "line 4 has '2021-02-30'": GOOD.replace("03-12", "02-30"),
    "line 2 has '2O21-03-10'": GOOD.replace("2021-03-10", "2O21-03-10"),
    "line 4 has values": GOOD.replace("2021-03-12", ""),
    "line 4 has more values": GOOD.replace("12,10.25", "12,1,010.25"),
    "line 3 has '03/14/2021'": "D,x\n13/03/2021,1\n03/14/2021,2\n15/03/2021,3\n",
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_file_gets_its_cause(read, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read(BAD[message])


def test_size_limit_holds_before_and_after_unpacking(tmp_path, read, monkeypatch):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(cells.SIZE_LIMIT + 1)
    with pytest.raises(InputError, match="size limit of 256 MB"):
        read_series(tmp_path / "huge.csv")
    monkeypatch.setattr(cells, "SIZE_LIMIT", 1000)
    with pytest.raises(InputError, match="size limit"):
        read(gzip.compress(GOOD.encode() * 100))


def test_missing_file_and_unknown_option(tmp_path, read):
    with pytest.raises(InputError, match="no such file"):
        read_series(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="Did you mean 'date_order'"):
        read(GOOD, dateorder="dmy")
