"""`volkit assign`: each student's files for the two assignments, and the lecturer's answers."""

import hashlib
import json
import re
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from volkit._outputs import writing
from volkit.course import forecasting, leaks
from volkit.errors import InputError

SHORTEST_SEED = 12  # the code is public, so a short seed could be found by trying them all


def assign(folder: Path, students: Path, seed: str) -> str:
    """A student's files depend on the seed and the name alone. Returns what to tell the user."""
    if len(seed) < SHORTEST_SEED:
        raise InputError(
            f"The seed needs at least {SHORTEST_SEED} characters, so that no student can guess it. "
            "Use a few unrelated words."
        )
    names, first, second = _read_names(students), {}, {}
    with writing(folder, "assign", inputs=[str(students)]) as new:
        for short, name in tqdm(names.items(), unit="student", disable=None, leave=False):
            market, truth = forecasting.draw(_generator(seed, short, 1))
            first[name] = forecasting.answers(market) | truth
            backtest = leaks.draw(_generator(seed, short, 2))
            second[name] = pd.DataFrame(backtest.answers()).set_index("function")
            files = {
                f"assignment-1/{short}/market.csv": market.to_csv(lineterminator="\n"),
                f"assignment-2/{short}/market.csv": backtest.market.to_csv(lineterminator="\n"),
                f"assignment-2/{short}/backtest.py": backtest.script(),
                f"answers/mended/{short}/market.csv": backtest.market.to_csv(lineterminator="\n"),
                f"answers/mended/{short}/backtest.py": backtest.script(**backtest.mends),
            }
            for path, text in files.items():
                (new / path).parent.mkdir(parents=True, exist_ok=True)
                (new / path).write_text(text, encoding="utf-8", newline="\n")
        tables = pd.DataFrame(first).T.rename_axis("student"), pd.concat(second, names=["student"])
        for number, table in enumerate(tables, start=1):
            path_of_answers = new / "answers" / f"assignment-{number}.csv"
            table.to_csv(path_of_answers, float_format="%.5g", encoding="utf-8-sig")
    return (
        f"Each student has a folder in {folder / 'assignment-1'} and in {folder / 'assignment-2'} "
        f"({len(names)} in each).\nKeep {folder / 'answers'} and the seed to yourself."
    )


def _read_names(students: Path) -> dict[str, str]:
    """Each name as written, by the name of its folder."""
    try:
        lines = students.read_text(encoding="utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(
            f"Cannot read the list of students {students}: {error.strerror}."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{students} must be UTF-8 text, with one name on each line.") from None
    names: dict[str, str] = {}
    for name in filter(None, map(str.strip, lines)):
        short = "-".join(re.findall(r"\w+", unicodedata.normalize("NFKC", name).lower()))
        if not 0 < len(short.encode()) <= 120:
            raise InputError(f"{students} has the line {name[:40]!r}, which is no name.")
        if short in names:
            raise InputError(
                f"{students} has both {names[short]!r} and {name!r}, which would share a folder. "
                "Add a student number to each."
            )
        names[short] = name
    if not names:
        raise InputError(f"{students} names no student. Write one name on each line.")
    return names


def _generator(seed: str, student: str, assignment: int) -> np.random.Generator:
    digest = hashlib.sha256(json.dumps([seed, student, assignment]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
