"""A comparison of one point, from its folder to the files of data/."""

import csv
import io
from types import SimpleNamespace

from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.read import read_comparison
from kcreport.render.data import render_data
from tests.support.folders import write_folder

ONE_POINT = 'format = 1\nid = "TEST.Q-K1"\ntitle = "Test"\npilot = ""\n[measurand]\nname = "Content"\nunit = "mg/kg"\n'

# The keys of [reference] for each of the methods, with few trials.
METHODS = {
    "bayes": 'method = "hierarchical-bayes"',
    "laplace": 'method = "hierarchical-bayes"\neffects = "laplace"\nprior = "decision-tree"',
    "bootstrap": 'method = "dersimonian-laird"\nbootstrap = true\ntrials = 10000',
    "knapp-hartung": 'method = "dersimonian-laird"\nknapp_hartung = true',
    "maximum-likelihood": 'method = "maximum-likelihood"',
    "reml": 'method = "reml"',
    "linear-pool": 'method = "linear-pool"',
    "weighted-median": 'method = "weighted-median"\ntrials = 10000',
    "algorithm-a": 'method = "algorithm-a"',
}

# CCQM-K25, PCB 28 in sediment, as the manual of the NIST Consensus Builder (2020) gives it.
K25 = """lab,value,u,dof
IRMM,34.3,1.03,60
KRISS,32.9,0.69,4
NARL,34.53,0.83,18
NIST,32.42,0.29,2
NMIJ,31.9,0.4,13
NRC,35.8,0.38,60
"""


def data_of(path, results, reference):
    """The row of reference.csv, those of doe.csv and pairwise.csv by laboratory, and the evaluated point."""
    folder = write_folder(path, f"[reference]\nsensitivity = false\n{reference}", results, base=ONE_POINT)
    comparison = read_comparison(Folder(folder))
    evaluation = evaluate(comparison)
    files = render_data(comparison, evaluation)
    rows = {name: list(csv.DictReader(io.StringIO(content.decode()))) for name, content in files.items()}
    return SimpleNamespace(
        reference=rows["data/reference.csv"][0],
        doe={row["lab"]: row for row in rows["data/doe.csv"]},
        pairs={(row["lab_i"], row["lab_j"]): row for row in rows["data/pairwise.csv"]},
        point=evaluation.points[0],
    )
