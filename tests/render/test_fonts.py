import io

import pytest
from fontTools.ttLib import TTFont

from kcreport.diagnostics import InputError
from kcreport.render.fonts import advances, code_typeface, typefaces
from kcreport.render.glyphs import built_advance, extended
from kcreport.settings.appearance import Font, Style
from tests.support.documents import context_in


def test_a_house_font_comes_first_and_borrows_the_faces_that_it_lacks(tmp_path):
    font = code_typeface().regular.read_bytes()
    folder = context_in(tmp_path, {"house.ttf": font, "script.ttf": font}).folder
    found = typefaces(Style(font=Font(regular="house.ttf"), extra_font=(Font(regular="script.ttf"),)), folder)
    assert [one.regular.name for one in found] == ["house.ttf", "STIXGeneral.ttf", "script.ttf", "DejaVuSerif.ttf"]
    assert found[0].face(italic=True).name == "STIXGeneralItalic.ttf"
    assert set(folder.inputs) == {"house.ttf", "script.ttf"}


def test_all_faults_of_the_fonts_are_listed(tmp_path):
    cut_short = code_typeface().regular.read_bytes()[:400]
    folder = context_in(tmp_path / "folder", {"a.ttf": "text", "b.ttf": cut_short, "../d.ttf": "outside"}).folder
    with pytest.raises(InputError) as raised:
        typefaces(Style(font=Font(regular="a.ttf", italic="b.ttf", bold="c.ttf", bold_italic="../d.ttf")), folder)
    assert [found.place.file for found in raised.value.diagnostics] == ["a.ttf", "b.ttf", *["comparison.toml"] * 2]


@pytest.mark.parametrize(("bold", "italic"), [(False, False), (False, True), (True, False), (True, True)])
def test_missing_characters_are_built_at_the_width_that_was_foretold(tmp_path, bold, italic):
    font = typefaces(Style(), context_in(tmp_path).folder)[0].face(bold=bold, italic=italic).read_bytes()
    built = extended(font, "\u202f⁻⁶șệ")
    for character in "\u202f⁻⁶șệ":
        assert character not in advances(font)
        assert advances(built)[character] == pytest.approx(built_advance(character, advances(font)), abs=0.001)
    face = TTFont(io.BytesIO(built))
    glyph = {chr(code): face["glyf"][name] for code, name in face.getBestCmap().items() if chr(code) in "s6șê⁶ệ"}
    assert glyph["ș"].yMin < -100 < glyph["s"].yMin
    assert glyph["ệ"].yMin < -100
    assert glyph["ệ"].yMax == pytest.approx(glyph["ê"].yMax, abs=60)
    assert glyph["⁶"].yMin > 250
