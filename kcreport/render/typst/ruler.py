"""The sizes of things as Typst sets them, in pt."""

from collections.abc import Callable, Sequence

from kcreport.render.typst.source import Code, call

# Gives a size, once the ruler has learnt it.
Size = Callable[[], float]


class Ruler:
    """Starting Typst for each question would be slow, so the questions are gathered and answered all at once."""

    def __init__(self) -> None:
        self._answers: dict[Code, float] = {}

    def height(self, content: Code | None, width: float) -> Size:
        return self._asked(call("height-of", content, width))

    def width(self, content: Code) -> Size:
        return self._asked(call("width-of", content))

    @property
    def questions(self) -> list[Code]:
        return list(self._answers)

    def learn(self, answers: Sequence[float]) -> None:
        self._answers = dict(zip(self._answers, answers, strict=True))

    def _asked(self, question: Code) -> Size:
        self._answers[question] = 0
        return lambda: self._answers[question]
