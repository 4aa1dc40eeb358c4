"""What every chapter's source must have, without running it."""

import re
from pathlib import Path

import pytest

from volkit.book.notebook import has_tag, read_notebook

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted(ROOT.glob("notebooks/*.py"))


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_the_code_on_show_does_not_choose_the_data(path):
    code = [cell for cell in read_notebook(path).cells if cell.cell_type == "code"]
    shown = [cell.source for cell in code if not has_tag(cell, "hide-input")]
    assert len(shown) > 5 and not any("chapter.source" in source for source in shown)


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/published/*.csv")), ids=lambda p: p.stem)
def test_no_paper_has_a_typed_reason(path):
    source = (ROOT / "notebooks" / f"{path.stem}.py").read_text(encoding="utf-8")
    assert "chapter.explain" not in source and re.search(r"chapter\.(variant|harmless)\(", source)
