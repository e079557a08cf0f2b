import io
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PIL import Image as Pillow
from PIL import ImageChops, ImageStat

from kcreport.diagnostics import InputError, Place
from kcreport.model.document import Figure, Image, Quotation
from kcreport.render.bitmaps import bitmap
from kcreport.render.figures import render_figures
from tests.support.charts import equivalence, results
from tests.support.documents import COVER, context_in, document_of, graph, photograph

FINAL = replace(COVER, stage="final", stage_name="Final report", mark="")
SQUARE = '<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="10mm" viewBox="0 0 2 1">{}</svg>'


def opened(png):
    return Pillow.open(io.BytesIO(png))


def test_each_figure_has_two_files_with_safe_names_in_order(tmp_path):
    labels = ("fig:Größe/../a b", "fig:große-a-b", "fig:图")
    first, second, third = (replace(graph(1), label=label) for label in labels)
    files = render_figures(document_of(first, Quotation((second,)), third), context_in(tmp_path))
    names = ("01-groe-a-b", "02-groe-a-b", "03")
    assert list(files) == [f"figures/{name}.{kind}" for name in names for kind in ("svg", "png")]


def test_the_svg_needs_no_font_and_shows_what_the_png_shows(tmp_path):
    svg, png = render_figures(document_of(Figure("fig:a", (), results(), "A")), context_in(tmp_path)).values()
    assert not ElementTree.fromstring(svg).findall(".//{*}text")
    assert opened(png).width == round(160 / 25.4 * 300)
    repainted = bitmap(Image(svg, "image/svg+xml"), (), None).data
    one, other = (opened(each).convert("L").resize((160, 70), Pillow.Resampling.BOX) for each in (png, repainted))
    assert ImageStat.Stat(ImageChops.difference(one, other)).mean[0] < 2 < 255 - ImageStat.Stat(one).mean[0]


@pytest.mark.parametrize("content", [graph(1).content, photograph()])
def test_a_drafts_figure_carries_its_mark(content, tmp_path):
    def files(cover):
        figure = Figure("fig:a", (), content, "A")
        return list(render_figures(document_of(figure, cover=cover), context_in(tmp_path)).values())

    draft, reworded, final = files(COVER), files(replace(COVER, mark="Secret")), files(FINAL)
    assert all(len({*each}) == 3 for each in zip(draft, reworded, final, strict=True))
    marked, bare = opened(draft[1]), opened(final[1])
    assert marked.convert("L").crop((0, 0, marked.width, marked.height - bare.height)).getextrema()[0] < 64


def test_a_letter_that_no_typeface_has_is_a_warning_each_time(tmp_path):
    figure = Figure("fig:a", (), equivalence(["計", "Viện ș"]), "A", place=Place("text/results.md", 4))
    for context in (context_in(tmp_path), context_in(tmp_path)):
        render_figures(document_of(figure), context)
        assert [str(each).split("\n")[0] for each in context.diagnostics] == [
            'text/results.md:4: warning: no typeface has "計" (U+8A08), which a graph needs'
        ]


def test_a_drawing_keeps_its_size_and_colour():
    pixels = bitmap(Image(SQUARE.format('<rect width="2" height="1" fill="red"/>').encode(), "image/svg+xml"), (), None)
    assert (pixels.width, pixels.height) == pytest.approx((56.69, 28.35), abs=0.01)
    assert opened(pixels.data).getpixel((500, 500)) == (255, 0, 0, 255)


def test_a_drawing_cannot_bring_in_a_file(tmp_path):
    (tmp_path / "outside.png").write_bytes(photograph().data)
    svg = SQUARE.format(f'<image width="2" height="1" href="{tmp_path / "outside.png"}"/>')
    assert opened(bitmap(Image(svg.encode(), "image/svg+xml"), (), None).data).getbbox() is None


def test_a_photograph_is_turned_as_the_camera_was_held():
    exif, file = Pillow.Exif(), io.BytesIO()
    exif[0x0112] = 6
    Pillow.new("RGB", (40, 20)).save(file, "JPEG", exif=exif)
    assert opened(bitmap(Image(file.getvalue(), "image/jpeg"), (), None).data).size == (20, 40)


@pytest.mark.parametrize("image", [Image(photograph().data[:90], "image/png"), Image(b"<svg", "image/svg+xml")])
def test_a_damaged_picture_is_a_located_error(image):
    with pytest.raises(InputError, match=r"text/a\.md:3: cannot read this picture"):
        bitmap(image, (), Place("text/a.md", 3))
