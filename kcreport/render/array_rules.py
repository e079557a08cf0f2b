"""Draws the rules between the rows and columns of a TeX array, which ziamath leaves out."""

from itertools import islice
from typing import Any

from ziamath.drawable import HLine, VLine

from kcreport.render.mathml import ruled_after

# In em.
_THICKNESS = 0.045


def add_array_rules(node: Any) -> None:
    """For a node of a formula that is laid out, but not yet drawn."""
    for child in getattr(node, "nodes", ()):
        add_array_rules(child)
    if getattr(node, "mtag", "") != "mtable":
        return
    cells = iter([_edges(cell, *place) for cell, place in zip(node.nodes, node.nodexy, strict=True)])
    rows = [list(islice(cells, len(row))) for row in node.element]
    thickness = _THICKNESS * node.size
    for after in ruled_after(node.element, "rowlines"):
        y = (max(cell[3] for cell in rows[after - 1]) + min(cell[2] for cell in rows[after])) / 2
        node.nodes.append(HLine(node.bbox.xmax, thickness))
        node.nodexy.append((0, y - thickness / 2))
    for after in ruled_after(node.element, "columnlines"):
        left = max(row[after - 1][1] for row in rows if len(row) >= after)
        right = min(row[after][0] for row in rows if len(row) > after)
        node.nodes.append(VLine(node.bbox.ymax - node.bbox.ymin, thickness))
        node.nodexy.append(((left + right) / 2, -node.bbox.ymax))


def _edges(cell: Any, x: float, baseline: float) -> tuple[float, float, float, float]:
    """Left, right, top and bottom."""
    return x, x + cell.bbox.xmax, baseline - cell.bbox.ymax, baseline - cell.bbox.ymin
