"""Faults in TeX. latex2mathml lets most of them pass, and would print an unknown command as it stands."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from xml.etree import ElementTree

from kcreport.compose.tex.convertible import convertible
from kcreport.diagnostics import Diagnostic, InputError, Place, did_you_mean

_LONGEST = 4000
_TOKEN = re.compile(r"\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+|\\.?|\S", re.DOTALL)
_TEXT = re.compile(r"\\(?:text(?:rm|it|bf|up|normal|sf|tt)?|mbox)\s*\{([^}]*)\}")
_ENVIRONMENTS = ("aligned", "align", "align*", "array", "split", "cases", "matrix", "pmatrix", "bmatrix", "vmatrix")
_NUMBERING = "equations are numbered for you; write {#eq:name} after the closing $$ to refer to one"
_MACROS = "write the formula out in full"
_UNITS = "write a unit as in 5\\,\\mathrm{hPa}"
# Commands that define macros, or that reach beyond the formula.
_REFUSED = (
    dict.fromkeys(("\\label", "\\tag", "\\ref", "\\eqref", "\\nonumber", "\\notag"), _NUMBERING)
    | dict.fromkeys(("\\def", "\\newcommand", "\\newenvironment", "\\DeclareMathOperator"), _MACROS)
    | dict.fromkeys(("\\SI", "\\si", "\\qty", "\\unit", "\\num"), _UNITS)
    | dict.fromkeys(("\\href", "\\style", "\\class", "\\unicode", "\\verb", "\\begin", "\\end", "\\math"))
    | dict.fromkeys(("\\color", "\\textcolor", "\\colorbox", "\\fcolorbox"))
)
_ARGUMENTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "mover": 2, "munder": 2, "msubsup": 3, "munderover": 3}

_Fault = tuple[str, str | None]


def check_tex(tex: str, place: Place | None = None) -> None:
    """Raises `InputError` with every fault that is found."""
    shown = " ".join(tex.split())
    shown = shown if len(shown) <= 50 else shown[:47] + "..."
    if found := _faults(tex):
        raise InputError(Diagnostic(place, f'bad TeX in "{shown}": {what}', hint) for what, hint in found)


@lru_cache(maxsize=1024)
def _faults(tex: str) -> tuple[_Fault, ...]:
    if not tex.strip():
        return (("the formula is empty", None),)
    if len(tex) > _LONGEST:
        return ((f"the formula is longer than {_LONGEST} characters", "is a closing $ missing?"),)
    tex = convertible(tex)
    tokens = _TOKEN.findall(_TEXT.sub(r"\\text{x}", tex))
    found = (*_in_text(tex), *_unknown(tokens), *_unbalanced(tokens)) or tuple(_unconverted(tex))
    return tuple(dict.fromkeys(found))


def _in_text(tex: str) -> Iterator[_Fault]:
    for text in _TEXT.findall(tex):
        if re.search(r"[\\{$]|^%", text):
            yield "\\text{...} can hold only plain text", "close the braces before the command or sign"


def _unknown(tokens: list[str]) -> Iterator[_Fault]:
    for token in tokens:
        if token in _REFUSED:
            yield f"{token} cannot be used", _REFUSED[token]
        elif token in ("%", "#", "$"):
            yield f"a bare {token}", f"write \\{token}"
        elif environment := _environment(token):
            if environment not in _ENVIRONMENTS:
                yield f'unknown environment "{environment}"', f"the environments are {', '.join(_ENVIRONMENTS)}"
        elif token.startswith("\\") and token not in _commands() and not token[1:].isspace():
            yield (
                f"unknown command {token}",
                did_you_mean(token, sorted(_commands() - _REFUSED.keys(), key=str.swapcase)[::-1]),
            )


def _environment(token: str) -> str:
    found = re.fullmatch(r"\\(?:begin|end)\s*\{(.*)\}", token, re.DOTALL)
    return found[1] if found else ""


def _unbalanced(tokens: list[str]) -> Iterator[_Fault]:
    awaited: list[tuple[str, str]] = []
    for token, following in zip(tokens, [*tokens[1:], "}"], strict=True):
        name = _environment(token)
        if token in ("{", "\\left") or (name and token.startswith("\\begin")):
            awaited.append((token, {"{": "}", "\\left": "\\right"}.get(token, f"\\end{{{name}}}")))
        elif token in ("}", "\\right") or name:
            if not awaited or awaited[-1][1] != token.replace(" ", ""):
                yield (f"{awaited[-1][0]} is not closed before {token}" if awaited else f"{token} closes nothing"), None
                return
            awaited.pop()
        elif token == "&" and not any(_environment(opened) for opened, _ in awaited):
            yield "a bare &", "write \\&, or put the lines between \\begin{aligned} and \\end{aligned}"
        if following in ("}", "_", "^", "&", "\\right") and _takes_argument(token):
            yield f"something must follow {token}", None
    for opened, closing in awaited:
        yield f"{opened} is not closed", f"add the {closing}"


def _takes_argument(token: str) -> bool:
    from latex2mathml import commands

    takers = (commands.COMMANDS_WITH_ONE_PARAMETER, commands.COMMANDS_WITH_TWO_PARAMETERS, commands.LOCAL_FONTS)
    return token in ("_", "^", "\\sqrt", "\\text", "\\left") or any(token in group for group in takers)


def _unconverted(tex: str) -> Iterator[_Fault]:
    from latex2mathml.converter import convert

    try:
        root = ElementTree.fromstring(convert(tex.replace("{aligned}", "{align*}")))
    except Exception as error:  # The converter has a dozen error classes with no common base, and fails in others too.
        double = type(error).__name__.startswith("Double")
        yield ("a double subscript or superscript", "group with braces") if double else ("it cannot be read", None)
        return
    for element in root.iter():
        wanted = _ARGUMENTS.get(element.tag.rpartition("}")[2], 0)
        if len(element) < wanted or (
            (element.text or "").strip() == "}" and element.tag.endswith("mi") and "\\}" not in tex
        ):
            yield "an argument is missing", None
        elif re.match(r"\\[A-Za-z]", element.text or ""):
            yield f"{element.text} cannot be used here", None


@cache
def _commands() -> frozenset[str]:
    from latex2mathml import commands, symbols_parser

    known = {*symbols_parser.SYMBOLS, "\\of", *(f"\\{sign}" for sign in "{}|%#$&_ ")}
    for value in vars(commands).values():
        if isinstance(value, str | tuple | dict):
            known.update([value] if isinstance(value, str) else (one for one in value if isinstance(one, str)))
    return frozenset(name for name in known if re.fullmatch(r"\\(?:[A-Za-z]+|.)", name))
