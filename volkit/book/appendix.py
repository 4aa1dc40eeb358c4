"""One notebook as two pages of the book: the chapter, and its search for causes."""

import posixpath
import re
from copy import deepcopy

import nbformat

SUFFIX = "_appendix"


def split_appendix(
    notebook: nbformat.NotebookNode, page: str
) -> tuple[nbformat.NotebookNode, nbformat.NotebookNode | None]:
    """The cells before the one tagged `appendix`, and the rest. Each part links to the other."""
    tags = [cell.metadata.get("tags", []) for cell in notebook.cells]
    first = next((number for number, own in enumerate(tags) if "appendix" in own), None)
    if first is None:
        return notebook, None
    name, chapter, appendix = posixpath.basename(page), deepcopy(notebook), deepcopy(notebook)
    onward = (
        f"The [appendix]({name}{SUFFIX}.ipynb) looks for the causes of the numbers that differ."
    )
    chapter.cells[first:] = [nbformat.v4.new_markdown_cell(onward, id="onward")]
    del appendix.cells[:first]
    for cell in appendix.cells:
        if cell.cell_type == "markdown":
            cell.source = re.sub(r"^#(#+ )", r"\1", cell.source, flags=re.M)
    heading, _, rest = appendix.cells[0].source.partition("\n")
    back = f"This page continues the chapter []({name}.ipynb), and is part of its notebook."
    appendix.cells[0].source = f"{heading}\n\n{back}\n{rest}"
    return chapter, appendix
