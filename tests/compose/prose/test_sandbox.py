import pytest

from kcreport.compose.prose.sandbox import Sandbox
from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from tests.support.folders import write_folder
from tests.support.prose import faults


def rendered(path, template, files=None, **context):
    write_folder(path / "folder", files={"templates/page.html": template, **(files or {})})
    return Sandbox(Folder(path / "folder"), steps=20_000, autoescape=True).render("page.html", context)


def test_an_ordinary_template_runs(tmp_path):
    template = (
        "{% for a, b in pairs %}{{ loop.index }}/{{ loop.length }}:{{ a ~ b }} {% endfor %}"
        "{{ names | map('upper') | join(', ') }} {{ '{}!'.format(2 ** 3) }} {% filter upper %}<b>{% endfilter %}"
    )
    assert rendered(tmp_path, template, pairs=[(1, "<")], names="ab") == "1/1:1&lt; A, B 8! <B>"


def test_the_folder_goes_first_and_can_extend_what_it_overrides(tmp_path):
    own = '{% extends "sections/section.md" %}{% block content %}mine{% endblock %}'
    page = rendered(tmp_path, '{% include "sections/section.md" %}', {"templates/sections/section.md": own}, title="T")
    assert page.split() == ["#", "T", "mine"]


RUNAWAY = [
    "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}",
    "{{ 9 ** (9 ** 9) }}",
    "{{ 'a' * 10 ** 10 }}",
    "{{ [1] * 10 ** 9 }}",
    "{% set n = namespace(s='ab') %}{% for i in range(60) %}{% set n.s = n.s ~ n.s %}{% endfor %}",
    "{% set n = namespace(s=3) %}{% for i in range(60) %}{% set n.s = n.s * n.s %}{% endfor %}",
    "{% set n = namespace(s=[]) %}{% for i in range(60) %}{% set n.s = [n.s, n.s] %}{% endfor %}",
    "{% set n = namespace(s=0) %}{% for i in range(60) %}{% set n.s = dict(a=n.s, b=n.s) %}{% endfor %}",
    "{% macro m(n) %}{% if n %}{{ m(n - 1) }}{{ m(n - 1) }}{% endif %}{% endmacro %}{{ m(50) }}",
]
OTHERS = [
    "{% for a in range(999) recursive %}{% if loop.depth == 1 %}{{ loop(range(99999)) }}{% endif %}{% endfor %}",
    "{% set s = 'a' * 999999 %}{% for a in range(9999) %}{% if 'ab' in s %}{% endif %}{% endfor %}",
    "{{ 'a'.center(10 ** 10) }}",
    "{{ 'a' | center(10 ** 10) }}",
    "{{ ['a'] | map('center', 10 ** 10) | list }}",
    "{{ '%9999999999d' % 1 }}",
    "{{ '{:9999999999}'.format(1) }}",
    "{{ ('a' * 99999) | replace('a', 'a' * 99999) }}",
]


@pytest.mark.parametrize("template", RUNAWAY + OTHERS)
def test_work_and_memory_are_bounded(tmp_path, template):
    with pytest.raises(InputError, match=r"templates/page.html:2: this takes too much work"):
        rendered(tmp_path, f"\n{template}")


@pytest.mark.parametrize("template", [*RUNAWAY[:3], RUNAWAY[4], "{{ 1e999999999 }}"])
def test_prose_is_bounded_too(tmp_path, template):
    [found] = faults(tmp_path, {"text/notes.md": f"\n{template}"})
    assert found.startswith("text/notes.md:2: this takes too much work")


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ("{{ nothing }}", "'nothing' is undefined"),
        ("{{ items.__class__ }}", "unsafe"),
        ("{{ items.append(1) }}", "unsafe"),
        ("{{ items | random }}", 'unknown filter "random"'),
        ('{% include "../../outside.txt" %}', "is outside"),
        ('{% include "text/../results.csv" %}', 'there is no file "templates/results.csv"'),
        ("{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}", "without end"),
        ("{% endif %}", "unknown tag"),
    ],
)
def test_a_fault_in_a_template_is_located(tmp_path, template, message):
    (tmp_path / "outside.txt").write_text("private")
    with pytest.raises(InputError) as raised:
        rendered(tmp_path, f"\n{template}", items=[])
    assert str(raised.value).startswith("templates/page.html:2: ") and message in str(raised.value)


def test_a_symbolic_link_does_not_lead_out(tmp_path):
    (tmp_path / "outside.txt").write_text("private")
    (tmp_path / "folder" / "templates").mkdir(parents=True)
    try:
        (tmp_path / "folder" / "templates" / "link.html").symlink_to(tmp_path / "outside.txt")
    except OSError:
        pytest.skip("needs symbolic links")
    with pytest.raises(InputError, match="outside the comparison folder"):
        rendered(tmp_path, '{% include "link.html" %}')


@pytest.mark.parametrize(
    "expression",
    [
        "reference.__self__",
        "findings.narrow",
        "comparison._fields",
        "generated.blocks",
        "labs[0]._same",
        "labs.append(1)",
        "'{0.__class__}'.format(labs)",
        "labs | map(attribute='__class__') | list",
        "labs | attr('append')",
        "reference",
    ],
)
def test_prose_reaches_no_internal_object(tmp_path, expression):
    [found] = faults(tmp_path, {"text/notes.md": f"{{{{ {expression} }}}}"})
    assert found.startswith("text/notes.md:1: ") and "kcreport." not in found
