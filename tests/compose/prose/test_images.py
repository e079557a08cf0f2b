import io

import pytest
from PIL import Image

from kcreport.compose.prose import images
from kcreport.diagnostics import InputError, Place
from kcreport.folder import Folder
from tests.support.prose import picture


def read(path, data):
    (path / "image.dat").write_bytes(data)
    return images.read_image(Folder(path), "image.dat", Place("text/a.md", 4))


def svg(content, prologue=""):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f"{prologue}<svg {spaces}>{content}</svg>".encode()


@pytest.mark.parametrize(
    ("data", "media_type"),
    [
        (picture("PNG"), "image/png"),
        (picture("JPEG"), "image/jpeg"),
        (svg('<use xlink:href="#a" fill="url(#b)"/><image href="data:image/png;base64,AA=="/>'), "image/svg+xml"),
    ],
    ids=["png", "jpeg", "svg"],
)
def test_the_kind_comes_from_the_content(tmp_path, data, media_type):
    image = read(tmp_path, data)
    assert (image.data, image.media_type) == (data, media_type)


def test_a_photograph_is_turned_as_the_camera_noted(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    assert Image.open(io.BytesIO(read(tmp_path, picture("JPEG", (40, 20), exif=exif)).data)).size == (20, 40)


REFUSED = {
    "gif": (picture("GIF"), "is not a PNG, JPEG or SVG"),
    "cut-png": (picture("PNG")[:-30], "is damaged"),
    "cut-jpeg": (picture("JPEG", (400, 400))[:-900], "is damaged"),
    "cut-svg": (svg("<g>"), "is damaged"),
    "script": (svg("<script>alert(1)</script>"), "<script>"),
    "handler": (svg('<g onload="alert(1)"/>'), "holds a script"),
    "html": (svg("<foreignObject/>"), "<foreignObject>"),
    "file": (svg('<image xlink:href="../other.png"/>'), 'refers to "../other.png"'),
    "nested": (svg('<image href="data:image/svg+xml,x"/>'), "outside itself"),
    "css": (svg("<style>a { fill: U\\52 L( 'other.svg#a') }</style>"), "outside itself"),
    "import": (svg("<style>@import 'a.css';</style>"), "outside itself"),
    "sheet": (svg("", '<?xml-stylesheet href="a.css"?>'), "outside itself"),
    "entity": (svg("&a;", '<!DOCTYPE svg [<!ENTITY a SYSTEM "other.txt">]>'), "XML entities"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused(tmp_path, case):
    data, message = REFUSED[case]
    with pytest.raises(InputError) as raised:
        read(tmp_path, data)
    assert str(raised.value).startswith('text/a.md:4: the image "image.dat" ') and message in str(raised.value)


def test_too_many_pixels(tmp_path, monkeypatch):
    monkeypatch.setattr(images, "MOST_PIXELS", 799)
    with pytest.raises(InputError, match="million pixels"):
        read(tmp_path, picture(size=(40, 20)))
