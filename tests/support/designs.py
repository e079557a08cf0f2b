"""For the tests of stated values and of least squares."""

import csv

from kcreport.model.document import Paragraph, walk
from kcreport.model.table import Table
from kcreport.model.text import plain
from tests.support.folders import write_folder
from tests.support.stages import compiled

HEAD = 'format = 1\nid = "TEST"\ntitle = "A test"\npilot = "ALDER"\n[measurand]\nname = "Mass"\nunit = "mg"\n'


def rows(made, name):
    return list(csv.DictReader(made.files[f"data/{name}.csv"].decode().splitlines()))


def text_of(document):
    """The paragraphs and the cells."""
    texts = []
    for block in walk((*document.abstract, *document.body)):
        if isinstance(block, Paragraph):
            texts.append(plain(block.text))
        elif isinstance(block, Table):
            cells = (cell[0] for row in block.rows for cell in row.cells)
            texts += (cell if isinstance(cell, str) else plain(cell) for cell in cells)
    return " ".join(texts).replace("\u00a0", " ")


def given_again(path, settings, head=HEAD):
    """The folder's own data/, as computed/, must give the same numbers without a warning."""
    first = compiled(path, ("data",))
    computed = {name.replace("data/", "computed/"): content for name, content in first.files.items()}
    again = compiled(write_folder(path, settings, None, computed, head), ("data",))
    assert not again.warnings
    for name in ("doe", "pairwise"):
        assert [(row["d"], row["U"]) for row in rows(again, name)] == [
            (row["d"], row["U"]) for row in rows(first, name)
        ]
    return again
