import runpy

import numpy as np
import pandas as pd
import pytest
from arch import arch_model

from volkit import InputError
from volkit.course import leaks
from volkit.course.assignments import assign

SEED = "words that nobody guesses"


def moves(forecasts, market, cuts):
    """A student's look-ahead test."""
    before = forecasts(market)
    for cut in cuts:
        changed = market.copy()
        changed.iloc[cut + 1 :] *= 50
        changed.iloc[cut + 1 :, 0] = -changed["ret"].iloc[cut + 1 :].abs()
        known = before.index <= market.index[cut]
        if not np.allclose(before[known], forecasts(changed)[known], rtol=1e-10, atol=0):
            return True
    return False


@pytest.mark.parametrize("seed", [1, 2])  # between them, every step leaks once
def test_each_planted_leak_is_real_and_there_is_no_other(seed):
    backtest = leaks.draw(np.random.default_rng(seed))
    first, block = backtest.settings["first"], backtest.settings["block_days"]
    market = backtest.market.iloc[: first + 130]
    gap = first + int(market["iv"].iloc[first:].isna().argmax())
    cuts = [first, gap, *range(first + 20, first + 20 + block)]
    mended = backtest.functions(**backtest.mends)["forecasts"]
    assert mended(backtest.market).gt(0).all() and not moves(mended, market, cuts)
    for name in backtest.leaks:
        alone = backtest.functions(**backtest.mends | {name: backtest.settings[name]})
        assert moves(alone["forecasts"], market, cuts), name
        if name not in ("capped", "filled"):
            nearly = backtest.functions(**backtest.mends | {name: backtest.mends[name] - 1})
            assert moves(nearly["forecasts"], market, cuts), f"{name} has a smaller mend"


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    (folder / "names.txt").write_text("\ufeffÖz, A.\n\n../B 2\n", encoding="utf-8")
    assign(folder, folder / "names.txt", SEED)
    return folder


def test_the_answers_follow_from_the_students_file(marked):
    market = pd.read_csv(marked / "assignment-1/öz-a/market.csv", index_col=0, parse_dates=True)
    answers = pd.read_csv(marked / "answers/assignment-1.csv", index_col=0).loc["Öz, A."]
    rv, implied = market["rv"], market["iv"].iloc[:-22] ** 2 / 252
    outcome = rv.rolling(22).mean().shift(-22).dropna()
    fits = [
        arch_model(market["ret"], o=o).fit(disp="off", backcast=market["ret"].var()) for o in (0, 1)
    ]
    gjr = fits[1].params
    expected = {
        "1 volatility": np.sqrt(252 * rv.mean()),
        "2 persistence": gjr["alpha[1]"] + gjr["gamma[1]"] / 2 + gjr["beta[1]"],
        "2 likelihood ratio": 2 * (fits[1].loglikelihood - fits[0].loglikelihood),
        "4 premium (%)": 100 * (implied.mean() / outcome.mean() - 1),
        "4 slope": np.polyfit(implied, outcome, 1)[0],
    }
    assert len(market) == 2000 and list(market) == ["ret", "rv", "bpv", "iv"]
    assert answers[list(expected)].to_dict() == pytest.approx(expected, rel=0.005)


def test_the_scripts_print_the_losses_in_the_answers(marked, capsys):
    answers = pd.read_csv(marked / "answers/assignment-2.csv", index_col=0).loc["../B 2"].iloc[0]
    for folder, column in (("assignment-2", "as given"), ("answers/mended", "when mended")):
        runpy.run_path(str(marked / folder / "b-2/backtest.py"), run_name="__main__")
        printed = float(capsys.readouterr().out.split()[-1])
        assert printed == pytest.approx(answers[f"QLIKE {column}"], abs=1e-4)


def test_files_depend_on_the_seed_and_the_name_alone(marked, tmp_path):
    (tmp_path / "one.txt").write_text("b 2")
    for name, seed in (("same", SEED), ("other", SEED + "!")):
        assign(tmp_path / name, tmp_path / "one.txt", seed)
    for file in ("assignment-1/{}/market.csv", "assignment-2/{}/backtest.py"):
        own, neighbour = ((marked / file.format(name)).read_text() for name in ("b-2", "öz-a"))
        same, other = (
            (tmp_path / name / file.format("b-2")).read_text() for name in ("same", "other")
        )
        assert own == same and own not in (other, neighbour)
    assert not any(SEED in path.read_text("utf-8") for path in marked.rglob("*.*"))


@pytest.mark.parametrize(
    ("names", "seed", "message"),
    [
        (b"a", "2026", "12 characters"),
        (b"\n", SEED, "names no student"),
        (b"A B\na-b", SEED, "share a folder"),
        (b"a\n---", SEED, "no name"),
        (b"\xd6z", SEED, "UTF-8"),
        (None, SEED, "Cannot read"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, names, seed, message):
    if names:
        (tmp_path / "names.txt").write_bytes(names)
    with pytest.raises(InputError, match=message):
        assign(tmp_path / "out", tmp_path / "names.txt", seed)
    assert not (tmp_path / "out").exists()
