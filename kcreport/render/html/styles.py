"""The style sheets: kcreport's, then the folder's."""

from collections.abc import Sequence
from typing import Any, Literal

from kcreport.diagnostics import Place
from kcreport.render.colour import ink
from kcreport.render.context import Context
from kcreport.render.fonts import Typeface
from kcreport.render.html.assets import embedded
from kcreport.resources import STYLES
from kcreport.settings.appearance import Style

Medium = Literal["screen", "print"]


def own_css(medium: Medium, style: Style, typefaces: Sequence[Typeface]) -> str:
    families = ",".join(typeface.family for typeface in typefaces)
    sheets = "".join((STYLES / f"{name}.css").read_text("utf-8") for name in ("report", medium))
    # Not custom properties: WeasyPrint would resolve them anew for every box.
    sheets = sheets.replace("var(--rule)", style.colour).replace("var(--colour)", ink(style.colour))
    return sheets.replace("var(--families)", families)


def folder_css(context: Context) -> dict[str, str]:
    """By file name, with the files that it names embedded and its lines where they were."""
    sheets = {}
    for name in context.folder.names("styles/*.css"):
        import tinycss2

        with context.diagnostics.collecting():
            text = context.folder.read_text(name)
            try:
                _check_rules(tinycss2.parse_stylesheet(text), name, context)
                tokens = tinycss2.parse_component_value_list(text)
                _embed(tokens, name, context)
                # In CSS "\/" is a slash, and it cannot end the <style> element.
                sheets[name] = tinycss2.serialize(tokens).replace("</", r"<\/")
            except RecursionError:
                context.diagnostics.error(Place(name), "the brackets are nested too deeply")
    return sheets


def _check_rules(rules: list[Any], name: str, context: Context) -> None:
    import tinycss2

    for rule in rules:
        place = Place(name, rule.source_line)
        if rule.type == "error":
            context.diagnostics.error(place, "this is not valid CSS", "write rules as selector { property: value; }")
        elif rule.type == "at-rule" and rule.lower_at_keyword == "import":
            context.diagnostics.error(place, "@import is not followed", "every .css file in styles/ is read")
        elif rule.type in ("at-rule", "qualified-rule") and rule.content:
            _check_rules(tinycss2.parse_blocks_contents(rule.content), name, context)


def _embed(tokens: list[Any], name: str, context: Context) -> None:
    from tinycss2 import parse_one_component_value

    for index, token in enumerate(tokens):
        place, address = Place(name, token.source_line), None
        if token.type == "error":
            context.diagnostics.error(place, "this is not valid CSS", "a bracket or quotation mark has no partner")
        elif token.type == "url":
            address = token.value
        elif token.type == "function" and token.lower_name == "url":
            address = "".join(part.value for part in token.arguments if part.type == "string")
        else:
            _embed(getattr(token, "content", None) or getattr(token, "arguments", []), name, context)
        if address is not None and not address.startswith("data:"):
            with context.diagnostics.collecting():
                tokens[index] = parse_one_component_value(
                    f'url("{embedded(address, "styles", context.folder, place)}")'
                )
