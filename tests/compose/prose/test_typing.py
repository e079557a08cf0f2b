"""Live values as a word processor, or the habit of the decimal comma, leaves them."""

import pytest

from tests.support.prose import blocks, faults, paragraphs


@pytest.mark.parametrize(
    "markdown",
    [
        "{{ number(0,5) }}",
        '{{ require(doe("Lab B", pressure=100).En < 0,5) }}',
        "{% if findings.results < 0,5 %}Few.{% endif %}",
        "So $x = {{ 0,5 }}$.",
    ],
)
def test_a_decimal_comma_is_not_taken_for_two_numbers(tmp_path, markdown):
    told = faults(tmp_path, {"text/notes.md": f"First.\n\n{markdown}"})
    assert told == ['text/notes.md:3: "0,5" may be one number or two']


@pytest.mark.parametrize(
    ("markdown", "printed"),
    [
        ("{{ findings(pressure=[100,200]).results }}", "6"),
        ("{{ range(1,3)|list }}", "1 and 2"),
        ('1,5 or {{ "2,5" }}{# 3,5 #}', "1,5 or 2,5"),
        ("{{ result(“Lab B”, pressure=100).value }}", "0.110 hPa"),
        ("{{ result(„Lab B“, pressure=100).value }}", "0.110 hPa"),
        ("{{ number(−0.50) }}", "−0.50"),
        ('{{ "“a” − b" }}', "“a” − b"),
    ],
)
def test_what_is_plain_is_read(tmp_path, markdown, printed):
    assert paragraphs(blocks(tmp_path, markdown)) == [printed]


def test_a_point_without_its_axis(tmp_path):
    told = faults(tmp_path, {"text/notes.md": "{{ reference(100) }}"})
    assert told == ["text/notes.md:1: reference() is given too many values without a name"]
