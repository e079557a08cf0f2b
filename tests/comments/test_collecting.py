import io
import shutil
import subprocess
import tomllib
import zipfile

import pytest
from pypdf.generic import NameObject, TextStringObject

from kcreport.comments.collecting import collect_comments
from kcreport.comments.editing import answer_comment
from kcreport.comments.store import read_comments
from kcreport.folder import Folder
from tests.support.returned import PdfReview, WordReview
from tests.support.stages import edit, folder_with, refusal, run

PROSE = "The gauge was warmed up for two hours. It was then zeroed twice.\n\nThe cable stayed loose throughout."
SETTINGS = '[reference]\nsensitivity = false\n[graphs]\nshow = []\n[draft]\nnumbering = "paragraphs"'


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    """Two versions with the same inputs, so that only the cover tells them apart."""
    folder = folder_with(
        tmp_path_factory.mktemp("issued"), settings=SETTINGS, files={"text/transfer-standard.md": PROSE}
    )
    for formats in ("docx,pdf", "data"):
        assert run("issue", folder, "--stage", "draft-a", "--format", formats, "--engine", "typst").exit_code == 0
    return folder


@pytest.fixture
def folder(issued, tmp_path):
    return shutil.copytree(issued, tmp_path / "comparison")


def sent(folder, ending):
    return (folder / f"issued/draft-a-1/report.{ending}").read_bytes()


def reviewed(folder):
    review = WordReview(sent(folder, "docx"), "Rowan reviewer").comment("two hours", 'Say "why".\nIn µs, C:\\x?')
    return (
        review.replace("twice", "three times")
        .replace("The cable stayed loose throughout.", "")
        .comment("2.087", "Ours?")
    )


def collected(folder, content, **options):
    return collect_comments(Folder(folder), {"returned": content}, **options)[0]


def told(comments, *keys):
    return [tuple(getattr(comment, key) for key in keys) for comment in comments]


EXPECTED = [
    ("Transfer standard", "two hours", "", "", 'Say "why".\nIn µs, C:\\x?'),
    ("Transfer standard", "hours. It was then zeroed twice.", "twice", "three times", ""),
    ("Transfer standard", "The cable stayed loose throughout.", "The cable stayed loose throughout.", "", ""),
    ("Results", "2.087", "", "", "Ours?"),
]


def test_comments_and_tracked_changes_come_with_author_version_place_and_passage(folder):
    collected(folder, reviewed(folder).saved())
    comments = read_comments(Folder(folder)).comments
    assert told(comments, "section", "quote", "delete", "insert", "text") == EXPECTED
    assert set(told(comments, "author", "version", "decision")) == {("Rowan reviewer", "draft-a-1", "open")}
    assert comments[0].paragraph == comments[1].paragraph == comments[2].paragraph - 1
    assert comments[3].item.startswith("Table ")


def with_reply(content):
    """As Word stores a thread: the second comment responds to the first."""
    schemas = "http://schemas.microsoft.com/office"
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    first, second, rest = parts["word/comments.xml"].decode().split("<w:p>", 2)
    start = f'<w:p xmlns:w14="{schemas}/word/2010/wordml" w14:paraId="0000000{{}}">'.format
    parts["word/comments.xml"] = f"{first}{start(1)}{second}{start(2)}{rest}"
    parts["word/commentsExtended.xml"] = (
        f'<w15:commentsEx xmlns:w15="{schemas}/word/2012/wordml"><w15:commentEx w15:paraId="00000001"/>'
        '<w15:commentEx w15:paraId="00000002" w15:paraIdParent="00000001"/></w15:commentsEx>'
    )
    relation = (
        f'<Relationship Id="x" Type="{schemas}/2011/relationships/commentsExtended" Target="commentsExtended.xml"/>'
    )
    name = "word/_rels/document.xml.rels"
    parts[name] = parts[name].replace(b"</Relationships>", f"{relation}</Relationships>".encode())
    return zipped(parts)


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def thread(folder):
    review = WordReview(sent(folder, "docx"), "Rowan reviewer").comment("two hours", "Too short.")
    review.author = "Hazel reviewer"
    return with_reply(review.comment("two hours", "We agree.").saved())


def test_a_reply_follows_its_comment(folder):
    first, second = collected(folder, thread(folder)).added
    assert (second.author, second.text, second.follows) == ("Hazel reviewer", "We agree.", first.id)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_files_saved_by_libreoffice_give_the_same_comments(folder, tmp_path):
    def convert(kind, *names):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", "saved", *names]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)

    originals = {"edits.docx": reviewed(folder).saved(), "thread.docx": thread(folder)}
    for name, content in originals.items():
        (tmp_path / name).write_bytes(content)
    convert("docx:MS Word 2007 XML", *originals)
    edits, replies = collect_comments(Folder(folder), {n: (tmp_path / "saved" / n).read_bytes() for n in originals})
    assert told(edits.added, "section", "quote", "delete", "insert", "text") == EXPECTED
    assert edits.version == "draft-a-1"
    assert edits.added[0].paragraph
    assert told(replies.added, "text") == [("Too short.",), ("We agree.",)]
    assert collected(folder, originals["edits.docx"]).added == ()

    convert('pdf:writer_pdf_Export:{"ExportNotes":{"type":"boolean","value":"true"}}', "thread.docx")
    notes = collected(folder, (tmp_path / "saved/thread.pdf").read_bytes())
    assert notes.version == "draft-a-1"
    assert {one.text for one in notes.added} == {"Too short.", "We agree."}
    assert "two hours" in notes.added[0].quote


def test_annotations_come_with_the_passage_under_them(folder):
    review = PdfReview(sent(folder, "pdf"), "Hazel reviewer")
    first = review.mark("Highlight", "warmed up", "How warm? 20 °C, ±0,1 K")
    review.mark("Text", "warmed up", "To 20 °C.", IRT=first)
    review.mark("Text", "warmed up", "Accepted set by someone", IRT=first, StateModel=TextStringObject("Review"))
    caret = review.mark("Caret", "loose", "tight")
    review.mark("StrikeOut", "loose", IRT=caret, RT=NameObject("/Group"))
    review.mark("Text", "throughout", RC=TextStringObject("<body><p>Rich &amp; plain</p></body>"))
    outcome = collected(folder, review.saved())
    line = "The cable stayed loose throughout."
    assert [(one.quote[-len(line) :], one.delete, one.insert, one.text) for one in outcome.added] == [
        ("warmed up", "", "", "How warm? 20 °C, ±0,1 K"),
        ("", "", "", "To 20 °C."),
        (line, "loose", "tight", ""),
        (line, "", "", "Rich & plain"),
    ]
    assert outcome.added[1].follows == outcome.added[0].id
    assert outcome.version == "draft-a-1"
    assert all(one.section.endswith("Transfer standard") and one.page > 1 for one in outcome.added)
    assert collected(folder, review.saved()).added == ()


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n")])
def test_reading_again_adds_only_what_is_new_and_keeps_all_that_the_pilot_typed(folder, encoding, line_end):
    review, path = reviewed(folder), folder / "comments.toml"
    (folder / "back.docx").write_bytes(review.saved())
    assert "on draft-a-1: 4 new, 0 read before" in run("comments", folder, folder / "back.docx").output
    edit(path, 'text = "Ours?"\ndecision = "open"\nreply = ""', "decision = 'rejected'  # ask again\ntext = 'Reworded'")
    typed = f'{path.read_text(encoding="utf-8")}\n[[comment]]\ntext = "By mail."\n# The end'
    path.write_text(typed, encoding=encoding, newline=line_end)
    before = path.read_bytes()
    assert "0 new, 4 read before" in run("comments", folder, folder / "back.docx").output
    assert path.read_bytes() == before
    assert told(collected(folder, review.comment("gauge", "Which?").saved()).added, "text") == [("Which?",)]
    assert path.read_bytes().startswith(before)
    assert len(collected(folder, review.saved(), version="draft-a-2").added) == 5
    assert [path.name for path in folder.glob(".*")] == [".gitattributes"]


def test_an_answer_edits_only_its_comment_and_never_overwrites_an_edit_from_outside(folder):
    path = folder / "comments.toml"
    path.write_text('# Mine\n[[comment]]\ntext = "One"  # first\n\n[[comment]]\ntext = "Two"\n')
    known = read_comments(Folder(folder))
    answer_comment(Folder(folder), known, 0, "accepted", 'Done, "as\\is".\nThanks.', [2])
    assert path.read_text().startswith('# Mine\n[[comment]]\ntext = "One"  # first\n')
    answer = {"text": "One", "decision": "accepted", "reply": 'Done, "as\\is".\nThanks.', "change": 2}
    assert tomllib.loads(path.read_text()) == {"comment": [answer, {"text": "Two"}]}
    assert "edited meanwhile" in refusal(answer_comment, Folder(folder), known, 1, "rejected", "No.")


def encrypted(folder):
    review = PdfReview(sent(folder, "pdf"), "")
    review.writer.encrypt("secret", algorithm="RC4-128")
    return review.saved()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda folder: sent(folder, "docx")[:-300], "damaged"),
        (lambda folder: sent(folder, "pdf")[:-3000], "damaged"),
        (encrypted, "encrypted"),
        (lambda folder: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (lambda folder: zipped({"word/document.xml": b" " * 101_000_000}), "more than the limit"),
        (lambda folder: zipped({"word/document.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}), "damaged"),
        (lambda folder: zipped({"xl/workbook.xml": "<a/>"}), "not a Word file"),
        (lambda folder: b"", "neither a Word file nor a PDF"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_nothing_is_added(folder, make, message):
    (folder / "good.docx").write_bytes(thread(folder))
    (folder / "bad").write_bytes(make(folder))
    result = run("comments", folder, folder / "good.docx", folder / "bad")
    assert result.exit_code == 2
    assert result.output.startswith(f"{folder / 'bad'}: ")
    assert message in result.output
    assert not (folder / "comments.toml").exists()


def test_a_file_without_comments_or_of_no_version_gets_a_warning(folder):
    assert "holds no comments" in collected(folder, sent(folder, "pdf")).warnings[0].message
    content = thread(folder)
    shutil.rmtree(folder / "issued")
    outcome = collected(folder, content)
    assert (outcome.version, len(outcome.added)) == ("", 2)
    assert "not a copy of a version" in outcome.warnings[0].message


def test_a_quote_keeps_its_decimal_point_and_takes_no_line_number(tmp_path):
    settings = SETTINGS.replace("paragraphs", "lines")
    folder = folder_with(tmp_path, settings=settings, files={"text/introduction.md": "It drifts by -1.25, no more."})
    assert run("issue", folder, "--stage", "draft-a", "--format", "pdf", "--engine", "typst").exit_code == 0
    review = PdfReview(sent(folder, "pdf"), "Hazel reviewer")
    review.mark("Highlight", "-1.25,", "Sure?")
    review.mark("Text", "drifts", "Why?")
    assert {one.quote for one in collected(folder, review.saved()).added} == {"-1.25,", "It drifts by -1.25, no more."}


def test_a_comment_in_word_is_placed_in_the_abstract_or_in_a_subsection_of_its_section(folder):
    review = WordReview(sent(folder, "docx"), "Rowan reviewer")
    review.comment("This report presents", "Shorter.").comment("Every verdict", "Good.")
    sections = [one.section for one in collected(folder, review.saved()).added]
    assert sections == ["Abstract", "Evaluation: Degrees of equivalence"]
