import io
import re
import zipfile
from dataclasses import replace

import pytest
from PIL import Image, PngImagePlugin

from kcreport.changes.confidential.codes import Codes
from kcreport.changes.confidential.names import ParticipantNames
from kcreport.changes.confidential.passages import contents
from kcreport.folder import Folder
from kcreport.model.points import Entry
from kcreport.model.text import plain
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.read import read_comparison
from kcreport.resources import SAMPLES
from tests.support.samples import NAMES
from tests.support.stages import (
    LABS,
    RESULTS,
    SECRET,
    applied,
    change,
    compiled,
    folder_with,
    issue,
    paragraphs,
    refusal,
)

KNOWN = """
[[author]]
name = "The pilot team"
affiliation = "Alder Institute of Pretence"
[[lab]]
name = "ROWAN"
institute = "Office of Fabled Weights"
country = "Atlantis"
technique = "Bell jar"
[[circulation]]
lab = "ROWAN"
date = 2019-07-23
[[table]]
name = "raw"
file = "raw.csv"
caption = "Raw readings"
"""
RAW = {"raw.csv": "lab,standard,day,raw\nROWAN,Bell jar,2019-07-23,5.3\nALDER,Bell jar,2019-07-23,5.1\n"}


def key_of(path, **folder):
    return Codes(read_comparison(Folder(folder_with(path, **{"settings": SECRET} | folder)))).key


def test_codes_survive_order_withdrawal_and_a_late_laboratory(tmp_path):
    key = key_of(tmp_path)
    header, *rows = RESULTS.splitlines()
    assert key_of(tmp_path, results="\n".join([header, *reversed(rows)])) == key
    assert key_of(tmp_path, changes=change("withdrawal", "BEECH")) == key
    assert key.items() < key_of(tmp_path, results=RESULTS + "ACACIA,100,1,0.01\n").items()


def test_late_laboratories_never_displace_a_code(tmp_path):
    early, late = [f"Z{n}x" for n in range(90)], [f"A{n}x" for n in range(90)]
    first = "lab,pressure,value,u\n" + "".join(f"{lab},100,1,0.1\n" for lab in ("ALDER", *early))
    later = first + "".join(f"{lab},100,1,0.1\n" for lab in late)
    key = key_of(tmp_path, results=later, changes="".join(change("addition", lab) for lab in late))
    assert key_of(tmp_path, results=first).items() < key.items()
    assert len(set(key.values())) == 181


def test_codes_depend_on_the_secret_and_stay_the_same_in_every_release(tmp_path):
    # From printf 'TEST.M-K1\0ALDER\0\0000' | openssl dgst -sha256 -hmac '…'
    assert key_of(tmp_path)["ALDER"] == "H18"
    assert not key_of(tmp_path).items() & key_of(tmp_path, settings=SECRET.replace("nine", "ten")).items()


def test_it_needs_a_secret_and_draft_a(tmp_path):
    assert "needs a secret" in refusal(compiled, folder_with(tmp_path), anonymous=True)
    folder = folder_with(tmp_path, settings=SECRET + "anonymous = true")
    assert "only Draft A" in refusal(compiled, folder, anonymous=True, stage="final")
    assert compiled(folder).comparison.anonymous
    assert compiled(folder, stage="draft-b").comparison.labs == LABS


def test_no_output_holds_a_name_or_what_else_identifies(tmp_path):
    files = RAW | {
        "text/participants/ROWAN.md": "ROWAN used a bell jar.",
        "text/results.md": '{{ doe("ROWAN", pressure=200) }}',
    }
    folder = folder_with(tmp_path, change("exclusion", more="date = 2019-09-01"), SECRET + KNOWN, files=files)
    made = compiled(folder, ("html", "docx", "xlsx", "data", "abstract"), anonymous=True)
    texts = [repr(made.comparison.results), repr(made.evaluation), repr(made.document)]
    for name, content in made.files.items():
        if zipfile.is_zipfile(io.BytesIO(content)):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                texts += [archive.read(part).decode() for part in archive.namelist() if part.endswith(".xml")]
        else:
            texts += [name, re.sub(r"base64,[\w+/=]+", "", content.decode())]
    telling = "|".join((*LABS, "Fabled", "Atlantis", "Bell jar", "Pretence", "pilot team", r"\b2019\b", "lanterns"))
    assert re.findall(telling, "\n".join(texts), re.IGNORECASE) == []
    assert made.document.labs == tuple(sorted(made.codes.values()))
    assert made.codes["ALDER"] not in repr(made.document.cover)


# Who measured which petal would give the codes away, so that sample has no anonymous draft.
@pytest.mark.parametrize("name", [name for name in NAMES if name != "fictional-petals"])
def test_every_sample_keeps_its_numbers_under_codes(name, tmp_path):
    reported = read_comparison(Folder(SAMPLES / name))
    settings = reported.settings
    update = {
        "draft": settings.draft.model_copy(update={"secret": "nine green lanterns"}),
        "reference": settings.reference.model_copy(update={"trials": 1000, "sensitivity": False}),
        "report": type(settings.report)(),
        "run": tuple(note.model_copy(update={"reason": "So agreed."}) for note in settings.run),
    }
    reported = replace(reported, settings=settings.model_copy(update=update))
    # An empty folder, since the prose of a published report names its participants.
    named, coded = (
        compile_report(Folder(tmp_path), Options((), anonymous=anonymous), comparison=reported)
        for anonymous in (False, True)
    )
    aliases = Codes(reported)
    for one, other in zip(named.evaluation.points, coded.evaluation.points, strict=True):
        assert one.reference == other.reference
        own = {aliases.entry(doe.entry): (doe.d, doe.U) for doe in one.doe if not doe.entry.comparison}
        assert own == {doe.entry: (doe.d, doe.U) for doe in other.doe if not doe.entry.comparison}
        assert sorted((p.d, p.U) for p in one.pairs) == sorted((p.d, p.U) for p in other.pairs)
    shown = {text for field, text in contents(coded.document) if field == "lab"}
    assert not shown & set(named.document.labs)


def test_runs_are_numbered(tmp_path):
    results = "lab,run,pressure,value,u\n" + "".join(
        f"{entry},100,1,0.1\n" for entry in ("ALDER,", "ROWAN,tunnel", "ROWAN,2019-05", "HAZEL,rig")
    )
    made = compiled(folder_with(tmp_path, settings=SECRET, results=results), anonymous=True)
    code = made.codes
    assert set(made.evaluation.entries) == {
        *(Entry(code[lab]) for lab in ("ALDER", "HAZEL")),
        *(Entry(code["ROWAN"], run) for run in "12"),
    }


@pytest.mark.parametrize("enter", ['enter = "mean"', 'enter = "run"\nrun = "b"'])
def test_the_runs_of_the_pilot_do_not_give_its_code_away(tmp_path, enter):
    rows = ("ALDER,a,1.111", "ALDER,b,1.2", "ALDER,c,1.289", "ROWAN,,1.3", "HAZEL,,1.1")
    results = "lab,run,value,pressure,u\n" + "".join(f"{row},100,0.1\n" for row in rows)
    settings = f'{SECRET}[stability]\nmethod = "pilot-range"\n[pilot_runs]\n{enter}'
    folder = folder_with(tmp_path, settings=settings, results=results)
    made = compiled(folder, ("data",), anonymous=True)
    (point,) = made.evaluation.points
    assert [seen.entry for seen in point.observations] == sorted(map(Entry, made.codes.values()))
    assert point.stability.change == pytest.approx(0.178)
    assert not any("pilot" in text and made.codes["ALDER"] in text for text in paragraphs(made.document))


def photograph(comment):
    notes, data = PngImagePlugin.PngInfo(), io.BytesIO()
    notes.add_text("Author", comment)
    Image.new("L", (4, 4)).save(data, "PNG", pnginfo=notes)
    return data.getvalue()


@pytest.mark.parametrize(
    ("folder", "message"),
    [
        (
            {"files": {"text/results.md": "Fine.\n\nBut\nRowan's value is high."}},
            'text/results.md:4: this names "ROWAN"',
        ),
        ({"files": {"text/results.md": "ROWANs Ergebnis."}}, 'text/results.md:1: this names "ROWAN" ("ROWANs")'),
        ({"files": {"text/results.md": "The office of fabled\nweights."}}, 'name "ROWAN"'),
        ({"files": {"text/results.md": "See [this](https://rowan.example/)."}}, "text/results.md:1"),
        ({"files": {"text/results.md": '{{ "ROW" ~ "AN" }} is high.'}}, 'would name "ROWAN"'),
        ({"files": {"text/results.md": "![A rig.](rig.png)", "rig.png": photograph("ROWAN")}}, "metadata of an image"),
        ({"files": {"styles/print.css": 'h1::after { content: "ROWAN" }'}}, "styles/print.css:1"),
        ({"changes": change("exclusion", "HAZEL", reason="As BEECH asked.")}, 'changes.toml:5: this names "BEECH"'),
        ({"changes": change("withdrawal", "HAZEL"), "files": {"text/results.md": "HAZEL left."}}, 'names "HAZEL"'),
        ({"settings": '[report]\nsubtitle = "Piloted by ALDER"'}, 'this names "ALDER"'),
    ],
)
def test_text_that_names_a_participant_is_refused(tmp_path, folder, message):
    folder = folder | {"settings": SECRET + KNOWN + folder.get("settings", ""), "files": RAW | folder.get("files", {})}
    assert message in refusal(compiled, folder_with(tmp_path, **folder), anonymous=True)


def test_prose_for_the_named_report_and_names_that_are_common_words_pass(tmp_path):
    results = RESULTS.replace("BEECH", "A").replace("HAZEL", "FORCE").replace("ROWAN", "100")
    prose = {"text/results.md": "A force of 100 N.{% if not anonymous %} FORCE is fine.{% endif %}"}
    made = compiled(folder_with(tmp_path, settings=SECRET, results=results, files=prose), anonymous=True)
    assert "A force of 100 N." in paragraphs(made.document)


def test_an_issued_version_keeps_the_key_apart_and_tells_its_changes_in_code(tmp_path):
    folder = folder_with(tmp_path, settings=SECRET + "anonymous = true")
    assert issue(folder).exit_code == 0
    version = folder / "issued" / "draft-a-1"
    assert not any(b"ROWAN" in path.read_bytes() for path in (version / "data").iterdir())
    (folder / "changes.toml").write_text(change("withdrawal"))
    made = compiled(folder)
    assert f"ROWAN,{made.codes['ROWAN']}\n" in (version / "pilot-only" / "codes.csv").read_text(encoding="utf-8")
    assert f"2 results of {made.codes['ROWAN']} are withdrawn." in paragraphs(made.document)


ACCENTED = '[[lab]]\nname = "ČEDÜR"\ninstitute = "Bureau Fictif de Métrologie"\ncountry = "Germany"\n'


@pytest.mark.parametrize(
    "prose",
    [
        *("CEDUR is high.", "CEDUER is high.", "The bureau fictif de metrologie.", "CE\u00adDUR is high."),
        *("It went to Germany.", "Es ging nach Deutschland.", "The German laboratory is high."),
    ],
)
def test_a_country_and_a_name_without_its_accents_are_refused(tmp_path, prose):
    files = {"text/results.md": prose}
    folder = folder_with(tmp_path, settings=SECRET + ACCENTED, results=RESULTS.replace("ROWAN", "ČEDÜR"), files=files)
    assert refusal(compiled, folder, anonymous=True).startswith('text/results.md:1: this names "ČEDÜR"')


def test_a_country_with_its_umlaut_spelled_out_is_refused(tmp_path):
    settings = SECRET + '[[lab]]\nname = "ROWAN"\ncountry = "Austria"\n'
    folder = folder_with(tmp_path, settings=settings, files={"text/results.md": "It went to Oesterreich."})
    assert refusal(compiled, folder, anonymous=True).startswith('text/results.md:1: this names "ROWAN"')


def test_a_publishers_country_and_files_that_are_never_printed_pass(tmp_path):
    files = {
        "text/results.md": "A German gauge was used.",
        "text/references.md": "- [@book] A book, Berlin, Germany.",
        **dict.fromkeys(("text/_notes.md", "templates/old.html", "styles/old.css"), "ALDER"),
    }
    folder = folder_with(tmp_path, settings=SECRET + ACCENTED, results=RESULTS.replace("ROWAN", "ČEDÜR"), files=files)
    assert "A German gauge was used." in paragraphs(compiled(folder, anonymous=True).document)


@pytest.mark.parametrize(("header", "names"), [("Laboratory", "AB"), ("Laboratory", LABS), ("Sent by", LABS)])
def test_a_table_is_coded_under_any_header(tmp_path, header, names):
    table = f"{header},Measured,Loop no.,raw\n{names[1]},March 2019,2,5.3\n{names[0]},23 Jul 2019,1,5.1\n"
    settings = SECRET + '[[table]]\nname = "raw"\nfile = "raw.csv"\ncaption = "Raw"'
    results = RESULTS.replace("HAZEL", "A").replace("ROWAN", "B")
    made = compiled(folder_with(tmp_path, settings=settings, results=results, files={"raw.csv": table}), anonymous=True)
    (shown,) = (block for block in made.document.body if getattr(block, "label", "") == "tab:raw")
    expected = [[made.codes[names[1]], "", "", "5.3"], [made.codes[names[0]], "", "", "5.1"]]
    texts = [
        [cell.text if isinstance(cell.text, str) else plain(cell.text) for cell in row.cells] for row in shown.rows
    ]
    assert texts == sorted(expected)


@pytest.mark.parametrize(
    ("text", "is_named"),
    [
        *((text, True) for text in ("QRLs Ergebnis", "QRLin tulos", "der QRLeigene", "QRLResults", "uQRL", "QRL2")),
        *(
            (text, True)
            for text in ("QRLの結果", "与QRL的", "QRL의", "QZs resultat", "Ahorns Wert", "Deutschlands Wert")
        ),
        ("bei der Fiktiv-Technischen Eichanstalt", True),
        *((text, False) for text in ("NMIs", "QRLX", "a QRL330 barometer", "Mass", "Ahornblatt", "Lab Assistant")),
        ("the national metrology institutes", False),
    ],
)
def test_an_inflected_or_compounded_name_is_found_and_an_ordinary_word_is_not(tmp_path, text, is_named):
    settings = '[[lab]]\nname = "QRL"\ninstitute = "Fiktiv-Technische Eichanstalt"\ncountry = "DE"\n'
    settings += '[[lab]]\nname = "QZ"\ninstitute = "National Metrology Institute"\n'
    labs = ("QRL", "QZ", "Ahorn", "NMI-QX", "Mas", "Lab A")
    names = ParticipantNames(applied(folder_with(tmp_path, settings=settings)), labs, countries=True)
    assert bool(names.found_in(text)) == is_named
