import hashlib
import json

import pandas as pd
import pytest

from volkit import models, read_market
from volkit.book.execute import has_tag, read_notebook
from volkit.cli import main


@pytest.fixture
def files(tmp_path, write_own_files, monkeypatch):
    monkeypatch.chdir(write_own_files(tmp_path, days=700))
    return tmp_path


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run shi2091 --out o", "Did you mean 'shi2019'"),
        ("run shi2019 --out o -p windw 5", "Did you mean 'window'"),
        ("run shi2019 --out o -p window many", "window must be a whole number"),
        ("run shi2019 --out o --prices prices.csv -p window 900", "needs at least 1,022 days"),
        ("run jeon2020 --out o --prices prices.csv", "add --implied"),
        ("run shi2019 --out vix.csv", "Cannot write to"),
        ("build --only shi --out o", "Unknown chapter"),
        ("show absent.csv", "no such file"),
        ("forecast --implied vix.csv", "add --prices"),
        ("init .", "not an empty folder"),
    ],
)
def test_a_mistake_exits_2_with_its_cause_and_leaves_nothing(files, capsys, arguments, message):
    before = set(files.iterdir())
    assert main(arguments.split()) == 2
    error = capsys.readouterr().err
    assert message in error and "Traceback" not in error
    assert set(files.iterdir()) == before


def test_show(files, capsys):
    assert main(["show", "vix.csv"]) == 0
    output = capsys.readouterr().out
    for expected in ("day, month, year", "700 values", "--implied: annual-volatility-percent"):
        assert expected in output


def test_forecast_starts_from_the_last_day(files, capsys):
    assert main(["forecast", "--prices", "prices.csv", "--realized", "rv.csv", "--out", "o"]) == 0
    assert "HAR-IV is left out" in capsys.readouterr().out
    table = pd.read_csv("o/forecast.csv", parse_dates=["origin"]).set_index(["model", "horizon"])
    market = read_market(prices="prices.csv", realized="rv.csv").table
    assert set(table["origin"]) == {market.index[-1]}
    expected = models.GARCH(asymmetric=True).fit(market.tail(349)).forecast(22).mean()
    expected *= market["rv"].tail(349).mean() / (market["ret"].tail(349) ** 2).mean()
    assert table.at[("GJR", 22), "forecast"] == pytest.approx(expected, rel=1e-3)
    assert table.loc["HAR"].index.tolist() == [1, 5, 22] and table["qlike"].gt(0).all()
    assert (files / "o" / "forecast.png").read_bytes().startswith(b"\x89PNG")


def test_an_input_is_never_overwritten(files):
    (files / "prices.csv").rename("forecast.csv")
    before = (files / "forecast.csv").read_bytes()
    assert main(["forecast", "--prices", "forecast.csv"]) == 2
    assert (files / "forecast.csv").read_bytes() == before


def test_a_run_on_own_files_writes_the_contract_and_keeps_names_as_text(files):
    for name, old, new in (("vix.csv", "Close", "<script>x</script>"), ("rv.csv", "RV", "=1+1")):
        (files / name).write_text((files / name).read_text().replace(old, new))
    arguments = "--prices prices.csv --realized rv.csv::=1+1 --implied vix.csv::<script>x</script>"
    assert main(f"run shi2019 --out o {arguments} -p window 300 -p horizons [1,3]".split()) == 0
    assert '.ipynb">' not in (files / "o/shi2019.html").read_text()  # no link to an absent page
    run = json.loads((files / "o/run.json").read_text())
    assert (run["format"], run["source"], run["parameters"]["horizons"]) == (1, "own", [1, 3])
    assert (
        run["inputs"]["prices.csv"]
        == hashlib.sha256((files / "prices.csv").read_bytes()).hexdigest()
    )
    page = (files / "o/shi2019.html").read_text()
    assert "<script>x" not in page and "&lt;script&gt;x" in page
    assert "HAR-RS and HAR-RS-IV" in page and "Departures" not in page
    results = pd.read_csv("o/results.csv")
    assert results["published"].isna().all() and results["replicated"].notna().all()
    assert list(pd.read_csv("o/claims.csv")) == ["claim", "protocol", "verdict", "evidence"]
    assert set(pd.read_csv("o/forecasts.csv")["protocol"]) == {"real-time"}
    assert (files / "o/tables/table-5.tex").exists()
    assert str(files) not in (files / "o/shi2019.ipynb").read_text()


def test_every_lesson_and_chapter_has_solutions_that_students_do_not_get(tmp_path, root):
    assert main(["init", str(tmp_path / "copy"), "--student"]) == 0
    sources = [*root.glob("notebooks/*.py"), *root.glob("book/course/*.py")]
    assert len(sources) == 12
    for source in sources:
        ours, theirs = (
            read_notebook(path).cells
            for path in (source, tmp_path / "copy" / source.relative_to(root))
        )
        assert sum(has_tag(cell, "solution") for cell in ours) >= 3
        expected = ["# Your answer" if has_tag(cell, "solution") else cell.source for cell in ours]
        assert [cell.source for cell in theirs] == expected
