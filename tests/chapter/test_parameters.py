import datetime

import pytest

from volkit import InputError
from volkit.book import Chapter
from volkit.chapter.parameters import convert

PAPER = dict(start="2001-02-01", end="2014-09-30", window=500, horizons=[1], seed=0)


@pytest.mark.parametrize(
    ("name", "typed", "example", "expected"),
    [
        ("horizons", "1,5, 22", [1], [1, 5, 22]),
        ("horizons", "[1, 5]", [1], [1, 5]),
        ("horizons", 5, [1], [5]),
        ("indices", "['vix', 'vxn']", ["vix"], ["vix", "vxn"]),
        ("drop_days", "none", ["2008-10-10"], []),
        ("start", 2015, "2001-02-01", "2015-01-01"),
        ("end", "2016-02", "2001-02-01", "2016-02-29"),
        ("end", 20160203, "2001-02-01", "2016-02-03"),
        ("end", datetime.date(2016, 2, 3), "2001-02-01", "2016-02-03"),
        ("rescale", "false", True, False),
        ("rescale", True, False, True),
        ("seed", "0", 1, 0),
        ("cost", "0.01", 0.5, 0.01),
    ],
)
def test_values_work_as_typed(name, typed, example, expected):
    assert convert(name, typed, example) == expected


@pytest.mark.parametrize(
    ("name", "typed", "example"),
    [
        ("window", "0", 1),
        ("window", "2.5", 1),
        ("window", True, 1),
        ("horizons", "1,x", [1]),
        ("horizons", "[]", [1]),
        ("start", "01/02/2015", "2001-02-01"),
        ("start", "2015-13", "2001-02-01"),
        ("rescale", "maybe", True),
        ("cost", "-1", 0.5),
    ],
)
def test_nonsense_names_the_parameter(name, typed, example):
    with pytest.raises(InputError, match=f"parameter {name} "):
        convert(name, typed, example)


def test_a_name_that_papermill_injected_is_checked():
    with pytest.raises(InputError, match="'windw'.*Did you mean 'window'"):
        Chapter("x", {"In": ["# Parameters\nwindw = 250\n"]}, [], PAPER)


def test_only_the_papers_data_and_settings_are_graded(tmp_path, monkeypatch):
    assert Chapter("shi2019", {"seed": 3}, [], PAPER).graded
    assert not Chapter("shi2019", {"window": 400}, [], PAPER).graded
    monkeypatch.setenv("VOLKIT_DATA", str(tmp_path))
    monkeypatch.setenv("VOLKIT_OFFLINE", "1")
    chapter = Chapter("shi2019", {}, ["vix.csv"], PAPER, on_sample={"window": 250})
    assert (chapter.source, chapter.graded) == ("sample", False)
    assert (chapter.settings.start, chapter.settings.window) == (None, 250)
    with pytest.raises(InputError, match="at least 5,000 days.*have 1,257"):
        chapter.describe({"sample": chapter.market}, 5000)
