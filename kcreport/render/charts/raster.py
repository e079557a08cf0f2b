"""Paints a drawing as a PNG, with matplotlib's Agg."""

import io

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from kcreport.render.charts.drawing import WHITE, Box, Drawing, Label, Photograph, Shape, flattened
from kcreport.render.charts.look import ChartStyle


def as_png(drawing: Drawing, look: ChartStyle) -> bytes:
    dpi = look.length("savefig.dpi")
    width, height = round(drawing.width * dpi / 72), round((drawing.height + drawing.headroom) * dpi / 72)
    renderer = RendererAgg(width, height, dpi)
    to_pixels = Affine2D().translate(0, drawing.headroom).scale(dpi / 72, -dpi / 72).translate(0, height)
    paper = Shape(Box(-1, -1 - drawing.headroom, drawing.width + 1, drawing.height + 1).outline(), fill=WHITE)
    for item in flattened((paper, *drawing.items)):
        if isinstance(item, Label):
            item = Shape(look.lettering.outline(item), fill=item.colour or look.colour("text.color"))
        if isinstance(item, Shape) and len(item.path):
            _paint(renderer, item, to_pixels)
    picture = Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")
    for item in flattened(drawing.items):
        if isinstance(item, Photograph):
            box = item.box
            x, y, *size = (round(at * dpi / 72) for at in (box.left, box.top + drawing.headroom, box.width, box.height))
            own = Image.open(io.BytesIO(item.pixels)).convert("RGBA").resize((max(size[0], 1), max(size[1], 1)))
            picture.paste(own, (x, y), own)
    file = io.BytesIO()
    picture.save(file, "PNG", dpi=(dpi, dpi), compress_level=3)
    return file.getvalue()


def _paint(renderer: RendererAgg, shape: Shape, to_pixels: Affine2D) -> None:
    pen = renderer.new_gc()
    pen.set_snap(False)
    pen.set_linewidth(shape.width if shape.stroke else 0)
    pen.set_foreground(shape.stroke or WHITE)
    pen.set_dashes(0, list(shape.dashes) or None)
    path = Path(shape.path.vertices, shape.path.codes)
    # The user's matplotlibrc would otherwise decide this.
    path.should_simplify = False
    renderer.draw_path(pen, path, to_pixels, to_rgba(shape.fill) if shape.fill else None)
