"""How the messages of a template are found."""

import pytest

from kcreport.compose.templating.sentences import messages_in


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("One. Two.\nThree\n  and four:\nFive", ["One. Two.", "Three and four:", "Five"]),
        ("One. \nTwo \nand three.\t\n**Four:** ", ["One.", "Two and three.", "Four:"]),
        ("It is\n{{ drift.rate }} in {{ cite(tables) }}.", ["It is {rate} in {tables}."]),
        ("{{ a.u }} or {{ b.u }} or {{ a.u }}.", ["{u} or {u_} or {u}."]),
        ("## A title {#sec:one}\n\n- An item\n1. **Bold: {{ what }}.**", ["A title", "An item", "Bold: {what}."]),
        ("{% if a %}\nYes\n{% else %}No{% endif %}", ["Yes", "No"]),
        ("It is\n$$ a {% if b %} + b {% endif %} $$ {#eq:a}\nwith $u_{ij}$.", ["It is", "with $u_{ij}$."]),
        ("{# A remark. #}\n{{ tables }}\n- {{ lab }} ($E_n$ = {{ En }})\n```\ncode\n```", []),
        ("- {{ labs }}: {{ reason }}", ["{labs}: {reason}"]),
    ],
)
def test_messages(source, expected):
    assert [message.forms[0] for message in messages_in(source)] == expected


def test_a_plural():
    source = "{% trans n=labs|length %}\nOne of {{ all.total }}.\n{% pluralize %}\n{{ n }} of them.\n{% endtrans %}"
    [message] = messages_in(source)
    assert message.forms == ("One of {total}.", "{n} of them.")
    assert message.fields == {"n": "labs|length", "total": "all.total"}
