"""From bytes to text. A file in a Windows code page does not say which one, so a guess that matters is reported."""

import codecs
import re
import unicodedata
from contextlib import suppress
from typing import NamedTuple

from kcreport.diagnostics import Diagnostic, InputError, Place, fault

# UTF-32 first: its little-endian mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1251", "cp1253")
_EAST_ASIAN = {"cp932": "Japanese", "gbk": "Chinese", "cp949": "Korean", "cp950": "traditional Chinese"}
# The older standard within each, which holds its common characters.
_COMMON_CHARACTERS = {"gbk": "gb2312", "cp949": "euc_kr"}
_MOST_BY_CHANCE = 8
# Kana, ideographs or Hangul.
_ASIAN_WORD = re.compile("[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7a3]{2,}")
_WORD = re.compile(rb"[A-Za-z\x80-\x9f\xa1-\xff]+")
_GREEK_OR_CYRILLIC = "[\u0370-\u052f]"
_UNLIKELY = re.compile(
    rf"[A-Za-z]{_GREEK_OR_CYRILLIC}|{_GREEK_OR_CYRILLIC}[A-Za-z]|[À-ÖØ-öø-ž]{{4}}|[˛˘ˇ˙˝¸¨¯¤¦¬¶]|mł$|[¹²³¼½¾£¥¿][a-zó]|ƒ"
)
_SAVE_AS_UTF8 = "save the file as UTF-8"


class Decoded(NamedTuple):
    text: str
    warning: Diagnostic | None = None


def decode(content: bytes, file: str, *, encoding: str | None = None, expected: str | None = None) -> Decoded:
    """Text with "\\n" for line ends. `encoding` counts only where the file is not Unicode, or is so by chance.

    `expected` is given for tables, where the pilot can set the encoding. It holds names that the file may have.
    """
    hint = _SAVE_AS_UTF8 if expected is None else f'{_SAVE_AS_UTF8}, or set input.encoding, as in encoding = "cp1250"'
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    try:
        text, warning = content.decode(marked or "utf-8"), None
    except UnicodeDecodeError as error:
        if marked:
            raise _undecodable(content, file, error, marked.upper(), _SAVE_AS_UTF8) from None
        if encoding:
            text, warning = _as_stated(content, file, encoding), None
        elif _is_mostly_utf8(content):
            raise _undecodable(content, file, error, "UTF-8, unlike the rest of the file", hint) from None
        else:
            text, warning = _guessed(content, file, expected or "", hint)
    else:
        if expected is not None and not marked and (pages := _passing_for_utf8(content, text)):
            text, warning = _in_doubt_of_utf8(content, file, pages, encoding, expected)
    # Ctrl+Z ends a file that was put together with the Windows `copy` command.
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text, warning)


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - stray >= stray


def _passing_for_utf8(content: bytes, text: str) -> list[str]:
    """A few Chinese or Korean characters can be sound UTF-8 too. They then give letters that hardly anyone types."""
    signs = set() if text.isascii() else set(re.findall(r"[^\0-\x7f]", text))
    rare = (sign for sign in signs - {*"ϵϱʼơư"} if not any(sign.encode(page, "ignore") for page in _CODE_PAGES))
    if not signs or len(signs) > _MOST_BY_CHANCE or max(signs) > "\u07ff" or not any(rare):
        return []
    return [page for page, core in _COMMON_CHARACTERS.items() if "\ufffd" not in content.decode(core, "replace")]


def _in_doubt_of_utf8(content: bytes, file: str, pages: list[str], encoding: str | None, expected: str) -> Decoded:
    word = re.findall(rb"[\x80-\xff]+", content)[0]
    if word.decode() in expected:
        return Decoded(content.decode())
    if page := encoding or next((page for page in pages if word.decode(page) in expected), None):
        is_asian = codecs.lookup(page).name.startswith(("gb", "cp949", "euc_kr"))
        return Decoded(_as_stated(content, file, page if is_asian else "utf-8"))
    others = "; ".join(f'{page} would give "{word.decode(page)}"' for page in pages)
    hint = f'set input.encoding, as in encoding = "{pages[0]}", or "utf-8" if it is read rightly'
    return Decoded(
        content.decode(), _doubt(content, file, word, f'UTF-8, which gives "{word.decode()}"; {others}', hint)
    )


def _as_stated(content: bytes, file: str, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise _undecodable(content, file, error, encoding, f"{_SAVE_AS_UTF8}, or correct input.encoding") from None


def _undecodable(content: bytes, file: str, error: UnicodeDecodeError, encoding: str, hint: str) -> InputError:
    line = content.count(b"\n", 0, error.start) + 1
    return fault(Place(file, line), f"the encoding of this line is not {encoding}", hint)


def _guessed(content: bytes, file: str, expected: str, hint: str) -> Decoded:
    asian = _asian_words(content[:5_000_000])
    for page, found in asian.items():
        if any(word in expected for word in found):
            return Decoded(_as_stated(content, file, page))
    if asian:
        hint += "; it may be " + " or ".join(f'{_EAST_ASIAN[page]} ("{page}")' for page in asian)
    # The × of 4,5×10-6 is no word, whatever letter another code page has there.
    lettered = re.sub(rb"\xd7(?= ?10)", b" ", content[:5_000_000])
    words = [word for word in dict.fromkeys(_WORD.findall(lettered)) if not word.isascii()][:2000]
    readings = {page: [word.decode(page, "replace") for word in words] for page in _CODE_PAGES}
    likely = [page for page in _CODE_PAGES if not any(map(_is_unlikely, readings[page]))]
    if not likely:
        message = "the encoding is neither Unicode nor a European Windows code page"
        raise fault(_place_of(words[0], content, file), message, hint)
    known = {page: sum(word in expected for word in readings[page]) for page in likely}
    page, *rivals = [page for page in likely if known[page] == max(known.values())]
    text = _as_stated(content, file, page)
    for rival in rivals:
        for word, ours, theirs in zip(words, readings[page], readings[rival], strict=True):
            if ours != theirs:
                guess = f'{page}, which gives "{ours}"; {rival} would give "{theirs}"'
                return Decoded(text, _doubt(content, file, word, guess, hint))
    # Chinese, Japanese or Korean text can pass for a run of European letters and signs.
    for word, ours in zip(words, readings[page], strict=True):
        is_odd = re.search(r"\w[^\w’´·–]+\w|[^\w]{2}", ours) and _asian_words(word)
        if (is_odd or re.search(rb"[\x80-\xff]{4}", word)) and ours not in expected:
            return Decoded(text, _doubt(content, file, word, f'{page}, which gives "{ours}"', hint))
    return Decoded(text)


def _asian_words(content: bytes) -> dict[str, list[str]]:
    """By each East Asian code page that can decode all of it, and finds words."""
    found = {}
    for page in _EAST_ASIAN:
        with suppress(UnicodeDecodeError):
            found[page] = _ASIAN_WORD.findall(content.decode(page))[:2000]
    return {page: words for page, words in found.items() if words}


def _doubt(content: bytes, file: str, word: bytes, guess: str, hint: str) -> Diagnostic:
    return Diagnostic(_place_of(word, content, file), f"the encoding was taken to be {guess}", hint, "warning")


def _place_of(word: bytes, content: bytes, file: str) -> Place:
    return Place(file, content.count(b"\n", 0, content.find(word)) + 1)


def _is_unlikely(word: str) -> bool:
    return "\ufffd" in word or bool(_UNLIKELY.search(word)) or any(unicodedata.category(c) == "Cc" for c in word)
