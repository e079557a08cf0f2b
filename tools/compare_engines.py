"""Shows every page of a report in both engines, side by side: WeasyPrint's on the left and Typst's on the right.

python tools/compare_engines.py OUT             every sample; writes OUT/NAME.pdf
python tools/compare_engines.py OUT FOLDER...   those comparisons
"""

import io
import sys
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from pypdf import PdfReader, PdfWriter, Transformation

from kcreport.folder import Folder
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.resources import SAMPLES


def side_by_side(left: bytes, right: bytes) -> bytes:
    """A sheet for each page number. Where one PDF has ended, its half is empty."""
    writer = PdfWriter()
    for pair in zip_longest(*(PdfReader(io.BytesIO(pdf)).pages for pdf in (left, right))):
        boxes = [page.mediabox for page in pair if page is not None]
        width, height = max(box.width for box in boxes), max(box.height for box in boxes)
        sheet = writer.add_blank_page(2 * width, height)
        for side, page in enumerate(pair):
            if page is not None:
                # Links would lead to the pages of the other file.
                page.pop("/Annots", None)
                sheet.merge_transformed_page(
                    page, Transformation().translate(side * width, height - page.mediabox.height)
                )
        sheet.compress_content_streams()
    joined = io.BytesIO()
    writer.write(joined)
    return joined.getvalue()


def main(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0].startswith("-"):
        print(__doc__)
        return 2
    out, *folders = map(Path, arguments)
    out.mkdir(parents=True, exist_ok=True)
    for folder in folders or sorted(path.parent for path in SAMPLES.glob("*/comparison.toml")):
        left = compile_report(Folder(folder), Options(("pdf",), engine="weasyprint")).files["report.pdf"]
        right = compile_report(Folder(folder), Options(("pdf",), engine="typst")).files["report.pdf"]
        target = out / f"{folder.resolve().name}.pdf"
        target.write_bytes(side_by_side(left, right))
        print(target)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
