"""The look of the pages."""

from typing import Literal

from pydantic import Field

from kcreport.settings.base import Model

EngineChoice = Literal["auto", "weasyprint", "typst"]


class Font(Model):
    """A typeface in the comparison folder: TrueType or OpenType files."""

    regular: str = Field(description="The upright face.")
    italic: str | None = Field(default=None, description="The italic face.")
    bold: str | None = Field(default=None, description="The bold face.")
    bold_italic: str | None = Field(default=None, description="The bold italic face.")


class Style(Model):
    """The house style."""

    logo: str | None = Field(default=None, description="An SVG, PNG or JPEG file for the cover.")
    colour: str = Field(
        default="#1d3f6e",
        pattern=r"^#[0-9a-fA-F]{6}$",
        description="Of main headings, caption numbers, links and graphs.",
    )
    paper: Literal["A4", "Letter"] = Field(default="A4", description="The size of the page.")
    engine: EngineChoice = Field(
        default="auto", description="What sets the PDF: `auto` is WeasyPrint where Pango loads, and Typst elsewhere."
    )
    font: Font | None = Field(default=None, description="The typeface of the text.")
    extra_font: tuple[Font, ...] = Field(
        default=(), description="Typefaces for scripts that the text's typeface lacks."
    )
