"""Dates in their usual spellings, and periods: a month, or a range of days."""

import calendar
import datetime
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from kcreport.settings.input import DateOrder

_TIME = re.compile(r"(?:,? |T)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m|Z|UTC|[-+]\d\d:?\d\d)?$", re.IGNORECASE)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.年 ]) ?(\d{1,2}) ?[-/.月 ] ?(\d{1,4})[.日]?", re.ASCII)
_NUMERIC_MONTH = re.compile(
    r"(?P<m>\d\d?) ?[-/.] ?(?P<y>\d{4})|(?P<year>\d{4}) ?[-/.年] ?(?P<month>\d\d?)月?", re.ASCII
)
_UNTIL = re.compile(r" ?(?:-+|/|\.\.+|…|~|&| (?:to|until|and|bis|und|au|à|et|al?|y|hasta|tot) ) ?", re.IGNORECASE)
_FROM = re.compile(r"^(?:from|vom|von|du|del|dal|de) ", re.IGNORECASE)
_LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl")
_POSITIONS: dict[DateOrder, tuple[int, int, int]] = {
    "day-month-year": (2, 1, 0),
    "month-day-year": (2, 0, 1),
    "year-month-day": (0, 1, 2),
}


class Period(NamedTuple):
    first: datetime.date
    last: datetime.date

    @property
    def middle(self) -> datetime.date:
        return self.first + (self.last - self.first) // 2

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@lru_cache(maxsize=1024)
def periods(text: str, stated: DateOrder | None = None) -> dict[DateOrder, Period]:
    """What the text means in each order that gives it a meaning. One that says its own order has one reading."""
    text = _TIME.sub("", re.sub("[–—−‐‑]", "-", unicodedata.normalize("NFKC", text[:80])))
    if single := _single(text, stated):
        return single
    text = _FROM.sub("", text)
    ranges = [_range(text[: dash.start()], text[dash.end() :], stated) for dash in _UNTIL.finditer(text)]
    found = [one for one in ranges if one]
    return found[0] if len(found) == 1 else {}


def date_order(texts: Iterable[str]) -> DateOrder | None:
    """The order that dates such as 25/04/2012 show, unless they contradict each other."""
    settled = (list(readings) for readings in map(periods, texts) if len(readings) == 1)
    orders = {order for [order] in settled} - {"year-month-day"}
    return orders.pop() if len(orders) == 1 else None


def _single(text: str, stated: DateOrder | None) -> dict[DateOrder, Period]:
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if month := _NUMERIC_MONTH.fullmatch(text):
        return _month(month["y"] or month["year"], month["m"] or month["month"])
    found = _NUMERIC.fullmatch(text)
    if not found:
        return _with_named_month(text)
    parts = [found[1], found[3], found[4]]
    if len(parts[0]) == 4:
        return _days(parts, ["year-month-day"])
    # Wherever dates are written with full stops, the day comes first.
    return _days(parts, [stated] if stated else ["day-month-year"] if found[2] == "." else _POSITIONS)


def _days(parts: list[str], orders: Iterable[DateOrder]) -> dict[DateOrder, Period]:
    readings = {}
    for order in orders:
        year, month, day = (parts[position] for position in _POSITIONS[order])
        if len(year) == 2:
            year = ("19" if year >= "69" else "20") + year
        try:
            if int(year) > 1900 and len(day) <= 2:
                date = datetime.date(int(year), int(month), int(day))
                readings[order] = Period(date, date)
        except ValueError:
            continue
    return readings


def _month(year: str, month: str) -> dict[DateOrder, Period]:
    return {
        order: Period(first, first.replace(day=calendar.monthrange(first.year, first.month)[1]))
        for order, (first, _) in _days([year, month, "1"], ["year-month-day"]).items()
    }


def _parts(text: str) -> tuple[str, list[str]]:
    """The shape of a date with a named month, and its parts: "4 March 2012" is "dMY". A number is a d or a Y."""
    shape, parts = "", []
    for word in re.findall(r"[0-9]+|[^\W\d]+", text.casefold()):
        if word.isdigit() or word in _months():
            shape += "M" if word in _months() else "Y" if len(word) == 4 else "d"
            parts.append(str(_months().get(word, word)))
    return shape, parts


def _with_named_month(text: str) -> dict[DateOrder, Period]:
    """Of "4 March 2012", "Mar 4th, 2012", "4-Mar-12" or "March 2012". "11-15 March" and "March 11-15" have no year."""
    shape, parts = _parts(text)
    if shape in ("MY", "YM"):
        return _month(parts[shape.index("Y")], parts[shape.index("M")])
    # As Excel writes a month.
    if shape == "Md" and re.fullmatch(r"[^\W\d]+\.?-\d\d", text):
        return _month(parts[1], parts[0])
    if shape == "Mdd" and not re.search(r"[^\W\d][-/]\d+[-/]\d|\d\w*,? '?\d", text):
        return {}
    order = {"dMY": (2, 1, 0), "dMd": (2, 1, 0), "MdY": (2, 0, 1), "Mdd": (2, 0, 1), "YMd": (0, 1, 2), "YdM": (0, 2, 1)}
    if shape not in order or (shape == "dMd" and re.search(r"[^\W\d] [-/] ", text)):
        return {}
    return _days([parts[position] for position in order[shape]], ["year-month-day"])


def _range(start: str, end: str, stated: DateOrder | None) -> dict[DateOrder, Period]:
    """Either end may leave out what the other says: "11-15 March 2021", "March 11-15, 2021", "11.-15.03.2021"."""
    (shape, parts), (end_shape, end_parts) = _parts(start), _parts(end)
    if end_shape == "dY" and shape == "Md":
        end = f"{re.sub(r'[0-9]', '', start)} {end}"
    elif shape == "d" and end_shape == "dMY":
        start += re.sub(r"^\d+", " ", end)
    elif shape in ("d", "dd") and end_shape == "ddY" and ("." in end or "/" in end):
        mark = "." if "." in end else "/"
        start = mark.join([*parts, *end_parts[len(parts) :]])
    if "M" in shape and "Y" not in shape and end_shape[-1:] == "Y":
        start += f" {end_parts[-1]}"
    if "Y" not in end_shape and not re.fullmatch(r"\d+([./])\d+\1\d+", end):
        return {}
    firsts, lasts = _single(start, stated), _single(end, stated)
    spans = {order: Period(firsts[order].first, lasts[order].last) for order in firsts if order in lasts}
    return {order: span for order, span in spans.items() if span.days > 0}


@cache
def _months() -> dict[str, int]:
    from babel import Locale

    return {"mrz": 3, "mär": 3} | {
        name.casefold().rstrip("."): number
        for language in _LANGUAGES
        for width in ("wide", "abbreviated")
        for number, name in Locale(language).months["format"][width].items()
    }
