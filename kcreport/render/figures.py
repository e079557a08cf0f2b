"""Each figure as a file of its own, for slides and for the BIPM's database."""

import re
import unicodedata

from kcreport.model.document import Document, Figure, walk
from kcreport.render.charts import Pictures
from kcreport.render.context import Context

_LONGEST_NAME = 60


def render_figures(document: Document, context: Context) -> dict[str, bytes]:
    """A file that leaves the report takes the draft's mark with it."""
    cover = document.cover
    marked = cover.mark or cover.stage == "draft-a"
    banner = " · ".join(filter(None, (cover.id, cover.stage_name, cover.mark))) if marked else ""
    figures = [block for block in walk((*document.abstract, *document.body)) if isinstance(block, Figure)]
    pictures = Pictures(document, context)
    files: dict[str, bytes] = {}
    for count, figure in enumerate(figures, 1):
        # The count keeps the files in the report's order, and apart where two labels give one name.
        name = "-".join(filter(None, (str(count).zfill(max(2, len(str(len(figures))))), _safe(figure.label))))
        files[f"figures/{name}.svg"] = pictures.of(figure, "svg", banner)
        files[f"figures/{name}.png"] = pictures.of(figure, "png", banner)
    return files


def _safe(label: str) -> str:
    letters = unicodedata.normalize("NFKD", label.removeprefix("fig:")).encode("ascii", "ignore").decode()
    return "-".join(re.findall("[a-z0-9]+", letters.lower()))[:_LONGEST_NAME].rstrip("-")
