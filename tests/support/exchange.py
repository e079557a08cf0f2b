"""Tables on their way out of a folder, and back in."""

import csv
import io

from kcreport.changes import apply_changes
from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.read import read_comparison
from kcreport.render.data import render_data

PLAIN = '[reference]\nmethod = "weighted-mean"\nsensitivity = false\n'
GIVEN = '[reference]\nmethod = "given"\n'

# The weighted mean is 429 228 004 229 873.0125, with u = 0.002 / √2.
OPTICAL = """\
lab,pressure,value,u
Lab A,1,429228004229873.0114,0.002
Lab B,1,429228004229873.0136,0.002
"""

# The parent has Lab A 0.05 higher at both points, which is then the link.
LINKED = """\
[reference]
method = "link"

[link]
comparison = "CC-K1"
file = "parent.csv"
labs = ["Lab A"]
method = "weighted-mean-of-differences"
"""
PARENT = {"parent.csv": "lab,pressure,d,u\nLab A,100,0.15,0.01\nLab A,200,0.25,0.01\nLab P,100,0.02,0.03\n"}


def evaluated_folder(path):
    comparison = apply_changes(read_comparison(Folder(path)))
    return comparison, evaluate(comparison)


def data_of(path):
    return render_data(*evaluated_folder(path))


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode(), newline="")))
