"""The links, flags and keys of the README and docs/, and the examples of the pages with no test of their own."""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt
from typer.main import get_command

from kcreport.cli.app import app
from kcreport.pipeline.options import Options
from kcreport.settings.root import Settings
from tests.support.folders import SETTINGS, write_folder
from tests.support.prose import compiled
from tests.support.spreadsheets import xlsx
from tests.support.stages import applied, run

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def inlines(page):
    return [child for token in tokens(page) for child in token.children or ()]


def links(page):
    addresses = (one.attrGet("href") or one.attrGet("src") for one in inlines(page))
    return [address for address in map(urlsplit, filter(None, addresses)) if not address.scheme]


def anchors(page):
    """As GitHub makes them from the headings."""
    found = tokens(page)
    titles = (found[index + 1].content for index, token in enumerate(found) if token.type == "heading_open")
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def examples(page, language):
    return [token.content for token in tokens(ROOT / page) if token.type == "fence" and token.info == language]


def code(page):
    return [one.content for one in (*tokens(page), *inlines(page)) if one.type in ("fence", "code_inline")]


def type_commands(block):
    for line in block.splitlines():
        result = run(*shlex.split(line)[1:])
        assert result.exit_code == 0, result.output


@each_page
def test_every_link_leads_somewhere(page):
    for link in links(page):
        target = (page.parent / unquote(link.path)).resolve() if link.path else page
        assert target.exists(), link.geturl()
        assert not link.fragment or unquote(link.fragment) in anchors(target), link.geturl()


def test_the_readme_links_to_every_page():
    assert set(PAGES[1:]) <= {ROOT / link.path for link in links(README)}


def test_the_flags_in_the_manual_are_those_of_the_commands():
    commands = get_command(app).commands.values()
    flags = {flag for command in commands for option in command.params for flag in option.opts if flag[0] == "-"}
    lines = [line for page in PAGES for text in code(page) for line in text.splitlines()]
    own = [line for line in lines if not line.startswith(("python", "--check", "--help"))]
    assert {flag for line in own for flag in re.findall(r"(?<![\w(-])--[a-z][a-z-]*", line)} == flags


@each_page
def test_every_dotted_key_is_a_setting(page):
    sections = (ROOT / "docs/settings.md").read_text(encoding="utf-8").split("\n## ")
    keys = set()
    for section in sections:
        if table := re.match(r"`\[+([\w.]+)", section):
            keys |= {table[1], *(f"{table[1]}.{key}" for key in re.findall(r"(?m)^\| `(\w+)`", section))}
    named = (re.fullmatch(r"(\w+)\.(\w+)(?: = .*)?", text) for text in code(page))
    files = ("csv", "md", "pdf", "html", "docx", "xlsx", "py")
    dotted = {f"{one[1]}.{one[2]}" for one in named if one and one[1] in Settings.model_fields and one[2] not in files}
    assert dotted - keys == set()


def test_the_readme_leads_from_a_workbook_to_a_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results.xlsx").write_bytes(xlsx([["lab", "value", "u"], ["A", 1.0, 0.1], ["B", 1.2, 0.1]]))
    (block,) = (block for block in examples("README.md", "") if block.startswith("kcreport"))
    type_commands(block)
    assert Path("my-comparison/build/report.pdf").is_file()
    assert Path("my-comparison/build/data/reference.csv").read_text(encoding="utf-8").split()[1].startswith("1.1,")


def test_the_readme_lists_the_samples():
    listed = re.findall(r"(?m)^\| `([\w-]+)` \|", README.read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(path.parent.name for path in ROOT.glob("samples/*/comparison.toml"))


def test_the_command_of_the_outputs_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = write_folder(Path("FOLDER"))
    type_commands(examples("docs/outputs.md", "")[0])
    assert {path.name for path in folder.glob("build/[!.]*")} == {"report.pdf", "report.docx", "figures"}
    assert [path.suffix for path in sorted(folder.glob("build/figures/??-heat-map.*"))] == [".png", ".svg"]


def test_the_change_of_the_changes_page(tmp_path):
    rows = "".join(f"Lab {lab},-600,{direction},0.97,0.1\n" for lab in "AC" for direction in ("down", "up"))
    base = f'{SETTINGS}\n[[axis]]\ncolumn = "direction"\n'
    (change,) = examples("docs/changes.md", "toml")
    write_folder(tmp_path, "", f"lab,pressure,direction,value,u\n{rows}", {"changes.toml": change}, base)
    assert [str(result.value) for result in applied(tmp_path).results] == ["0.97", "0.97", "0.79", "0.97"]


def test_the_wording_of_the_versions_page(tmp_path):
    (wording,) = examples("docs/versions.md", "toml")
    draft, final = (
        compiled(tmp_path, {}, wording, Options((), stage)).document.cover for stage in ("draft-a", "final")
    )
    assert (draft.stage_name, draft.mark) == ("First draft", "For the participants only")
    assert final.notice == "Please cite this report by its number."


def test_the_house_style_of_the_style_page(tmp_path):
    from matplotlib import get_data_path

    settings, css, template = (examples("docs/style.md", language)[0] for language in ("toml", "css", "jinja"))
    font = Path(get_data_path(), "fonts/ttf/DejaVuSans.ttf").read_bytes()
    files = dict.fromkeys(re.findall(r'"(fonts/.*)"', settings), font)
    files["logo.svg"] = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><circle r="4"/></svg>'
    files |= {"styles/house.css": css, "templates/base.html": template}
    result = compiled(tmp_path, files, settings, Options(("html",)))
    html = result.files["report.html"].decode()
    assert result.warnings == ()
    shown = ("Report 2026-04", "#7a1f2b", "Pressure laboratory · TEST.M-K1", "60rem")
    assert [text for text in shown if text not in html] == []
