import os
from pathlib import Path

import pytest

from volkit.data import simulate, sources

ROOT = Path(__file__).parents[1]


def pytest_configure(config):
    import pandas as pd

    if hasattr(pd.errors, "PandasChangeWarning"):  # since pandas 3
        config.addinivalue_line("filterwarnings", "error::pandas.errors.PandasChangeWarning")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"pinned", "specimens", "skip"} & set(item.fixturenames):
            item.add_marker("outside")


def unavailable(reason):
    """Skips, except in CI, where everything must run."""
    if os.environ.get("VOLKIT_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def skip():
    return unavailable


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def market():
    return simulate(days=700, seed=11).market


@pytest.fixture(scope="session")
def pinned():
    """The path of one of the publishers' files. Tests never download them."""

    def path(name):
        if not (sources.data_folder() / name).exists():
            unavailable(f"{name} is not in the data folder; run `volkit fetch` or set VOLKIT_DATA")
        return sources.fetch(name)

    return path


@pytest.fixture(scope="session")
def specimens():
    folder = Path(os.environ.get("VOLKIT_SPECIMENS") or ROOT.parent / "shared" / "specimens")
    if not (folder / "expected.csv").exists():
        unavailable("the vendors' specimen files are absent; set VOLKIT_SPECIMENS")
    return folder


@pytest.fixture(scope="session")
def write_own_files():
    """Writes a simulated market as the files that a reader might have."""

    def write(folder, days=1800):
        world = simulate(days=days, seed=3, bars=26)
        table = world.market.rename_axis("Date")
        table[["open", "high", "low", "close"]].rename(columns=str.title).to_csv(
            folder / "prices.csv"
        )
        table["iv"].rename("Close").to_csv(folder / "vix.csv", date_format="%d/%m/%Y")
        (table["rv"] / 1e4).rename("RV").to_csv(folder / "rv.csv")
        world.prices.rename_axis("Time").to_csv(folder / "bars.csv")
        return folder

    return write


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time, and every worker must give a test the same name."""
    return argname if isinstance(val, bytes) else None
