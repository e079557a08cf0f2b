"""Small comparison folders for tests."""

import os

import pytest

posix = pytest.mark.skipif(os.name == "nt", reason="links and pipes need privileges on Windows")

SETTINGS = """\
format = 1
id = "TEST.M-K1"
title = "A test comparison"
pilot = "Lab A"

[measurand]
name = "Deviation"
unit = "hPa"

[[axis]]
column = "pressure"
unit = "hPa"
"""

RESULTS = """\
lab,pressure,value,u
Lab A,100,0.10,0.01
Lab A,200,0.20,0.01
Lab B,100,0.11,0.02
Lab B,200,0.22,0.02
Lab C,100,0.09,0.02
Lab C,200,0.30,0.02
"""


def write_folder(path, settings="", results=RESULTS, files=None, base=SETTINGS):
    """`settings` is added to `base`; `files` maps further names to text or bytes. Returns the path."""
    contents = {"comparison.toml": f"{base}\n{settings}", "results.csv": results, **(files or {})}
    for name, content in contents.items():
        if content is not None:
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path
