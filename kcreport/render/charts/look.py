"""What the graphs of a report share: the matplotlib style, the house colour, the typefaces, the number format."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from matplotlib import rc_params_from_file
from matplotlib.colors import to_hex, to_rgb

from kcreport.numbers import NumberFormat
from kcreport.render.charts.lettering import Lettering
from kcreport.render.fit import text_area
from kcreport.resources import STYLES

# With its caption and a heading, this fits a Letter page.
TALLEST = 560.0


@dataclass(frozen=True)
class ChartStyle:
    """The style is read into a mapping of its own: matplotlib's global settings are neither used nor changed."""

    lettering: Lettering
    numbers: NumberFormat
    house_colour: str
    paper: str = "A4"

    def length(self, name: str) -> float:
        return float(_style()[name])

    def colour(self, name: str) -> str:
        return to_hex(_style()[name])

    @property
    def width(self) -> float:
        return round(72 * float(_style()["figure.figsize"][0]), 1)

    @property
    def height(self) -> float:
        """Three graphs share what a paper lacks of the height of A4."""
        return 72 * float(_style()["figure.figsize"][1]) - (text_area("A4").height - text_area(self.paper).height) / 3

    @property
    def font_size(self) -> float:
        return self.length("font.size")

    @property
    def failure_colour(self) -> str:
        return self.colour("lines.markeredgecolor")

    @property
    def palette(self) -> tuple[str, ...]:
        """A pale house colour is darkened, so that a mark can be seen and a filled one is not taken for open."""
        first = shade(self.house_colour, min(lightness(self.house_colour), 0.45))
        return (first, *map(to_hex, _style()["axes.prop_cycle"].by_key()["color"]))


def lightness(colour: str) -> float:
    """Its grey in a black-and-white print, from 0 for black to 1 (the luma of ITU-R BT.601)."""
    red, green, blue = to_rgb(colour)
    return 0.299 * red + 0.587 * green + 0.114 * blue


def shade(colour: str, grey: float) -> str:
    """The colour mixed with white or black until it prints as `grey`."""
    own = lightness(colour)
    towards = 1.0 if grey > own else 0.0
    share = (grey - own) / (towards - own) if grey != own else 0
    red, green, blue = (part + share * (towards - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


@cache
def _style() -> Mapping[Any, Any]:
    return dict(rc_params_from_file(STYLES / "graphs.mplstyle", fail_on_error=True, use_default_template=False))
