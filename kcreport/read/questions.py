"""Faults that the pilot settles by choosing, each with the settings that its answers write."""

import json
from collections.abc import Iterable, Iterator
from typing import Literal

from kcreport.diagnostics import Diagnostic, InputError, Place
from kcreport.model.reading import Answer, Question, SettingChange
from kcreport.read.grid import cleaned, quoted

_ACKNOWLEDGE = ("input", "acknowledge")


def setting(label: str, key: str, value: str | int | list[str]) -> Answer:
    """An answer that sets one key of [input]."""
    return Answer(label, (SettingChange(("input", key), value),))


def column_answer(role: str, header: str, label: str = "") -> Answer:
    return Answer(label or quoted(header), (SettingChange(("input", "columns", role), header),))


def ignoring(header: str) -> Answer:
    return Answer("leave the column out", (SettingChange(("input", "ignore"), header, add=True),))


def question(
    place: Place | None,
    message: str,
    hint: str | None,
    answers: Iterable[Answer],
    severity: Literal["error", "warning"] = "error",
) -> Question:
    return Question(place, message, hint, severity, tuple(answers))


def undecided(place: Place | None, message: str, hint: str, answers: Iterable[Answer]) -> InputError:
    return InputError([question(place, message, hint, answers)])


def doubt(place: Place, message: str, remedy: str, text: str) -> Question:
    """A warning that the pilot acknowledges by its `text`, so that it returns if the text changes."""
    text = text[:300].strip()
    hint = f"{remedy}; if it is read rightly, add {json.dumps(text, ensure_ascii=False)} to input.acknowledge"
    answer = Answer("it is read rightly", (SettingChange(_ACKNOWLEDGE, text, add=True),))
    return question(place, message, hint, [answer], "warning")


def unacknowledged(found: Iterable[Diagnostic], acknowledged: Iterable[str]) -> Iterator[Diagnostic]:
    known = {SettingChange(_ACKNOWLEDGE, cleaned(text)[:300].strip(), add=True) for text in acknowledged}
    for one in found:
        answers = one.answers if isinstance(one, Question) else ()
        if not any(change.key == _ACKNOWLEDGE and change in known for answer in answers for change in answer.settings):
            yield one
