import pandas as pd
import pytest

from volkit.report import grade, published, scorecard
from volkit.report.claims import judge
from volkit.report.grading import KEY, grade_all
from volkit.report.results import NO_REASON, Results, disagreements


@pytest.mark.parametrize(
    ("statistic", "printed", "ours", "options", "expected"),
    [
        ("mse", "2.000", 2.02, {}, "match"),
        ("mse", "2.000", 2.021, {}, "close"),
        ("mse", "2.000", 2.201, {}, "differs"),
        ("mse", "0.03", 0.04, {}, "match"),
        ("mse", "0.030", 0.04, {}, "differs"),
        ("beta", "0.030", 0.04, {"standard_error": 0.02}, "close"),
        ("beta_t", "1.00", 1.1, {}, "match"),
        ("beta_t", "1.00", 1.5, {}, "close"),
        ("mse_dm_t", "-8.00", -8.81, {}, "differs"),
        ("mse_mcs_p", "0.09", 0.11, {}, "match"),
        ("range_p", "0.15", 0.95, {}, "close"),
        ("range_p", "0.05", 0.11, {}, "differs"),
        ("ljung_box_16_cdf", "0.95", 0.85, {}, "differs"),
        ("loglik", "-1000.00", -1001, {}, "match"),
        ("loglik", "-1000.00", -1005.1, {}, "differs"),
        ("direction", "0.700", 0.73, {}, "close"),
        ("direction", "70.0", 69.0, {"percent": True}, "match"),
        ("direction", "70.0", 66.9, {"percent": True}, "differs"),
        ("mse", "2.0", 2.0, {"note": "misprint: see Table 4"}, "misprint"),
        ("mse", "2.0", float("nan"), {}, "not run"),
    ],
)
def test_the_rule(statistic, printed, ours, options, expected):
    assert grade(statistic, printed, ours, **options) == expected


def test_verdicts():
    verdicts = [judge([True] * count + [False] * (4 - count), "cases")[0] for count in range(5)]
    assert verdicts == ["fails", "fails", "mixed", "holds", "holds"]
    assert judge([], "cases")[0] == "untested"


def test_every_published_row_appears_under_the_right_protocol():
    results = Results(published("becker2008"))
    results.record(1, {"mse": 9.0}, "spx", "", 22, "ARMA", "real-time")
    results.record(1, {"mse": 1.66, "unprinted": 1}, "spx", "", 22, "ARMA", "published")
    results.record(1, {"mse": 9.0}, "spx", "", 22, "SV", "real-time")
    results.explain("a reason", model="SV")
    final = results.final().set_index(["table", "model", "statistic"])
    assert len(final) == 272
    columns = ["replicated", "real_time", "grade", "reason"]
    assert list(final.loc[("1", "ARMA", "mse"), columns]) == [1.66, 9.0, "match", ""]
    assert list(final.loc[("1", "SV", "mse"), columns]) == [9.0, 9.0, "differs", "a reason"]
    assert final.at[("1", "GJR", "mse"), "grade"] == "not run"


def test_a_changed_record_is_noticed():
    paper = scorecard.records()[0]
    assert disagreements(paper.results, paper.results) == []
    changed = paper.results.assign(
        replicated=paper.results["replicated"].mask(paper.results.index == 3, 17.0)
    )
    assert len(disagreements(changed, paper.results)) == 1
    assert disagreements(paper.claims.assign(verdict="untested"), paper.claims)
    assert disagreements(paper.results.iloc[1:], paper.results)


COUNTS = {
    "shi2019": 1615,
    "jeon2020": 763,
    "claessen2002": 502,
    "becker2008": 272,
    "degiannakis2018": 1105,
}


@pytest.mark.parametrize("name", COUNTS)
def test_the_record_is_complete_and_graded_by_the_rule(name):
    paper = next(paper for paper in scorecard.records() if paper.name == name)
    printed, rows = published(name), paper.results
    assert len(rows) == COUNTS[name]
    pd.testing.assert_frame_equal(rows[[*KEY, "published"]], printed[[*KEY, "published"]])
    assert list(rows["grade"]) == grade_all(rows.assign(note=printed["note"]))
    assert "not run" not in set(rows["grade"]) and "untested" not in set(paper.claims["verdict"])
    assert not rows.loc[rows["grade"] == "differs", "reason"].isin(["", NO_REASON]).any()
