"""Rewrites good TeX that latex2mathml would get wrong as other TeX with the same meaning."""

import re

_TEXT = re.compile(r"(\\(?:text(?:rm|it|bf|up|normal|sf|tt)?|mbox))\s*\{((?:[^{}\\]|\\.)*)\}")
# Signs that TeX wants escaped, and those that the converter does not escape for XML.
_SIGN_IN_TEXT = re.compile(r"(\\[%&#$_{},; ]|[<>&])")
_ARRAY = re.compile(r"\\begin\s*\{array\}\s*\{([lcr|\s]+)\}(?:\s*\\hline\b)?")


def convertible(tex: str) -> str:
    tex = _TEXT.sub(_with_signs_outside, tex)
    # In "0,5" the comma is a decimal sign, although TeX would put a space after it.
    tex = re.sub(rf"{_TEXT.pattern}|(?<=\d),(?=\d)", lambda found: found[0] if found[1] else "{,}", tex)
    # The star would be printed, and a name with a space in it would be italic.
    tex = re.sub(r"\\operatorname\s*\*", r"\\operatorname", tex)
    tex = re.sub(r"\\operatorname\s*\{(\w+)\\[, ]\s*(\w+)\}", r"\\operatorname{\1}\\operatorname{\2}", tex)
    # Without \left and \right these would grow with the tallest thing in their line.
    tex = re.sub(r"\\[lr]([vV]ert)\b", lambda found: "\\| " if found[1] == "Vert" else "| ", tex)
    tex = _ARRAY.sub(_with_inner_rules, re.sub(r"(?:\\hline\b\s*){2,}", r"\\hline ", tex))
    # The whole last row of a matrix is dropped if its last cell is empty.
    return re.sub(r"(?<!\\)&(\s*\\end\b)", r"&{}\1", tex)


def _with_inner_rules(array: re.Match[str]) -> str:
    """A double rule, or one before the first row or column, would move the others to the wrong places."""
    columns = re.sub(r"\|+", "|", "".join(array[1].split())).strip("|")
    return f"\\begin{{array}}{{{columns}}}"


def _with_signs_outside(text: re.Match[str]) -> str:
    """Within \\text{...} an escaped sign would be printed with its backslash."""
    parts = _SIGN_IN_TEXT.split(text[2])
    if len(parts) == 1:
        return text[0]
    parts[::2] = (part and f"{text[1]}{{{part}}}" for part in parts[::2])
    parts[1::2] = ("\\&" if sign == "&" else sign if sign[0] == "\\" else f"{{{sign}}}" for sign in parts[1::2])
    return f"{{{''.join(parts)}}}"
