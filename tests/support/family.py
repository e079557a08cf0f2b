"""A family of comparisons: a parent, a regional and a bilateral one, and the one that is reported."""

import kcreport
from tests.support.folders import write_folder

# Each laboratory's value and standard uncertainty.
PARENT = {"ALDER": (0.12, 0.10), "BEECH": (-0.05, 0.15), "CEDAR": (0.02, 0.08), "ELDER": (-0.21, 0.20)}
REGIONAL = {"ALDER": (1.15, 0.12), "CEDAR": (0.93, 0.09), "HAZEL": (1.31, 0.25), "LARCH": (0.88, 0.18)}
BILATERAL = {"HAZEL": (2.40, 0.22), "MAPLE": (2.05, 0.30)}
HERE = {"ALDER": (3.07, 0.11), "LARCH": (2.91, 0.16), "ROWAN": (3.33, 0.21), "SPRUCE": (1.80, 0.35)}
DIFFERENCES = "weighted-mean-of-differences"


def results(values, points=(100,)):
    rows = (f"{lab},{p},{x},{u}\n" for lab, (x, u) in values.items() for p in points)
    return "lab,pressure,value,u\n" + "".join(rows)


def head(name):
    return (
        f'format = 1\nid = "{name}"\ntitle = "A test comparison"\npilot = ""\n'
        '[measurand]\nname = "Deviation"\nunit = "Pa"\n[[axis]]\ncolumn = "pressure"\nunit = "hPa"\n'
    )


def link(labs, more="", method=DIFFERENCES):
    return (
        f'[reference]\nmethod = "link"\n[link]\ncomparison = "WORLD-K1"\nfile = "parent.csv"\nlabs = {list(labs)}\n'
        f'method = "{method}"\n{more}\n'
    )


def earlier(name, file, more=""):
    return f'[[link.earlier]]\ncomparison = "{name}"\n' + f'file = "{file}"\n' * bool(file) + f"{more}\n"


def doe_csv(path, name, values, settings, files, points):
    folder = write_folder(path / name, settings, results(values, points), files, head(name))
    return kcreport.evaluate(folder, cache=False).doe.to_csv(index=False)


def reported_before(path, points=(100,), method=DIFFERENCES, more=""):
    """The data/doe.csv of each earlier report. The bilateral comparison links through the regional one."""
    files = {"parent.csv": doe_csv(path, "WORLD-K1", PARENT, "[reference]\nsensitivity = false", {}, points)}
    files["north.csv"] = doe_csv(path, "NORTH-K1", REGIONAL, link(["ALDER", "CEDAR"], more, method), files, points)
    settings = link(["HAZEL"], earlier("NORTH-K1", "north.csv", more))
    files["pair.csv"] = doe_csv(path, "NORTH-K1.1", BILATERAL, settings, files, points)
    return files


# As reports print them: two digits, and nothing but d and U.
PUBLISHED = """\
comparison,lab,pressure,d,U (k=2)
WORLD-K1,ALDER,100,0.10,0.20
WORLD-K1,BEECH,100,-0.07,0.30
WORLD-K1,CEDAR,100,0.00,0.16
NORTH-K1,ALDER,100,0.10,0.20
NORTH-K1,HAZEL,100,0.26,0.60
NORTH-K1,LARCH,100,-0.17,0.48
SOUTH-K1,MAPLE,100,-0.417,0.80
"""


def published_family(path, more="", labs=("ALDER",), table=PUBLISHED, files=None):
    files = {"parent.csv": table, **(files or {})}
    return write_folder(path, link(labs, more), results(HERE), files, head("WEST-K1"))
