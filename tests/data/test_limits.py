"""Small files that unpack to much, each read in a process whose memory is capped."""

import gzip
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest

from volkit import InputError, read_series
from volkit.data.reader import cells, grid

CAPPED = """
import resource, sys
import openpyxl, psutil, pyarrow
from volkit import InputError, read_series
pyarrow.set_memory_pool(pyarrow.system_memory_pool())  # the others reserve addresses by the GB
cap = psutil.Process().memory_info().vms + 600 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(len(read_series(path)), "values")
    except InputError as error:
        print(error)
"""


def workbook(path, **extra):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Close"])
    for number, day in enumerate(pd.bdate_range("2024-01-01", periods=30)):
        book.active.append([day, 100.5 + number])
    for address, value in extra.items():
        book.active[address] = value
    book.save(path)
    return path


def test_the_size_limit_holds_under_a_cap_on_memory(tmp_path, skip):
    if sys.platform != "linux":
        skip("only Linux enforces a cap on memory")
    megabyte = b"0" * 2**20
    stray, swollen = workbook(tmp_path / "a.xlsx", XFD1048576="x"), workbook(tmp_path / "b.xlsx")
    for path, name in ((swollen, "xl/media/image1.png"), (tmp_path / "c.zip", "prices.csv")):
        with (
            zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open(name, "w") as member,
        ):
            for _ in range(257):
                member.write(megabyte)
    (tmp_path / "d.gz").write_bytes(gzip.compress(megabyte) * 2000)
    (tmp_path / "e.gz").write_bytes(gzip.compress(b"," * 2**20) * 100)
    paths = [stray, swollen, *(tmp_path / name for name in ("c.zip", "d.gz", "e.gz"))]
    run = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    first, *others = run.stdout.splitlines()
    assert first == "30 values", run.stderr
    assert len(others) == 4 and all("size limit" in line for line in others), run.stdout


def test_empty_cells_and_repeated_texts_count(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "CELL_LIMIT", 10_000)
    (tmp_path / "a.csv").write_text("," * 999 + "\n" * 20)
    with pytest.raises(InputError, match="size limit"):
        read_series(tmp_path / "a.csv")
    path = workbook(tmp_path / "b.xlsx", **{f"C{row}": "x" * 30_000 for row in range(1, 30)})
    monkeypatch.setattr(cells, "SIZE_LIMIT", 500_000)
    with pytest.raises(InputError, match="size limit"):
        read_series(path)
