"""A family in the report, and through changes, versions and the audit."""

import pytest

import kcreport
from kcreport.diagnostics import InputError
from kcreport.model.chart import Category, Mark, Panel, Series
from kcreport.model.document import Figure, walk
from kcreport.model.table import Table
from kcreport.model.text import plain
from kcreport.render.charts.wrapping import wrapped
from tests.support import family
from tests.support.family import PUBLISHED, earlier, published_family
from tests.support.folders import write_folder
from tests.support.stages import SECRET, change, compiled, edit, issue, paragraphs, run

NORTH = earlier("NORTH-K1", "", 'labs = ["ALDER"]')
IDS = ("WORLD-K1", "SOUTH-K1", "NORTH-K1", "WEST-K1")


def exhibits(document):
    return {block.label: block for block in walk(document.body) if isinstance(block, Figure | Table)}


def names(table):
    return [" ".join(plain(cell.text) for cell in row.cells[:2]) for row in table.rows]


def test_each_comparison_stands_under_its_name(tmp_path):
    document = compiled(published_family(tmp_path, NORTH, ["ALDER", "LARCH"])).document
    found, text = exhibits(document), " ".join(paragraphs(document))
    assert names(found["tab:doe"]) == [
        *("WORLD-K1 ALDERL", "WORLD-K1 BEECH", "WORLD-K1 CEDAR", "SOUTH-K1 MAPLE"),
        *("NORTH-K1 ALDER", "NORTH-K1 HAZEL", "NORTH-K1 LARCHL"),
        *("WEST-K1 ALDERL", "WEST-K1 LARCHL", "WEST-K1 ROWAN", "WEST-K1 SPRUCE"),
    ]
    (panel,) = found["fig:equivalence"].content.panels
    assert (panel.sections, panel.dividers) == (IDS, (3, 4, 7))
    signs = [plain(note) for note in found["tab:pairwise"].notes if "Result in" in plain(note)]
    assert signs == ["P¹ Result in WORLD-K1.", "P² Result in SOUTH-K1.", "P³ Result in NORTH-K1."]
    assert plain(found["tab:link"].caption) == "The link to WORLD-K1."
    assert "For LARCH," in text
    assert "NORTH-K1 was linked through ALDER, and the covariances from that are included." in text
    assert "The link of SOUTH-K1 cannot be traced here" in text
    kcreport.build(tmp_path, formats=["html", "docx", "xlsx", "data", "figures", "abstract"])
    assert "SOUTH-K1" in (tmp_path / "build/data/pairwise.csv").read_text()


def test_with_several_points_only_its_own_laboratories_have_tables(tmp_path):
    table = PUBLISHED + PUBLISHED.partition("\n")[2].replace(",100,", ",200,")
    folder = published_family(tmp_path, table=table, files={"results.csv": family.results(family.HERE, (100, 200))})
    found = exhibits(compiled(folder).document)
    own = [lab.lower() for lab in family.HERE]
    assert [label for label in found if label.startswith(("tab:doe", "tab:pairwise"))] == [
        *(f"tab:doe-{lab}" for lab in own),
        "tab:doe",
        *(f"tab:pairwise-{lab}" for lab in own),
    ]
    assert len(found["tab:doe"].rows) == 11


def test_along_a_spectrum_the_family_has_a_graph_at_each_point_of_the_tables(tmp_path):
    header, _, rows = PUBLISHED.partition("\n")
    table = f"{header}\n" + "".join(rows.replace(",100,", f",{point},") for point in range(400, 480))
    folder = published_family(
        tmp_path, table=table, files={"results.csv": family.results(family.HERE, range(400, 480))}
    )
    found = exhibits(compiled(folder).document)
    assert sum(label.startswith("fig:equivalence") for label in found) == len(found["tab:doe"].groups) < 20


def test_given_results_stand_under_their_names_too(tmp_path):
    files = {"computed/doe.csv": f"{PUBLISHED},ROWAN,100,0.3,0.5\n"}
    folder = write_folder(tmp_path, '[reference]\nmethod = "given"', None, files, family.head("WEST-K1"))
    found = exhibits(compiled(folder).document)
    assert names(found["tab:doe"])[-2:] == ["SOUTH-K1 MAPLE", "WEST-K1 ROWAN"]
    assert found["fig:equivalence"].content.panels[0].sections == ("WORLD-K1", "NORTH-K1", "SOUTH-K1", "WEST-K1")


def test_live_values_can_name_the_comparison(tmp_path):
    prose = '{{ doe("LARCH").d }}; {{ doe("LARCH", comparison="NORTH-K1").d }}; '
    prose += '{{ pair("LARCH", "LARCH", other_comparison="NORTH-K1").d }}'
    folder = published_family(tmp_path, files={"text/conclusions.md": prose})
    assert "−0.06 Pa; −0.17 Pa; 0.11 Pa" in paragraphs(compiled(folder).document)
    published_family(
        tmp_path, table=f"{PUBLISHED}SOUTH-K1,HAZEL,100,0,1\n", files={"text/conclusions.md": '{{ doe("HAZEL").d }}'}
    )
    with pytest.raises(InputError, match='comparison="NORTH-K1" or comparison="SOUTH-K1"'):
        compiled(folder)


def test_a_withdrawal_leaves_what_was_published(tmp_path):
    folder = published_family(tmp_path, NORTH, files={"changes.toml": change("withdrawal", "LARCH")})
    assert [name for name in names(exhibits(compiled(folder).document)["tab:doe"]) if "LARCH" in name] == [
        "NORTH-K1 LARCH"
    ]


def test_an_anonymous_draft_gives_a_laboratory_another_code_in_each_comparison(tmp_path):
    draft = compiled(published_family(tmp_path, NORTH + SECRET), ("html", "data"), anonymous=True)
    labs = {*family.HERE, "BEECH", "CEDAR", "HAZEL", "MAPLE"}
    assert not any(lab.encode() in content for lab in labs for content in draft.files.values())
    assert [name for name in names(exhibits(draft.document)["tab:doe"]) if draft.codes["LARCH"] in name] == [
        f"WEST-K1 {draft.codes['LARCH']}"
    ]


def test_an_edited_row_of_an_earlier_comparison_needs_a_change(tmp_path):
    assert issue(published_family(tmp_path, NORTH)).exit_code == 0
    edit(tmp_path / "parent.csv", "SOUTH-K1,MAPLE,100,-0.417,0.80", "EAST-K1,YEW,100,0.1,0.80")
    edit(tmp_path / "comparison.toml", NORTH, NORTH + earlier("SOUTH-K1", "south.csv"))
    (tmp_path / "south.csv").write_text("lab,pressure,d,U (k=2)\nMAPLE,100,-0.147,0.80\n")
    refused = issue(tmp_path).output
    assert refused.count("no change accounts") == 1
    assert "south.csv:2: the earlier comparison SOUTH-K1 for MAPLE had d = -0.417" in refused
    (tmp_path / "changes.toml").write_text(change("correction", "MAPLE", "already_applied = true"))
    assert issue(tmp_path).exit_code == 0
    assert "Degrees of equivalence\n  1 moved" in run("diff", tmp_path, "draft-a-1", "draft-a-2").output
    assert run("verify", tmp_path).exit_code == 0


def test_the_audit_knows_each_comparison(tmp_path):
    table = "comparison_i,lab_i,comparison_j,lab_j,pressure,d,U\nWEST-K1,ROWAN,NORTH-K1,HAZEL,100,0.10,{}\n"
    folder = published_family(tmp_path / "folder", NORTH)
    # As independent values the pair would have 0.79.
    for U, code in (("0.74", 0), ("0.79", 1)):
        (tmp_path / "pairs.csv").write_text(table.format(U))
        assert run("audit", folder, tmp_path / "pairs.csv").exit_code == code


def test_the_names_of_the_comparisons_follow_a_graph_into_its_rows():
    categories = tuple(Category(str(index)) for index in range(120))
    panel = Panel((Series((Mark(0, 1),)),), (), categories=categories, dividers=(30, 40, 100), sections=IDS)
    rows = [(row.sections[: len(row.dividers) + 1], row.dividers) for row in wrapped(panel, 400)]
    assert rows == [(IDS[:2], (30,)), (IDS[2:3], ()), (IDS[2:], (20,))]
