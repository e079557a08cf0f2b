"""The column of laboratories: runs and footnote marks in a name, rows that are no laboratory, names that are alike."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from statistics import fmean, median

from kcreport.diagnostics import Diagnostic, Diagnostics, Reminder
from kcreport.model.comparison import Result
from kcreport.model.points import Axis, Entry, Point
from kcreport.numbers import half_unit
from kcreport.read.grid import quoted
from kcreport.read.headings import folded
from kcreport.read.notation import MARK, NUMBERED_MARK
from kcreport.read.numerals import meaning
from kcreport.read.questions import doubt
from kcreport.read.results import Read
from kcreport.read.table import Row
from kcreport.read.words import RUN_NAME, RUN_WORD, SUMMARY, SUMMARY_FILLER

_SAYS_RUN = re.compile(rf"(.+?)[ ,(_:–-]+(?:{RUN_WORD})[ _]?(\d+|(?<= )\w+)\)?", re.IGNORECASE)
_MAY_BE_RUN = re.compile(rf"(.+?)(?: ?\((\d+|[IVX]+|[a-z]|{RUN_NAME})\)|,? ({RUN_NAME})|, (\d+))", re.IGNORECASE)
_MARKED = re.compile(rf"(.*?\S) ?({MARK}|{NUMBERED_MARK}|\(\d\))")
# Cyrillic and Greek capitals that look like Latin ones.
_LOOK_ALIKE = str.maketrans("АВЕКМНОРСТХІΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "ABEKMHOPCTXIABEZHIKMNOPTYX")
_OWN_HINT = "if it is a laboratory of its own, list it under [[lab]]"


class SummaryRow(Diagnostic):
    """A row that is no laboratory by its name. The results are read all the same."""


def with_plain_names(
    rows: Sequence[Row], axes: Sequence[str], meant: Collection[str], known: Collection[Entry], faults: Diagnostics
) -> list[Row]:
    """ "ALMI (1)" and "ALMI (2)" become runs of ALMI, and "BIR a)" among the rows of BIR becomes BIR.

    A name in `meant`, which the settings use, stays as it is. `known` are the runs of the main results.
    """
    points: dict[str, set[object]] = defaultdict(set)
    for row in rows:
        points[row["lab"].text].add(tuple(meaning(row[axis].text) for axis in axes))
    with_run = {row["lab"].text for row in rows if "run" in row and row["run"].text.strip("-–—−")}
    entries = _runs({name: own for name, own in points.items() if name not in with_run}, meant, known)
    first = {row["lab"].text: row["lab"] for row in reversed(rows)}
    for name in (name for name in points if name not in entries and name not in meant):
        if (marked := _MARKED.fullmatch(name[:300])) and marked[1].count("(") == marked[1].count(")"):
            if marked[1] in meant or (marked[1] in points and points[marked[1]].isdisjoint(points[name])):
                entries[name] = Entry(marked[1])
                message = f"{quoted(name)} is read as {quoted(marked[1])}, without its mark"
            else:
                message = f"the name {quoted(name)} ends in what may be the mark of a footnote"
            faults.extend([doubt(first[name].place, message, "see whether its footnote changes the result", name)])
    return [_renamed(row, entries[row["lab"].text]) if row["lab"].text in entries else row for row in rows]


def _runs(points: dict[str, set[object]], meant: Collection[str], known: Collection[Entry]) -> dict[str, Entry]:
    families: dict[str, dict[str, str]] = defaultdict(dict)
    for name in points:
        if found := _SAYS_RUN.fullmatch(name[:300]) or _MAY_BE_RUN.fullmatch(name[:300]):
            families[found[1]][name] = next(filter(None, found.groups()[1:]))
    entries: dict[str, Entry] = {}
    for lab, runs in families.items():
        repeated = len(runs) > 1 or any(not points[name].isdisjoint(points.get(lab, ())) for name in runs)
        said = all(_SAYS_RUN.fullmatch(name) and "#" not in name for name in runs)
        # "Lab (1)" and "Lab (2)", with nobody else, are two laboratories.
        numbered = len(runs) == len(points) or re.fullmatch(r"(?i)lab\w*|participant|nmi|teilnehmer", lab)
        is_known = all(Entry(lab, run) in known for run in runs.values())
        if not any(name in meant for name in runs) and (said or is_known or (repeated and not numbered)):
            entries |= {name: Entry(lab, run) for name, run in runs.items()}
    return entries


def _renamed(row: Row, entry: Entry) -> Row:
    field = row["lab"]
    return (
        row | {"lab": field._replace(text=entry.lab)} | ({"run": field._replace(text=entry.run)} if entry.run else {})
    )


def doubtful_names(
    read: Sequence[Read], axes: Sequence[Axis], listed: Iterable[str], taking_part: Collection[str]
) -> Iterator[Diagnostic]:
    """The pilot means the names `listed` under [[lab]]. Those `taking_part` may be misspelt, but are no summaries."""
    points: dict[str, set[Point]] = defaultdict(set)
    for one in read:
        points[one.result.entry.lab].add(one.result.point)
    first = {one.result.entry.lab: one.row["lab"] for one in reversed(read)}
    meant, names = set(listed), list(points)
    for position, (lab, own) in enumerate(points.items()):
        if lab in meant:
            continue
        if _is_summary(lab) and lab not in taking_part:
            message = f"{quoted(lab)} looks like a summary, not a laboratory"
            hint = f"delete it, or, {_OWN_HINT}"
            if _may_be_acronym(lab, names, [one.result for one in read]):
                yield Reminder(first[lab].place, f"{message}, but counts as one", hint, "warning")
            else:
                yield SummaryRow(first[lab].place, message, hint)
        elif lab in (names[0], names[-1]) and _is_mean_of_others(lab, [one.result for one in read]):
            message = f"the result of {quoted(lab)} is the mean of the others, so it may be no laboratory"
            yield doubt(first[lab].place, message, "delete it if it is a summary", lab)
        for rank, (other, theirs) in enumerate(points.items()):
            # A misspelt name has the points that the right one lacks.
            if (len(own), -position) < (len(theirs), -rank) and own.isdisjoint(theirs) and _is_slip(lab, other):
                sure = folded(lab).casefold() == folded(other).casefold() and len(points) < len(read)
                message = f"{quoted(lab)} is nearly {quoted(other)}, and counts as another laboratory"
                hint = f'did you mean "{other}"? Or, {_OWN_HINT}'
                yield Diagnostic(first[lab].place, message, hint, "error" if sure else "warning")
                break
    for position, axis in enumerate(axes):
        yield from () if axis.numeric else _doubtful_values(read, axis, position)


def _is_summary(name: str) -> bool:
    words = re.sub(r"[\W_]+", " ", re.sub(rf" \(.*\)|{MARK}|{NUMBERED_MARK}", "", name))
    rest, count = SUMMARY.subn("", words)
    return bool(count) and not SUMMARY_FILLER.sub("", rest).strip()


def _may_be_acronym(lab: str, names: Sequence[str], results: Sequence[Result]) -> bool:
    """RV may be an institute. It stands among the others then, while a summary stands first or last."""
    if not re.fullmatch(r"[A-Z]{2,6}", lab) or re.fullmatch(r"K?CRV|MEAN|MEDIAN|REF|XREF|SUM|TOTALS?|SUMME", lab):
        return False
    position = names.index(lab)
    is_among = all(not all(map(_is_summary, side)) for side in (names[:position], names[position + 1 :]))
    return is_among and not _is_mean_of_others(lab, results)


def _is_mean_of_others(lab: str, results: Sequence[Result]) -> bool:
    """Whatever it is called: at every point it has their mean or median."""
    others: dict[Point, list[Result]] = defaultdict(list)
    for result in results:
        if result.entry.lab != lab:
            others[result.point].append(result)
    return all(_is_mean(result, others[result.point]) for result in results if result.entry.lab == lab)


def _is_mean(result: Result, others: Sequence[Result]) -> bool:
    if len(others) < 3 or len({one.value for one in others}) < 3:
        return False
    if not all(one.u for one in others):
        return False
    offsets, weights = [float(one.value - result.value) for one in others], [float(one.u) ** -2 for one in others]
    rounding, u_of_mean = max(float(half_unit(result.value)), float(result.u) * 1e-9), sum(weights) ** -0.5
    if abs(fmean(offsets, weights)) <= rounding:
        # The uncertainty of the weighted mean, or that expanded.
        slack = float(result.u_rounding) + u_of_mean * 1e-9
        if any(abs(float(result.u) - k * u_of_mean) <= slack < u_of_mean / 10 for k in (1, 2)):
            return True
    # With so many digits, a laboratory would not hit the mean by chance. A far outlier says nothing of that.
    is_fine = rounding < median(map(abs, offsets)) / 250
    return is_fine and min(map(abs, (fmean(offsets, weights), fmean(offsets), median(offsets) or 1e300))) <= rounding


def _doubtful_values(read: Sequence[Read], axis: Axis, position: int) -> Iterator[Diagnostic]:
    labs: dict[str, set[str]] = defaultdict(set)
    for result in (one.result for one in read):
        labs[result.point[position]].add(result.entry.lab)
    counts = Counter(one.result.point[position] for one in read)
    first = {one.result.point[position]: one.row[axis.column] for one in reversed(read)}
    usual = [text for text, _ in counts.most_common(20)]
    for text in counts:
        for other in usual:
            if text == other:
                break
            same = folded(text).casefold() == folded(other).casefold()
            if same or (len(labs[text]) == 1 < len(labs[other]) and _is_slip(text, other)):
                message = f"{quoted(text)} is nearly {quoted(other)}, and counts as another {axis.column}"
                yield Diagnostic(first[text].place, message, f'did you mean "{other}"?', "warning")
                break


def _is_slip(name: str, other: str) -> bool:
    ours, theirs = folded(name).casefold(), folded(other).casefold()
    if ours == theirs or name.translate(_LOOK_ALIKE) == other.translate(_LOOK_ALIKE):
        return True
    # "Lab 1" and "Lab 2", or "INRIM T" and "INRIM R", are meant to differ.
    stems = {re.sub(r"\d+|[ _-]\w{1,2}$", "", text) for text in (name, other)}
    matcher = SequenceMatcher(None, ours, theirs)
    return (
        len(stems) > 1 and matcher.quick_ratio() > 0.75 and (matcher.ratio() > 0.75 or sorted(ours) == sorted(theirs))
    )
