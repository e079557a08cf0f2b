"""Dates, in their usual spellings."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from kcreport.settings.input import DateOrder

_TIME = re.compile(r"(?:,? |T)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m|Z|UTC|[-+]\d\d:?\d\d)?$", re.IGNORECASE)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.年 ]) ?(\d{1,2}) ?[-/.月 ] ?(\d{1,4})[.日]?", re.ASCII)
_LANGUAGES = ("en", "de", "fr", "es", "it", "pt", "nl")
_POSITIONS: dict[DateOrder, tuple[int, int, int]] = {
    "day-month-year": (2, 1, 0),
    "month-day-year": (2, 0, 1),
    "year-month-day": (0, 1, 2),
}


def date_readings(text: str, stated: DateOrder | None = None) -> dict[DateOrder, datetime.date]:
    """What the text means in each order that gives it a meaning. One that says its own order has one reading."""
    text = _TIME.sub("", unicodedata.normalize("NFKC", text[:80]).replace("–", "-"))
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    found = _NUMERIC.fullmatch(text)
    if not found:
        return _readings(_with_named_month(text), ["year-month-day"])
    parts = [found[1], found[3], found[4]]
    if len(parts[0]) == 4:
        return _readings(parts, ["year-month-day"])
    # Wherever dates are written with full stops, the day comes first.
    return _readings(parts, [stated] if stated else ["day-month-year"] if found[2] == "." else _POSITIONS)


def date_order(texts: Iterable[str]) -> DateOrder | None:
    """The order that dates such as 25/04/2012 show, unless they contradict each other."""
    settled = (list(readings) for readings in map(date_readings, texts) if len(readings) == 1)
    orders = {order for [order] in settled} - {"year-month-day"}
    return orders.pop() if len(orders) == 1 else None


def _readings(parts: list[str], orders: Iterable[DateOrder]) -> dict[DateOrder, datetime.date]:
    readings = {}
    for order in orders if parts else ():
        year, month, day = (parts[position] for position in _POSITIONS[order])
        if len(year) == 2:
            year = ("19" if year >= "69" else "20") + year
        try:
            if int(year) > 1900 and len(day) <= 2:
                readings[order] = datetime.date(int(year), int(month), int(day))
        except ValueError:
            continue
    return readings


def _with_named_month(text: str) -> list[str]:
    """The year, month and day of "4 March 2012", "Mar 4th, 2012" or "4-Mar-12"."""
    numbers = re.findall(r"[0-9]+", text)
    if len(numbers) != 2:
        return []
    months = {_months()[word] for word in re.findall(r"[^\W\d]+", text.casefold()) if word in _months()}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return [year, str(months.pop()), day] if len(months) == 1 else []


@cache
def _months() -> dict[str, int]:
    from babel import Locale

    return {"mrz": 3, "mär": 3} | {
        name.casefold().rstrip("."): number
        for language in _LANGUAGES
        for width in ("wide", "abbreviated")
        for number, name in Locale(language).months["format"][width].items()
    }
