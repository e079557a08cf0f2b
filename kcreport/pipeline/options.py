"""What one run is asked to make."""

from collections.abc import Iterable
from dataclasses import dataclass

from kcreport.diagnostics import Diagnostic, InputError, did_you_mean, fault
from kcreport.settings.appearance import EngineChoice
from kcreport.settings.base import Stage

FORMATS = ("html", "pdf", "docx", "xlsx", "data", "figures", "abstract")
DEFAULT_FORMATS = ("html", "pdf", "data")


@dataclass(frozen=True, slots=True)
class Options:
    """None leaves a choice to the settings."""

    formats: tuple[str, ...] = DEFAULT_FORMATS
    stage: Stage | None = None
    locale: str | None = None
    anonymous: bool | None = None
    # Pending changes to apply as if accepted, counted from 1 in changes.toml.
    preview: tuple[int, ...] = ()
    # The number of the version that is being issued.
    version: int | None = None
    cache: bool = True
    engine: EngineChoice | None = None


def known_formats(names: Iterable[str]) -> tuple[str, ...]:
    formats = tuple(name.strip().lower() for name in names)
    for name in formats:
        if name not in FORMATS:
            raise fault(None, f'unknown format "{name}"', did_you_mean(name, FORMATS) or f"use {', '.join(FORMATS)}")
    # An entry in the BIPM's database takes the abstract and the graphs with the workbook.
    return (*formats, "abstract", "figures") if "xlsx" in formats else formats


def possible_formats(formats: tuple[str, ...], engine: EngineChoice) -> tuple[tuple[str, ...], Diagnostic | None]:
    """If WeasyPrint is asked for without Pango: the formats other than the PDF, and why that is not among them."""
    if "pdf" not in formats or engine != "weasyprint":
        return formats, None
    from kcreport.render.pdf import pango_fault

    missing = pango_fault()
    others = tuple(name for name in formats if name != "pdf")
    if missing and not others:
        raise InputError([missing])
    return others if missing else formats, missing
