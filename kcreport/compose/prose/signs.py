"""Rules for Markdown's parser: raised and lowered text as pandoc writes it, and the asterisk that means times."""

import re

from markdown_it import MarkdownIt
from markdown_it.rules_core import StateCore
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

_TAGGED = re.compile(r"<(?P<tag>sup|sub|em|strong)>(?P<text>(?:\\.|(?!</?(?P=tag)>).)++)</(?P=tag)>", re.IGNORECASE)
_BREAK = re.compile(r"<br ?/?>", re.IGNORECASE)
_MARKED = re.compile(r"(?P<mark>[~^])(?!\[)(?P<text>(?:\\.|[^\s~^\\]|\u00a0){1,80})(?P=mark)")
# A number, a word or a list of indices. In "a^2+b^2" and "m^2/s^2" more than that stands between two marks.
_INDEX = re.compile(r"[-+−–]{0,2}\d+(?:[.,/]\d+)?[-+−]?|[^\W\d]\w*(?:,\w+)*")
_EXPONENT = re.compile(r"[-+−]?[\w({]")
_OPERAND_END = re.compile(r"[^\W_]|[)\]%°\ufdd1]")
_OPERAND_START = re.compile(r"[^\W_]|[(\ufdd0]")


def typed_signs_plugin(parser: MarkdownIt) -> None:
    parser.inline.ruler.before("emphasis", "script", _script)
    parser.inline.ruler.before("emphasis", "line_break", _line_break)
    parser.core.ruler.after("inline", "times", _times)


def _line_break(state: StateInline, silent: bool) -> bool:
    """The only way to break a line within a cell."""
    found = _BREAK.match(state.src, state.pos, state.posMax)
    if found:
        state.pos = found.end()
        if not silent:
            state.push("line_break", "br", 0)
    return bool(found)


def _script(state: StateInline, silent: bool) -> bool:
    """m^2^, H~2~O, and the tags <sup>, <sub>, <em> and <strong>."""
    if found := _TAGGED.match(state.src, state.pos, state.posMax):
        tag = found["tag"].lower()
    elif (found := _MARKED.match(state.src, state.pos, state.posMax)) and _is_script(found):
        tag = "sup" if found["mark"] == "^" else "sub"
    else:
        return False
    if not silent:
        end = state.posMax
        state.pos, state.posMax = found.span("text")
        state.push("script_open", tag, 1)
        first = len(state.tokens)
        state.md.inline.tokenize(state)
        state.push("script_close", tag, -1)
        for token in state.tokens[first:] if tag in ("sup", "sub") else ():
            # Pandoc puts a backslash before a space here.
            is_escape = token.type == "text_special" and token.markup == "\\"
            token.content = "" if is_escape else re.sub(r"^-(?=\d)", "−", token.content.replace("\\ ", " "))
        state.posMax = end
    state.pos = found.end()
    return True


def _is_script(found: re.Match[str]) -> bool:
    before, after = found.string[: found.start()][-1:], found.string[found.end() :][:3]
    # A tilde is also TeX's space, as in "Fig.~3~shows", a range, as in "5~10~20", and half of "~~struck~~".
    if found["mark"] == "~" and (re.match(r"[\d.~]", before) or re.match(r"[a-z]{2}|~", after)):
        return False
    return bool(_INDEX.fullmatch(found["text"].replace("*", ""))) or not _EXPONENT.match(after)


def _times(state: StateCore) -> None:
    """Markdown would take the asterisks of "a*b + c*d" for emphasis, and print "ab + cd"."""
    for block in state.tokens:
        _mark_times(block.children or [])
    for note in state.env.get("footnotes", {}).get("list", {}).values():
        _mark_times(note.get("tokens", []))


def _mark_times(children: list[Token]) -> None:
    tokens = [token for token in children if token.type != "text" or token.content]
    opened: list[int] = []
    for index, token in enumerate(tokens):
        _mark_times(token.children or [])
        if token.markup in ("*", "**") and token.nesting > 0:
            opened.append(index)
        elif token.markup in ("*", "**") and token.nesting < 0:
            _judge(tokens, opened.pop(), index)


def _judge(tokens: list[Token], start: int, end: int) -> None:
    """Emphasis has a space or a sign outside it, except round a single symbol, as in "2*u*" or "d*T*/d*t*"."""
    before = tokens[start - 1] if start else Token("text", "", 0)
    after = tokens[end + 1] if end + 1 < len(tokens) else Token("text", "", 0)
    inside = "".join(" " if token.type == "softbreak" else token.content for token in tokens[start + 1 : end])
    follows_operand = before.type == "script_close" or bool(_OPERAND_END.match(before.content[-1:]))
    precedes_operand = bool(_OPERAND_START.match(after.content))
    is_symbol = bool(re.fullmatch(r"[^\W\d]\w*", inside))
    if follows_operand and precedes_operand and not is_symbol:
        for token in (tokens[start], tokens[end]):
            token.type, token.tag, token.nesting, token.content = "text", "", 0, token.markup
    elif follows_operand and precedes_operand:
        # "2*u*(*x*)" is a symbol with its argument, but "a*b*c" could be either.
        tokens[start].meta["doubtful"] = after.content != "("
    elif " " in inside and tokens[start].markup == "*":
        tokens[start].meta["doubtful"] = follows_operand or after.content[:1].isalnum()
