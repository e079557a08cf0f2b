"""A comparison whose laboratory BEECH reports u = 0.013 hPa, which 0.003, 0.004 and 0.012 give exactly."""

from kcreport.folder import Folder
from kcreport.read import read_comparison
from tests.support.stages import folder_with

RESULTS = """\
lab,pressure,value,U,k
ALDER,100,1.0000,0.020,2
ALDER,200,2.0000,0.020,2
BEECH,100,1.0100,0.026,2
BEECH,200,2.0100,0.026,2
HAZEL,100,0.9900,0.020,2
HAZEL,200,1.9900,0.034,2
"""
BUDGET = "component,u\nRepeatability,0.0030\nResolution,0.0040\nPiston gauge,0.0120\n"


def with_budget(path, budget=BUDGET, name="BEECH.csv", changes="", settings="", results=RESULTS, files=None):
    return folder_with(path, changes, settings, results, {f"budgets/{name}": budget, **(files or {})})


def read_budgets(path):
    return read_comparison(Folder(path)).budgets


def sizes(budget):
    return [one.contribution and float(f"{one.contribution.size:.3g}") for one in budget.components]
