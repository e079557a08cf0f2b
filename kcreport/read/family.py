"""Sorts the rows of a link's files into the parent and the comparisons that were linked to it earlier."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from kcreport.diagnostics import Diagnostic, Diagnostics, Place, did_you_mean
from kcreport.model.comparison import Comparison, Result
from kcreport.model.family import published
from kcreport.read.results import check_size
from kcreport.settings.link import Link

_Files = Mapping[str, tuple[Result, ...]]


def sorted_by_comparison(comparison: Comparison, files: _Files, faults: Diagnostics) -> dict[str, tuple[Result, ...]]:
    """The same files, as model/family.py describes them. A comparison is taken from one file only."""
    link = comparison.settings.link
    if link is None:
        return dict(files)
    sources = {earlier.comparison: earlier.file or link.file for earlier in link.earlier}
    ids = {name.casefold(): name for name in (comparison.settings.id, *sources, link.comparison)}
    found, copies = dict(files), []
    for file in link.files:
        owners = ([link.comparison] if file == link.file else []) + [name for name in sources if sources[name] == file]
        typed = dict.fromkeys(result.entry.comparison for result in files[file])
        names = {text: ids.get(text.casefold(), text) for text in typed if text}
        # A file of one comparison need not name it, and the parent's may call it otherwise.
        if len(typed) == 1 == len(owners) and (file == link.file or not names):
            names = dict.fromkeys(typed, owners[0])
        kept = []
        for result in files[file]:
            name = names.get(result.entry.comparison)
            if name is None or (name == comparison.settings.id and file == link.file):
                faults.extend([_stray(result, name)])
                break
            row = replace(result, entry=result.entry._replace(comparison="" if name == link.comparison else name))
            if sources.get(name, link.file) == file:
                kept.append(row)
            elif name == link.comparison:
                copies.append(row)
        found[file] = tuple(kept)
    faults.extend(_differing_copies(link, found[link.file], copies))
    return found


def _stray(result: Result, name: str | None) -> Diagnostic:
    if name is None:
        hint = 'name it in a column "comparison", on every row'
        return Diagnostic(result.place, "this row does not say which comparison it is of", hint)
    return Diagnostic(result.place, f"this row is of {name} itself", "the file is for the other comparisons alone")


def _differing_copies(link: Link, parent: Sequence[Result], copies: Sequence[Result]) -> Iterator[Diagnostic]:
    """An earlier report repeats the parent. If it has other numbers, its own refer to another reference value."""
    known = {(result.entry, result.point): result for result in parent}
    for copy in copies:
        original = known.get((copy.entry, copy.point))
        if original and abs(original.value - copy.value) > original.u / 4:
            message = f"{copy.entry.lab} has another degree of equivalence in {link.comparison} at {original.place}"
            yield Diagnostic(copy.place, message, "check that both files have one reference value and unit", "warning")
            return


def family_faults(whole: Comparison) -> Iterator[Diagnostic]:
    """For all the measurands together, as an earlier comparison need not have each of them."""
    link = whole.settings.link
    if link is None or link.file not in whole.result_files:
        return
    family = published(whole)
    if len(family) > 1:
        results = [*whole.results, *(result for rows in family.values() for result in rows)]
        check_size({(result.entry, result.point) for result in results}, whole.place("link"))
        if not family[link.comparison]:
            yield _without_rows(whole.place("link", "comparison"), link.comparison, link.file, family)
    labs = {name: {result.entry.lab for result in rows} for name, rows in family.items()}
    for index in range(len(link.earlier)):
        yield from _earlier_faults(whole, link, index, family)
    for lab, name in link.through.items():
        place = whole.place("link", "through", lab)
        if all(selector.lab not in (None, lab) for selector in link.labs):
            yield Diagnostic(place, f"{lab} is not one of link.labs")
        elif name not in labs:
            yield Diagnostic(place, f'unknown comparison "{name}" in link.through', did_you_mean(name, labs))
        elif lab not in labs[name]:
            yield Diagnostic(place, f"{lab} has no result in {name}")


def _earlier_faults(whole: Comparison, link: Link, index: int, family: dict[str, list[Result]]) -> Iterator[Diagnostic]:
    earlier, key = link.earlier[index], ("link", "earlier", index)
    name, file = earlier.comparison, earlier.file or link.file
    if name in (whole.settings.id, link.comparison, *(other.comparison for other in link.earlier[:index])):
        yield Diagnostic(whole.place(*key, "comparison"), f'the id "{name}" is taken by another comparison')
        return
    if name not in family:
        yield _without_rows(whole.place(*key, "comparison"), name, file, family)
        return
    before = {result.entry.lab for other in [*family][: [*family].index(name)] for result in family[other]}
    for lab in (lab for lab in earlier.labs or () if lab not in before):
        message = f"the link laboratory {lab} of {name} is neither in the parent nor in a comparison above"
        yield Diagnostic(whole.place(*key, "labs"), message, did_you_mean(lab, before))
    if earlier.r and not all(result.u_x for result in family[name]):
        hint = "take r away, or add the standard uncertainty of each result"
        yield Diagnostic(whole.place(*key, "r"), f"r needs the column u_x in {file}", hint)
    if {result.point for result in family[name]}.isdisjoint(whole.points) and whole.points:
        yield Diagnostic(whole.place(*key), f"{name} has none of the points of this comparison", None, "warning")


def _without_rows(place: Place, name: str, file: str, family: dict[str, list[Result]]) -> Diagnostic:
    others = [other for other in family if other != name]
    hint = did_you_mean(name, others) or 'write it as the column "comparison" of that file has it'
    return Diagnostic(place, f"{file} has no row of {name}", hint)
