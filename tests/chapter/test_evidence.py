"""Causes, claims and missing files, on a made-up paper."""

import json

import numpy as np
import pandas as pd
import pytest

from volkit import InputError
from volkit.chapter import Chapter, inputs
from volkit.data import simulate
from volkit.errors import DataUnavailable
from volkit.report import claims

PAPER = dict(start="2001-02-01", end="2014-09-30", window=500, horizons=[1, 5, 22], seed=0)
MODELS = list("ABCDEFGH")
PRINTED = pd.Series(np.arange(10.0, 18), MODELS)


@pytest.fixture
def begin(tmp_path, monkeypatch):
    for folder in ("notebooks", "data/published"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "_toc.yml").touch()
    lines = ["table,series,panel,horizon,model,statistic,value,mark,note"]
    lines += [f"1,{s},,1,{m},mse,{value:.2f},," for s in "xy" for m, value in PRINTED.items()]
    (tmp_path / "data/published/made-up.csv").write_text("\n".join(lines))
    monkeypatch.chdir(tmp_path)
    return lambda files=(), **given: Chapter("made-up", {"out": "run", **given}, files, PAPER)


def record(chapter, values, series="x", protocol=None):
    chapter.record(1, values.to_frame("mse"), series, horizon=1, protocol=protocol)


def written(chapter, name="results"):
    chapter.finish(pd.DataFrame({"forecast": [1.0]}))
    return pd.read_csv(f"run/{name}.csv", keep_default_na=False)


def test_a_variant_that_mends_its_group_is_the_cause_and_never_our_number(begin):
    chapter = begin()
    for series in "xy":
        record(chapter, 2 * PRINTED, series)
    chapter.variant("halved", lambda: record(chapter, PRINTED.mask(PRINTED > 16, 99)))
    rows = written(chapter)
    assert list(rows.columns[-4:]) == ["grade", "reason", "cause", "variant"]
    assert list(rows["cause"]) == ["reproduced"] * 7 + ["not found"] * 9
    assert list(rows["variant"][:7].astype(float)) == list(PRINTED[:7])
    assert list(rows["reason"][6:8]) == ["halved", "tried: halved"]
    assert "halved" not in rows["reason"][8]
    assert list(rows["replicated"]) == [*(2 * PRINTED)] * 2 and set(rows["grade"]) == {"differs"}


@pytest.mark.parametrize("seed", range(5))
def test_a_variant_unrelated_to_a_cell_earns_it_no_cause(begin, seed):
    chapter, rng = begin(), np.random.default_rng(seed)
    for series in "xy":
        record(chapter, 2 * PRINTED, series)
    lucky = (PRINTED * rng.uniform(1.2, 3, 8)).mask(rng.permutation(8) < 4, PRINTED)
    chapter.variant("right in half by chance", lambda: record(chapter, lucky))
    chapter.variant("changes nothing", lambda: record(chapter, 2 * PRINTED))
    chapter.variant("tuned to one cell", lambda: record(chapter, PRINTED), model="A")
    chapter.variant("about another series", lambda: record(chapter, PRINTED, "y"))
    chapter.explain("a typed remark", series="x")
    assert list(written(chapter)["cause"]) == ["not found"] * 8 + ["reproduced"] * 8


def test_a_variant_that_spoils_as_much_as_it_mends_is_no_cause(begin):
    chapter, first = begin(), np.arange(8) < 4
    record(chapter, PRINTED.mask(first, 99))
    chapter.variant("swapped", lambda: record(chapter, PRINTED.mask(~first, 99)))
    assert set(written(chapter)["cause"]) == {"not found", ""}


def test_a_cell_is_fragile_if_a_harmless_change_moves_it_by_its_gap(begin):
    chapter = begin()
    record(chapter, PRINTED + 4)
    chapter.harmless("seed", lambda: record(chapter, PRINTED + [8, 7.9, 0, 0.1, 4, 4, 4, 4]))
    rows = written(chapter)[:4]
    assert list(rows["cause"]) == ["fragile", "not found"] * 2
    assert list(rows["variant"]) == ["18", "", "12", ""]


def test_nothing_is_tried_without_grades(begin):
    chapter = begin(window=250)
    record(chapter, PRINTED)
    for trial in (chapter.variant, chapter.harmless):
        trial("never run", pytest.fail)
    assert set(written(chapter)["cause"]) == {""}


def test_one_test_gives_the_verdicts_in_print_as_published_and_in_real_time(begin):
    chapter = begin()
    for series, gap in (("x", 1), ("y", -1)):
        record(chapter, pd.Series({"A": 1, "B": 2}), series, "published")
        record(chapter, pd.Series({"A": 2, "B": 2 + gap}), series, "real-time")

    def beats(first, second):
        return lambda numbers: (t := numbers(model=[first, second]))[first] < t[second]

    chapter.test("A wins.", beats("A", "B"), "series")
    chapter.test("B wins.", beats("B", "A"), "series")
    chapter.test("Z wins.", beats("Z", "A"), "series")
    found = written(chapter, "claims")
    assert claims.verdicts(found).to_numpy().tolist() == [
        ["holds", "holds", "mixed"],
        ["fails", "fails", "mixed"],
        ["", "untested", "untested"],
    ]
    assert list(claims.supported(found).index) == ["A wins."]


def test_stars_can_be_counted_like_numbers(begin):
    chapter = begin()
    record(chapter, PRINTED[:2])
    chapter.stars(1, {"mse": "**"}, "x", horizon=1, model="B")
    for source, counts in {"published": [0, 2], "real-time": [0, 2], "printed": [0, 0]}.items():
        found = chapter.numbers(source, stars=True, series="x", model=["A", "B"])
        assert found.to_numpy().tolist() == [counts]
    assert chapter.numbers(stars=True, table=9).empty


def test_a_missing_file_costs_only_its_series(begin, monkeypatch):
    def checked_hash(name):
        if name == "y.csv":
            raise DataUnavailable(name)
        return "hash"

    monkeypatch.setattr(inputs, "checked_hash", checked_hash)
    chapter = begin({"x": ["x.csv"], "y": ["x.csv", "y.csv"]})
    table = pd.DataFrame({"rv": 1.0}, pd.bdate_range("2001", "2002"))
    assert chapter.graded and list(chapter.markets(lambda _: table)) == ["x"]
    record(chapter, PRINTED)
    rows = written(chapter)
    assert list(rows["grade"]) == ["match"] * 8 + ["not run"] * 8
    assert set(rows["reason"][8:]) == {"the data folder lacks y.csv"}
    with open("run/run.json") as file:
        assert json.load(file)["missing"] == ["y.csv"]
    assert begin({"y": ["y.csv"]}).source == "sample"


def test_a_folder_gives_a_market_for_each_file(tmp_path):
    for name in ("north", "south"):
        simulate(days=60, seed=1).market.rename_axis("date").to_csv(tmp_path / f"{name}.csv")
    chapter = Chapter("x", {"markets": tmp_path}, [], PAPER, extra_files=["markets"])
    assert chapter.source == "own" and list(chapter.markets(pytest.fail)) == ["north", "south"]
    (tmp_path / "south.txt").write_text((tmp_path / "south.csv").read_text())
    with pytest.raises(InputError, match="both be the market 'south'"):
        Chapter("x", {"markets": tmp_path}, [], PAPER, extra_files=["markets"])


def test_settings_on_show_count_as_chosen_only_once_edited_or_injected(tmp_path):
    dates = pd.date_range("2020", periods=90, name="date")
    simulate(days=90, seed=1).market.set_axis(dates).to_csv(tmp_path / "coin.csv")

    def settings(**changes):
        namespace = {**PAPER, "data": tmp_path / "coin.csv", **changes}
        return Chapter("x", namespace, [], PAPER, {"window": 50}, shows_settings=True).settings

    assert vars(settings()) == dict(start=None, end=None, window=50, horizons=[1, 7, 30], seed=0)
    assert settings(window=60).window == 60
    injected = settings(In=["# Parameters\nwindow = 500\nhorizons = [1, 5, 22]\n"])
    assert (injected.window, injected.horizons) == (500, [1, 5, 22])
