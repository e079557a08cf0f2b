"""The forms, and what they do to the files."""

import tomllib
from decimal import Decimal
from typing import Literal

import pytest
from pydantic import Field
from starlette.datastructures import ImmutableMultiDict

from kcreport import scaffold
from kcreport.folder import Folder
from kcreport.settings.base import Model, keys_of
from kcreport.settings.root import Settings
from kcreport.workbench.forms.choices import FolderChoices
from kcreport.workbench.forms.entries import FieldFaults, entered
from kcreport.workbench.forms.fields import FormMaker
from kcreport.workbench.mending import PAGE_KEYS
from kcreport.workbench.toml_editing import EditedRow, edited_toml
from tests.support.folders import SETTINGS, write_folder
from tests.support.measurands import several
from tests.support.workbench import contents, running, words

COMMENTED = """
# Chosen at the meeting.
[reference]
method = "median"   # robust
exclude = [
    "Lab C",  # not traceable
    { lab = "Lab B", at = { pressure = 200 } },
]

[stability]
u = 0.0050  # from the pilot
"""


class Part(Model):
    name: str
    share: Decimal | None = None


class Invented(Model):
    """A table that the workbench has never heard of."""

    shape: Literal["round", "square"] = Field(default="round", description="Its outline.")
    is_warm: bool = False
    period: Decimal | Literal["none"] = "none"
    count: int = 1
    tags: tuple[str, ...] = ()
    weights: dict[str, int] = Field(default={})
    part: tuple[Part, ...] = ()
    spare: Part | None = None


def read(entries, old=None):
    fields = FormMaker(FolderChoices()).fields(Invented, old or {})
    return entered(fields, ImmutableMultiDict(entries), old or {})


def settings(folder):
    return tomllib.loads((folder / "comparison.toml").read_text(encoding="utf-8-sig"), parse_float=Decimal)


def test_a_new_model_gets_its_form_by_itself():
    controls = [field.control for field in FormMaker(FolderChoices()).fields(Invented, {})]
    assert controls == ["select", "tick", "text", "text", "lines", "pairs", "rows", "group"]
    entries = {"shape": "square", "is_warm": "true", "period": "360", "tags": "a\r\nb", "weights": "a = 2"}
    entries |= {
        "part": "new0",
        "part.new0.name": "lid",
        "part.new0.share": "0,50",
        "spare": "true",
        "spare.name": "pin",
    }
    assert read(entries) == {
        **{"shape": "square", "is_warm": True, "period": 360, "tags": ["a", "b"], "weights": {"a": 2}},
        **{"part": [{"name": "lid", "share": Decimal("0.50")}], "spare": {"name": "pin"}},
    }


def test_every_key_of_the_settings_is_on_one_page():
    assert sorted(key for keys in PAGE_KEYS.values() for key in keys) == sorted(set(keys_of(Settings)) - {"format"})


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("0,790", "0.790"),
        ("−1.5e-3", "-0.0015"),
        ("1 000,25", "1000.25"),
        ("1000000000.0000000001", None),
        (",5", "0.5"),
    ],
)
def test_a_number_keeps_its_digits(typed, meant):
    assert str(read({"period": typed})["period"]) == (meant or typed)


@pytest.mark.parametrize("typed", ["1,234", "1.234,5", "1,234.5", "nan", "1_0", "0.5 hPa", "1 2", "0,1 0,2"])
def test_a_number_that_is_in_doubt_is_refused(typed):
    with pytest.raises(FieldFaults) as caught:
        read({"period": typed})
    assert caught.value.names == ["period"]


@pytest.mark.parametrize(
    ("text", "new", "expected"),
    [
        ("# top\n[a]\nx = 1  # why\n", {"a": {"x": 2}, "id": "K1"}, '# top\nid = "K1"\n\n[a]\nx = 2  # why\n'),
        ("a = [{ x = 1 }]\n", {"a": [EditedRow({"x": 1}, 0), EditedRow({"x": 2}, None)]}, "a = [{ x = 1 }, {x = 2}]\n"),
        ("[[a]]\nx = 1\n[[a]]\nx = 2 # two\n", {"a": [EditedRow({"x": 2}, 1)]}, "[[a]]\nx = 2 # two\n"),
        ("[a]\nx = 1\n\n# About b.\n[b]\ny = 1\n", {"b": {"y": 1}}, "# About b.\n[b]\ny = 1\n"),
        ("[[a]]\nx = 1\n\n# Two.\n[[a]]\nx = 2\n", {"a": [EditedRow({"x": 2}, 1)]}, "# Two.\n[[a]]\nx = 2\n"),
        (
            "[a]\nx = 1\n# y = 0\n\n# About b.\n# [b]\n# z = 1\n\n[c]\n",
            {"a": {"x": 1, "y": 2}, "c": {}},
            "[a]\nx = 1\n# y = 0\ny = 2\n\n# About b.\n# [b]\n# z = 1\n\n[c]\n",
        ),
        ("x = 0.5", {"x": Decimal("0.500"), "s": "\\beta"}, "x = 0.500\ns = '\\beta'\n"),
    ],
)
def test_an_edit_of_toml_touches_nothing_else(text, new, expected):
    assert edited_toml(text, tomllib.loads(text, parse_float=Decimal), new, "a.toml").strip() == expected.strip()


@pytest.mark.parametrize("name", scaffold.sample_names())
def test_a_form_that_is_sent_as_it_was_shown_changes_nothing(name, tmp_path):
    scaffold.write_new(tmp_path, scaffold.sample_files(name))
    before = contents(tmp_path)
    with running(tmp_path) as client:
        for page in PAGE_KEYS:
            assert client.submit(page).get("notice") == "Nothing was changed.", page
        for link in client.page("changes").xpath("//a[starts-with(@href, 'changes?number')]/@href")[:3]:
            assert client.submit(link).get("go") == "changes"
    assert contents(tmp_path) == before


def test_comments_order_and_line_ends_are_kept(tmp_path):
    old = (SETTINGS + COMMENTED).replace("\n", "\r\n").encode("utf-8-sig")
    with running(write_folder(tmp_path, files={"comparison.toml": old})) as client:
        client.submit("evaluation", {"reference.method": "mean", "stability.u": "0,0060"})
        new = old.replace(b'"median"', b'"mean"').replace(b"0.0050", b"0.0060")
        assert (tmp_path / "comparison.toml").read_bytes() == new
        client.submit("evaluation", {"reference.exclude": ["Lab C"], "reference.contributors": ["Lab A", "Lab C"]})
        assert b'"Lab C",  # not traceable' in (tmp_path / "comparison.toml").read_bytes()
        assert settings(tmp_path)["reference"] == {
            "method": "mean",
            "exclude": ["Lab C"],
            "contributors": ["Lab A", "Lab C"],
        }
        client.submit("evaluation", {"reference.contributors": ["Lab A", "Lab B", "Lab C"], "stability": []})
        assert "contributors" not in settings(tmp_path)["reference"] and "stability" not in settings(tmp_path)
    assert sorted(contents(tmp_path)) == ["comparison.toml", "results.csv"]


def test_tables_and_rows_are_added_even_if_they_need_no_key(tmp_path):
    override = {"reference.override.new0.at.pressure": ["200"], "reference.override.new0.method": "median"}
    with running(write_folder(tmp_path)) as client:
        client.submit("evaluation", {"loops": ["true"], "drift": ["new1"], "reference.override": ["new0"], **override})
        client.submit("cover", {"author": ["new0", "new1"], "author.new1.name": "The pilot team"})
    assert {key: value for key, value in settings(tmp_path).items() if key not in tomllib.loads(SETTINGS)} == {
        "reference": {"override": [{"at": {"pressure": 200}, "method": "median"}]},
        **{"loops": {}, "drift": [{}], "author": [{"name": "The pilot team"}]},
    }


def test_settings_with_a_pasted_space_can_be_edited(tmp_path):
    with running(write_folder(tmp_path, base=SETTINGS.replace("title =", "title\N{NO-BREAK SPACE}="))) as client:
        client.submit("cover", {"title": "Another"})
    assert settings(tmp_path)["title"] == "Another"


def test_a_faulty_entry_names_its_field_and_writes_nothing(tmp_path):
    before = contents(write_folder(tmp_path))
    with running(tmp_path) as client:
        reply = client.submit("evaluation", {"reference.trials": "5"})
        assert "at least 1000" in words(reply) and reply["invalid"] == ["reference.trials"]
        correction = {"kind": "correction", "lab": "Lab C", "reason": "A slip."}
        assert "cannot be recorded" in words(client.submit("changes", correction))
    assert contents(tmp_path) == before


def test_an_edit_from_outside_is_not_overwritten(tmp_path):
    with running(write_folder(tmp_path)) as client:
        stale = {page: client.form(page)[1] for page in ("cover", "changes", "text")}
        seen = client.post("fingerprint")
        write_folder(tmp_path, "# Edited.", files={"changes.toml": "# New.", "text/introduction.md": "New."})
        before = contents(tmp_path)
        assert client.post("fingerprint") != seen
        for page, action in {"cover": "save-cover", "changes": "record-change", "text": "save-text"}.items():
            assert "edited outside" in words(client.post(action, [*stale[page], ("text", "Mine.")]))
    assert contents(tmp_path) == before


def test_a_write_that_fails_leaves_the_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    before = contents(write_folder(tmp_path))
    monkeypatch.setattr("os.fsync", full)
    with running(tmp_path) as client:
        assert "No space left" in words(client.submit("cover", {"title": "Another"}))
    assert contents(tmp_path) == before


def test_each_of_several_measurands_has_its_own_method(tmp_path):
    several(tmp_path, "[reference]\nleave_one_out = true")
    own = {"measurand.1.reference": ["true"], "measurand.1.reference.method": "median"}
    with running(tmp_path) as client:
        entries = own | {"measurand.1.reference.leave_one_out": "false"}
        assert "Phase" in words(client.submit("evaluation", entries, "try-evaluation"))
        client.submit("evaluation", entries)
        assert [one.get("reference") for one in settings(tmp_path)["measurand"]] == [
            *(None, {"method": "median", "leave_one_out": False}, None)
        ]
        lab = FolderChoices.of(Folder(tmp_path)).labs[0]
        client.submit("changes", {"kind": "exclusion", "lab": lab, "at.measurand": ["Phase"], "reason": "Late."})
    assert tomllib.loads((tmp_path / "changes.toml").read_text())["change"][0]["at"] == {"measurand": "Phase"}
