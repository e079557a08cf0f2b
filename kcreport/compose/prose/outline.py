"""Which sections the report has, in which order, and which file of `text/` belongs to each."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import PurePosixPath

from kcreport.compose.letter_case import capitalised
from kcreport.compose.parts import Parts, Section
from kcreport.compose.prose.files import claim, is_markdown, is_pdf, is_word, text_files
from kcreport.diagnostics import Diagnostics, Place, did_you_mean
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison

ABSTRACT, REFERENCES = "abstract", "references"

# What the pilot has not asked to lose by listing the other sections.
CHANGES_SINCE, SENSITIVITY, _TABLES = "changes-since", "appendix-sensitivity", "tables"
BUDGETS, COMMENTS_AND_REPLIES = "appendix-budgets", "comments-and-replies"
_AFTER_CONCLUSIONS = ("acknowledgements", "acknowledgments", "acknowledgement")


@dataclass(frozen=True, slots=True)
class Outline:
    sections: tuple[Section, ...]
    # The file of each section that has one, and of the abstract and the references.
    files: dict[str, str]
    # The PDF whose pages close a section.
    pdfs: dict[str, str]
    # Every section's name, also of those that are left out.
    names: tuple[str, ...]


def slug(name: str) -> str:
    """ "MIRS/IMT/LMT" gives "mirs-imt-lmt". Accents go, since systems spell them differently in a file's name."""
    bare = "".join(sign for sign in unicodedata.normalize("NFKD", name) if not unicodedata.combining(sign))
    return re.sub(r"[\W_]+", "-", bare.casefold()).strip("-")


def outline(parts: Parts, comparison: Comparison, folder: Folder, diagnostics: Diagnostics) -> Outline:
    sections = {section.name: section for section in parts.sections}
    if len(sections) < len(parts.sections) or {ABSTRACT, REFERENCES} & set(sections):
        diagnostics.error(comparison.place("variant"), "a variant has the name of a section", "give it another name")
    texts, pdfs = _files(sections, folder, diagnostics)
    files = dict(sorted((pdfs | texts).items(), key=lambda item: _natural(item[0])))
    report = comparison.settings.report
    listed = [slug(name) for name in (*(report.sections or ()), *(report.appendices or ()))]
    for name in (name for name in files if name not in (*sections, ABSTRACT, REFERENCES, *listed)):
        _warn_if_near(name, files[name], [*(one.name for one in parts.sections), ABSTRACT, REFERENCES], diagnostics)
    added = [_added(name, file) for name, file in files.items() if name not in (*sections, ABSTRACT, REFERENCES)]
    usual = _usual_order(parts.sections, added)
    chosen = _chosen(usual, comparison, diagnostics)
    if any(one.name == "changes" and one.blocks for one in usual) and all(one.name != "changes" for one in chosen):
        message = "report.sections leaves out the record of withdrawals and corrections"
        diagnostics.warning(comparison.place("report", "sections"), message, 'add "changes" to the list')
    return Outline(tuple(chosen), texts, pdfs, tuple(section.name for section in usual))


def _files(
    sections: dict[str, Section], folder: Folder, diagnostics: Diagnostics
) -> tuple[dict[str, str], dict[str, str]]:
    """The texts and the PDFs, by their sections."""
    appendices = {f"appendix-{name}": name for name, section in sections.items() if section.appendix}
    texts: dict[str, str] = {}
    pdfs: dict[str, str] = {}
    for file in (file for file in text_files(folder) if file.count("/") == 1):
        name = slug(PurePosixPath(file).stem) or "section"
        if is_markdown(file) or is_word(file) or (is_pdf(file) and _is_appendix(name)):
            claim(pdfs if is_pdf(file) else texts, appendices.get(name, name), file, "is the same section", diagnostics)
    return texts, pdfs


def _is_appendix(name: str) -> bool:
    return name.startswith("appendix-") or name == "appendix"


def _natural(name: str) -> list[str]:
    """So that appendix-10 follows appendix-9."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _warn_if_near(name: str, file: str, known: list[str], diagnostics: Diagnostics) -> None:
    if near := get_close_matches(name, known, n=1, cutoff=0.75):
        message = f'this makes a section of its own, beside "{near[0]}"'
        meant = near[0] + PurePosixPath(file).suffix
        hint = f"did you mean text/{meant}? If not, rename the file or name it in report.sections"
        diagnostics.warning(Place(file), message, hint)


def _added(name: str, file: str) -> Section:
    """Its title is the file's name, unless the text opens with one."""
    words = re.sub(r"[-_]+", " ", PurePosixPath(file).stem)
    title = re.sub(r"(?i)^(appendix )?(\d+ )?", "", words) or words
    return Section(name, (capitalised(title, shortest=3),), appendix=_is_appendix(name))


def _usual_order(generated: Sequence[Section], added: list[Section]) -> list[Section]:
    """Added sections come before the conclusions, and added appendices after the generated ones.

    The appendix on other methods is the last, so that the rest keep their letters from Draft A.
    """
    last = [one for one in generated if one.name in ("conclusions", SENSITIVITY)]
    last += [one for one in added if one.name in _AFTER_CONCLUSIONS]
    return sorted((*generated, *added), key=lambda one: (one.appendix, one in last))


def _chosen(usual: list[Section], comparison: Comparison, diagnostics: Diagnostics) -> list[Section]:
    report = comparison.settings.report
    left = {section.name: section for section in usual}
    known = list(left)
    lists: dict[bool, list[Section]] = {False: [], True: []}
    for appendix, key, names in ((False, "sections", report.sections), (True, "appendices", report.appendices)):
        for index, typed in enumerate(names or ()):
            name = slug(typed)
            name = next(
                (one for one in (name, f"appendix-{name}", name.removeprefix("appendix-")) if one in known), name
            )
            place = comparison.place("report", key, index)
            if name in left:
                lists[appendix].append(replace(left.pop(name), appendix=appendix))
            elif name in known:
                diagnostics.error(place, f'the section "{typed}" is listed twice')
            elif name not in (ABSTRACT, REFERENCES):
                hint = did_you_mean(name, known) or f"write text/{name}.md, or choose from {', '.join(known)}"
                diagnostics.error(place, f'unknown section "{typed}" in report.{key}', hint)
    # Last, so that every other appendix keeps its letter in Draft B.
    last = [left.pop(COMMENTS_AND_REPLIES)] if COMMENTS_AND_REPLIES in left else []
    first = [left.pop(CHANGES_SINCE)] if CHANGES_SINCE in left else []
    # The tables of other methods belong to the section on the reference values, and go with it.
    if report.sections is not None and "reference-values" in left and SENSITIVITY in left:
        left[SENSITIVITY] = replace(left[SENSITIVITY], blocks=())
    for section in left.values():
        unlisted = (report.appendices if section.appendix else report.sections) is None
        if unlisted or section.name in (SENSITIVITY, _TABLES) or (section.name == BUDGETS and section.blocks):
            lists[section.appendix].append(section)
    return [*first, *lists[False], *lists[True], *last]
