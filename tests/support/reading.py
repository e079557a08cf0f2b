"""Reads small folders, and puts what came of it in a form that a test can spell out."""

from decimal import Decimal

import pytest

from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.read import read_comparison
from tests.support.folders import SETTINGS, write_folder

NO_PILOT = SETTINGS.replace('pilot = "Lab A"', 'pilot = ""')
ONE_POINT = NO_PILOT.partition("[[axis]]")[0]


def expected(*rows):
    """From rows of laboratory, axis values, value and standard uncertainty."""
    return [(lab, tuple(point), Decimal(value), Decimal(u)) for lab, *point, value, u in rows]


# What the tables of most tests hold, in one form or another.
USUAL = expected(
    ("A", "0", "0.5", "0.01"),
    ("A", "-200", "-1.25", "0.02"),
    ("B", "0", "0.75", "0.03"),
    ("B", "-200", "1234.5", "0.04"),
)
CLEAN = "lab,pressure,value,u\nA,0,0.5,0.01\nA,-200,-1.25,0.02\nB,0,0.75,0.03\nB,-200,1234.5,0.04\n"


def read(path, results=CLEAN, settings="", **more):
    return read_comparison(Folder(write_folder(path, settings, results, **{"base": NO_PILOT} | more)))


def plain(results):
    return [(one.entry.lab, one.point, one.value, one.u) for one in results]


def refusal(path, results=CLEAN, settings="", **more):
    with pytest.raises(InputError) as caught:
        read(path, results, settings, **more)
    return str(caught.value)


def warnings(comparison):
    return "\n".join(map(str, comparison.warnings))
